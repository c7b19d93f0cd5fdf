import { readdir, readFile } from 'node:fs/promises'
import { join } from 'node:path'
import { checkedValue } from '../store.ts'
import { Cursor } from './coding.ts'
import { firstEntry, keyText } from './files.node.ts'
import { contentOf, recordsIn } from './records.ts'
import { entriesInTable, hasBadBlock } from './tables.ts'

const SEGMENT_KEY = /segment\/\d{10}/g

/**
 * Reads LevelDB's files without LevelDB, whose own repair gives up a whole block for one bad byte and a whole table
 * for its footer. It ignores sequence numbers and deletions, so it is only for keys that are written once.
 */
export async function salvageValues(
  folder: string,
  wanted: (key: string) => boolean,
): Promise<Map<string, Uint8Array>> {
  const values = new Map<string, Uint8Array>()
  for await (const [name, file] of filesIn(folder, /\.(?:log|ldb)$/)) {
    for (const [keyBytes, stored] of name.endsWith('.log') ? entriesInLog(file) : entriesInTable(file)) {
      const key = keyText(keyBytes)
      const value = wanted(key) && checkedValue(key, stored)
      if (value) values.set(key, new Uint8Array(value))
    }
  }
  return values
}

/** Also where only a checkpoint is harmed: LevelDB may fail on that block when it next merges its tables. */
export async function hasBadTable(folder: string): Promise<boolean> {
  for await (const [, file] of filesIn(folder, /\.ldb$/)) if (hasBadBlock(file)) return true
  return false
}

function* entriesInLog(file: Uint8Array): Generator<readonly [key: Uint8Array, value: Uint8Array]> {
  for (const { start, end, sound } of recordsIn(file)) if (sound) yield firstEntry(contentOf(file, start, end))
  // Segments are also sought by their keys, wherever those lie. A look-alike in a user's data won't be signed.
  const content = contentOf(file, 0, file.length)
  for (const { index, 0: key } of keyText(content).matchAll(SEGMENT_KEY)) {
    const from = new Cursor(content, index)
    yield [from.take(key.length), from.take(from.varint())]
  }
}

/** Passes over a file that the disk can't read. */
async function* filesIn(folder: string, pattern: RegExp): AsyncGenerator<readonly [name: string, file: Buffer]> {
  const names = await readdir(folder).catch((error) => (error.code === 'ENOENT' ? [] : Promise.reject(error)))
  for (const name of names.filter((each) => pattern.test(each))) {
    const file = await readFile(join(folder, name)).catch((error) =>
      error.code === 'EIO' ? undefined : Promise.reject(error),
    )
    if (file) yield [name, file]
  }
}
