import { WeftError } from '../../core/errors.ts'
import { isList, isMap, type Value } from '../../core/values.ts'
import { toCell } from '../../formats/cell.ts'
import { type ResultFormat, ROW_FORMATS } from '../../formats/results/formats.ts'
import { escapeControls, widthOf, wrap } from '../../formats/results/width.ts'
import { cypherText } from '../../formats/text.ts'
import type { Context, Part } from '../context.ts'

/** A layout of the command's own, and then those that every command has. */
export const REPORT_FORMATS = ['text', ...ROW_FORMATS]
export type ReportFormat = 'text' | ResultFormat

/** A line of a report. What doesn't fit goes on below, two columns further in. */
export interface Line {
  readonly indent: number
  readonly parts: readonly Part[]
}

export function line(indent: number, ...parts: Part[]): Line {
  return { indent, parts }
}

const DEFAULT_COLUMNS = 80
const NARROWEST_TEXT = 24

export function columnsOf({ host }: Context): number {
  return host.stdout.terminal?.columns ?? DEFAULT_COLUMNS
}

/** Keeps pace with the reader, and stops when that has gone. */
export async function printLines(context: Context, lines: Iterable<Line>): Promise<void> {
  for (const each of lines) {
    if (context.host.stdout.closed) return
    if (context.signal.aborted) throw new WeftError('ABORTED', 'Stopped before all was printed.')
    for (const parts of fitLine(each, columnsOf(context))) await context.print(...parts)
  }
}

/** Controls are escaped in a pipe too: a peer's line feed must not be able to forge a line of an audit. */
export function fitLine({ indent, parts }: Line, columns: number): Part[][] {
  const texts = parts.map((part) => escapeControls(typeof part === 'string' ? part : part[1]))
  const whole = texts.join('')
  const room = Math.max(columns - indent, NARROWEST_TEXT)
  const rows = widthOf(whole) <= room ? [whole] : wrap(whole, room - 2)
  let end = 0
  return rows.map((row, number) => {
    const start = end
    end += row.length
    const shown = { start: start + (number > 0 && row.startsWith(' ') ? 1 : 0), end: start + row.trimEnd().length }
    let offset = 0
    const pieces = texts.flatMap((text, i): Part[] => {
      const piece = text.slice(Math.max(0, shown.start - offset), Math.max(0, shown.end - offset))
      offset += text.length
      const part = parts[i]
      return piece === '' ? [] : [typeof part === 'string' ? piece : [part[0], piece]]
    })
    return pieces.length === 0 ? [] : [' '.repeat(indent + (number > 0 ? 2 : 0)), ...pieces]
  })
}

/** Gives values as the printers take them, with the float 2.0 still apart from the integer 2. */
export function exactly(value: Value): unknown {
  if (isMap(value)) return Object.fromEntries(Array.from(value, ([key, item]) => [key, exactly(item)]))
  return isList(value) ? value.map(exactly) : value
}

export function valueText(value: unknown): string {
  return cypherText(toCell(value, 'auto'))
}

/** In UTC, to the second. It reads back as a version. */
export function timeText(time: Date): string {
  return time.toISOString().replace('T', ' ').replace(/\.\d+/, '')
}

export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${count.toLocaleString('en-US')} ${count === 1 ? noun : plural}`
}

export function shortened(text: string, longest: number): string {
  return text.length <= longest ? text : `${text.slice(0, longest - 3).toWellFormed()}...`
}
