import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { platform } from '#platform'
import { Cursor } from './coding.ts'
import { contentOf, type RecordSpan, recordsIn } from './records.ts'
import { hasBadBlock } from './tables.ts'

/** A batch starts with its sequence number and its count of entries. */
const BATCH_HEADER_BYTES = 12
/** Enough of a record to hold its first key, even where a block ends in between. */
const OPENING_BYTES = 64
const LOG_NUMBER_TAG = 2
const LARGE_TABLE_BYTES = 1 << 20

const CACHE_KEY = /^(?:page\/|checkpoint$)/
const PRECIOUS_KEY = /segment\/|local\//

/**
 * What is wrong with the files that LevelDB would pass over in silence, if anything. To be asked before it opens them:
 * it drops a damaged record along with its neighbours, and deletes tables that a cut manifest no longer lists. It also
 * reads tables unchecked, and a bad byte there can fail an assertion, which ends the process.
 */
export async function faultIn(folder: string): Promise<string | undefined> {
  const fault = await findFault(folder)
  // Files that come and go under a process that has them open can look like damage, but not twice in the same way.
  return fault !== undefined && fault === (await findFault(folder)) ? fault : undefined
}

async function findFault(folder: string): Promise<string | undefined> {
  const named = (name: string) => `'${join(folder, name)}'`
  const current = readIfThere(join(folder, 'CURRENT'))
  if (!current) return `${named('CURRENT')} is missing`
  const [, manifestName] = /^(MANIFEST-\d+)\n$/.exec(current.toString()) ?? []
  if (!manifestName) return `${named('CURRENT')} names no manifest`
  const manifest = readIfThere(join(folder, manifestName))
  if (!manifest) return `${named(manifestName)} is missing`

  // The tables hold all that came before this log.
  let firstLog = 0
  for (const record of recordsIn(manifest)) {
    if (!record.sound) return `${named(manifestName)} has a bad record at byte ${record.start}`
    const edit = openingOf(manifest, record)
    if (edit.varint() === LOG_NUMBER_TAG) firstLog = edit.varint()
  }
  const names = readdirSync(folder)
  const logs = names.filter((name) => /^\d+\.log$/.test(name) && numberOf(name) >= firstLog)
  if (!logs.some((name) => numberOf(name) === firstLog))
    return `${named(manifestName)} has lost its end, or log file ${firstLog} beside it is missing`
  for (const name of logs) {
    const log = readIfThere(join(folder, name)) ?? Buffer.alloc(0)
    for (const record of recordsIn(log))
      if (!record.sound && !holdsOnlyCache(log, record))
        return `${named(name)} has a bad record at byte ${record.start}`
  }
  for (const name of names.filter((each) => each.endsWith('.ldb'))) {
    const table = readIfThere(join(folder, name))
    if (table && hasBadBlock(table, isCacheKey)) return `${named(name)} has a bad block`
    if (table && table.length > LARGE_TABLE_BYTES) await platform.nextTurn()
  }
  return undefined
}

/** A piece of a checkpoint may be lost, since that is then rebuilt. */
function isCacheKey(key: Uint8Array): boolean {
  return CACHE_KEY.test(keyText(key))
}

function holdsOnlyCache(log: Uint8Array, span: RecordSpan): boolean {
  const dropped = contentOf(log, span.start, span.end + OPENING_BYTES)
  const [key] = firstEntry(dropped)
  return isCacheKey(key) && !PRECIOUS_KEY.test(keyText(dropped))
}

function openingOf(file: Uint8Array, { start }: RecordSpan): Cursor {
  return new Cursor(contentOf(file, start, start + OPENING_BYTES))
}

/** An entry is a byte for put or delete, and then a key and a value, each after its length. */
export function firstEntry(batch: Uint8Array): [key: Uint8Array, value: Uint8Array] {
  const from = new Cursor(batch, BATCH_HEADER_BYTES + 1)
  return [from.take(from.varint()), from.take(from.varint())]
}

/** Weft's keys are ASCII, and damaged ones must not throw. */
export function keyText(key: Uint8Array): string {
  return Buffer.from(key.buffer, key.byteOffset, key.length).toString('latin1')
}

function numberOf(name: string): number {
  return Number.parseInt(name, 10)
}

/** Synchronous, since most of the files are so small that the thread pool would cost more than the reading. */
export function readIfThere(file: string): Buffer | undefined {
  try {
    return readFileSync(file)
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error
    return undefined
  }
}
