import { messageOf } from '../../core/errors.ts'
import type { Value } from '../../core/values.ts'
import { linesOf, textOf } from '../decode.ts'
import { badFile, type Source } from '../source.ts'
import { JsonParser } from './parser.ts'

export interface JsonEntry {
  readonly line: number
  readonly value: Value
  /** The keys that lead to the array that it is an item of. Absent for a whole value at the top. */
  readonly path?: string
  /** Set for a line of JSON Lines that can't be read. */
  readonly problem?: string
}

/** The values at the top of a file, and one by one the items of the arrays that `streams` picks. */
export async function* jsonEntries(
  texts: AsyncIterable<string>,
  file: string,
  streams: (path: string) => boolean,
): AsyncGenerator<JsonEntry[]> {
  const entries: JsonEntry[] = []
  const parser = new JsonParser({
    streams,
    bareFloats: true,
    take: (value, line, path) => entries.push({ value, line, path }),
  })
  const placed = (step: () => void) => {
    try {
      step()
    } catch (error) {
      throw badFile(file, parser.line, messageOf(error))
    }
    return entries.splice(0)
  }
  // Not by whole lines, as one line may be the whole file.
  for await (const text of texts) {
    yield placed(() => {
      for (const [piece, lineEnd] of text.matchAll(/[^\r\n]*(\r\n?|\n|$)/g)) {
        parser.write(piece)
        if (lineEnd) parser.line++
      }
    })
  }
  yield placed(() => parser.flush())
}

/** A file that is one value. */
export async function readJson(source: Source): Promise<Value> {
  const found: JsonEntry[] = []
  for await (const entries of jsonEntries(textOf(source), source.name, () => false)) found.push(...entries.slice(0, 2))
  if (found.length === 1) return found[0].value
  throw badFile(
    source.name,
    found[1]?.line ?? 0,
    `It should hold one JSON value, and has ${found[1] ? 'more' : 'none'}.`,
  )
}

const EXPORTED_ENTITY = /^\{"kind":"(node|edge)","id":.*,"properties":\{/s

/**
 * One value a line. A line that is not JSON spoils no other. The lines of our own export get the path `nodes` or
 * `edges`, and are parsed only if that is the `wanted` one.
 */
export async function* jsonLines(texts: AsyncIterable<string>, wanted: string): AsyncGenerator<JsonEntry[]> {
  const entries: JsonEntry[] = []
  let line = 0
  let path: string | undefined
  const newParser = () =>
    new JsonParser({ streams: () => false, bareFloats: true, take: (value) => entries.push({ value, line, path }) })
  let parser = newParser()
  for await (const lines of linesOf(texts)) {
    for (const text of lines) {
      line++
      const kind = EXPORTED_ENTITY.exec(text)?.[1]
      path = kind && `${kind}s`
      if (path !== undefined && path !== wanted) {
        entries.push({ line, value: null, path })
        continue
      }
      const before = entries.length
      try {
        // Files that were joined end to end each bring their byte-order mark.
        parser.write(text.trimStart())
        parser.flush()
        if (entries.length === before && text.trim() !== '')
          throw new Error('This is not valid JSON: a string is never closed.')
      } catch (error) {
        entries.length = before
        entries.push({ line, value: null, path, problem: messageOf(error) })
        parser = newParser()
      }
    }
    yield entries.splice(0)
  }
}

/** Whether the text starts with an object on one line, and another on the next. */
export function looksLikeJsonLines(sample: string): boolean {
  return /^\s*\{.*\}[ \t]*[\r\n]\s*\{/.test(sample)
}
