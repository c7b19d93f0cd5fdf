import { readdir, readFile } from 'node:fs/promises'
import { join } from 'node:path'
import { Cursor } from './coding.ts'
import { contentOf, type RecordSpan, recordsIn } from './records.ts'

/** A batch starts with its sequence number and its count of entries. */
const BATCH_HEADER_BYTES = 12
/** Enough of a record to hold its first key, even where a block ends in between. */
const OPENING_BYTES = 64
const LOG_NUMBER_TAG = 2

const CACHE_KEY = /^(?:page\/|checkpoint$)/
const PRECIOUS_KEY = /segment\/|local\//

/**
 * What is wrong with the files that LevelDB would pass over in silence, if anything. To be asked before it opens them:
 * it drops a damaged record along with its neighbours, deletes tables that a cut manifest no longer lists, and then
 * deletes the evidence.
 */
export async function faultIn(folder: string): Promise<string | undefined> {
  const fault = await findFault(folder)
  // Files that come and go under a process that has them open can look like damage, but not twice in the same way.
  return fault !== undefined && fault === (await findFault(folder)) ? fault : undefined
}

async function findFault(folder: string): Promise<string | undefined> {
  const named = (name: string) => `'${join(folder, name)}'`
  const current = await readIfThere(join(folder, 'CURRENT'))
  if (!current) return `${named('CURRENT')} is missing`
  const [, manifestName] = /^(MANIFEST-\d+)\n$/.exec(current.toString()) ?? []
  if (!manifestName) return `${named('CURRENT')} names no manifest`
  const manifest = await readIfThere(join(folder, manifestName))
  if (!manifest) return `${named(manifestName)} is missing`

  // The tables hold all that came before this log.
  let firstLog = 0
  for (const record of recordsIn(manifest)) {
    if (!record.sound) return `${named(manifestName)} has a bad record at byte ${record.start}`
    const edit = openingOf(manifest, record)
    if (edit.varint() === LOG_NUMBER_TAG) firstLog = edit.varint()
  }
  const logs = (await readdir(folder)).filter((name) => /^\d+\.log$/.test(name) && numberOf(name) >= firstLog)
  if (!logs.some((name) => numberOf(name) === firstLog))
    return `${named(manifestName)} has lost its end, or log file ${firstLog} beside it is missing`
  for (const name of logs) {
    const log = (await readIfThere(join(folder, name))) ?? Buffer.alloc(0)
    for (const record of recordsIn(log))
      if (!record.sound && !holdsOnlyCache(log, record))
        return `${named(name)} has a bad record at byte ${record.start}`
  }
  return undefined
}

/** LevelDB may drop a piece of a checkpoint, which is then rebuilt. */
function holdsOnlyCache(log: Uint8Array, span: RecordSpan): boolean {
  const dropped = contentOf(log, span.start, span.end + OPENING_BYTES)
  const [key] = firstEntry(dropped)
  return CACHE_KEY.test(keyText(key)) && !PRECIOUS_KEY.test(keyText(dropped))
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

export function readIfThere(file: string): Promise<Buffer | undefined> {
  return readFile(file).catch((error) => (error.code === 'ENOENT' ? undefined : Promise.reject(error)))
}
