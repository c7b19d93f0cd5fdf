import { WeftError } from '../core/errors.ts'

/** A file that can be read from its start any number of times. */
export interface Source {
  /** For messages. Its last part may give the format and a label. */
  readonly name: string
  bytes(): AsyncIterable<Uint8Array>
  /** Deletes a temporary copy. */
  release?(): Promise<void>
}

/** A row that can't be imported. */
export interface BadRow {
  readonly file: string
  /** Counted from 1. */
  readonly line: number
  /** The column or key at fault, if one is. */
  readonly column?: string
  readonly value?: string
  readonly problem: string
}

/** A file that can't be read at all. `line` is 0 where none is to blame. */
export function badFile(file: string, line: number, problem: string, cause?: unknown): WeftError {
  if (line === 0) return new WeftError('BAD_FILE', `${file}: ${problem}`, { cause })
  return new WeftError('BAD_FILE', `${file}, line ${line}: ${problem}`, { cause, line })
}

export function countLineBreaks(text: string): number {
  let count = 0
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) count++
  for (let at = text.indexOf('\r'); at >= 0; at = text.indexOf('\r', at + 1)) if (text[at + 1] !== '\n') count++
  return count
}
