import { existsSync } from 'node:fs'
import { mkdir, readdir, rename } from 'node:fs/promises'
import { join } from 'node:path'
import { compareText } from '../core/bytes.ts'
import { FORMAT } from '../core/limits.ts'
import {
  inFolder,
  KEY_FILE,
  LEVEL_FOLDER,
  readKey,
  readMarker,
  removeStore,
  WITNESS_FILE,
  writeMarker,
} from './folder.node.ts'
import { checkMarker, type Extent, type Marker } from './home.ts'
import { checkUnused } from './level.node.ts'
import { hasBadTable, salvageValues } from './leveldb/salvage.node.ts'
import { isDamage } from './store.ts'
import { WitnessFile } from './witness.node.ts'

const COPY_PREFIX = 'weft.damaged-'

/** What the damaged files that were set aside in a folder still give, the newest copy first. */
export interface Remains {
  /** The folder that the latest repair has put them in. */
  readonly copy: string | undefined
  /** The segments whose checksums hold, in the order in which each copy stored them. */
  readonly segments: Uint8Array[]
  /** What the log is known to have held. */
  readonly extents: Extent[]
  /** The values that were asked for. */
  readonly values: Map<string, Uint8Array>
}

/** Whether there is damage that an open would not notice. Throws NOT_A_REPLICA, FORMAT_TOO_NEW or LOCKED. */
export function hasHiddenDamage(path: string): Promise<boolean> {
  return inFolder(path, 'read', inspect(path))
}

/** Moves the store into a folder of its own. From then on, only a repair can open the replica. */
export function setAside(path: string): Promise<void> {
  return inFolder(path, 'repaired', moveAside(path))
}

/** `keys` are those to read besides the segments. */
export function readRemains(path: string, keys: readonly string[]): Promise<Remains> {
  return inFolder(path, 'repaired', salvage(path, keys))
}

/** The segments in a store that can't be opened, by key, as far as their checksums hold. */
export function readSegmentsLeft(path: string): Promise<Map<string, Uint8Array>> {
  return inFolder(path, 'read', salvageValues(join(path, LEVEL_FOLDER), isSegmentKey))
}

function isSegmentKey(key: string): boolean {
  return key.startsWith('segment/')
}

async function inspect(path: string): Promise<boolean> {
  await checkRepairable(path)
  return hasBadTable(join(path, LEVEL_FOLDER))
}

/** Gives the marker, unless that is damaged too. */
async function checkRepairable(path: string): Promise<Marker> {
  const marker: Marker | undefined = await readMarker(path).catch((error) =>
    isDamage(error) ? { format: FORMAT } : Promise.reject(error),
  )
  const create = marker?.unfinished === 'repair' ? 'if-absent' : 'never'
  checkMarker(marker, { origin: 'repair', create, mustBeNew: false, identity: undefined }, `'${path}'`)
  await checkUnused(path)
  return marker as Marker
}

async function moveAside(path: string): Promise<void> {
  const { copy = COPY_PREFIX + new Date().toISOString().replace(/[-:.]/g, '') } = await checkRepairable(path)
  await writeMarker(path, { format: FORMAT, unfinished: 'repair', copy })
  // A process that takes the lock after this will read the marker again, and give up.
  await checkUnused(path)
  const moved = join(path, copy, LEVEL_FOLDER)
  // Then the store is what an earlier try had rebuilt so far.
  if (existsSync(moved)) return removeStore(path)
  await mkdir(join(path, copy), { recursive: true })
  for (const name of [...(readKey(path) ? [] : [KEY_FILE]), WITNESS_FILE, LEVEL_FOLDER])
    if (existsSync(join(path, name))) await rename(join(path, name), join(path, copy, name))
  await mkdir(moved, { recursive: true })
}

async function salvage(path: string, keys: readonly string[]): Promise<Remains> {
  const names = (await readdir(path)).filter((name) => name.startsWith(COPY_PREFIX))
  const copies = names
    .map((name) => join(path, name))
    .sort()
    .reverse()
  const remains: Remains = { copy: copies[0], segments: [], extents: [], values: new Map() }
  const wanted = (key: string) => isSegmentKey(key) || keys.includes(key)
  for (const copy of copies) {
    const { extent } = await WitnessFile.read(join(copy, WITNESS_FILE))
    if (extent) remains.extents.push(extent)
    const found = await salvageValues(join(copy, LEVEL_FOLDER), wanted)
    for (const [key, value] of [...found].sort(([a], [b]) => compareText(a, b))) {
      if (!keys.includes(key)) remains.segments.push(value)
      else if (!remains.values.has(key)) remains.values.set(key, value)
    }
  }
  return remains
}
