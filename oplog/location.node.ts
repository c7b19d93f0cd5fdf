import { existsSync } from 'node:fs'
import { mkdir, readdir, realpath, rm, rmdir, stat } from 'node:fs/promises'
import { join, resolve } from 'node:path'
import { WeftError } from '../core/errors.ts'
import { FORMAT } from '../core/limits.ts'
import { Identity } from '../core/signature.ts'
import {
  inFolder,
  KEY_FILE,
  MARKER_FILE,
  readKey,
  readMarker,
  removeStore,
  WITNESS_FILE,
  writeKey,
  writeMarker,
} from './folder.node.ts'
import { checkMarker, type Home, type HomeRequest, type Origin } from './home.ts'
import { openLevel } from './level.node.ts'

/** Opens the replica in a folder, or prepares the folder for one. */
export function openLocation(path: string, request: HomeRequest): Promise<Home> {
  return inFolder(path, 'opened', openFolder(path, request))
}

/** What a path leads to, whether a replica is there or not. */
export async function locate(path: string): Promise<{ place: string; isFile: boolean }> {
  const isFile = await stat(path).then(
    (found) => !found.isDirectory(),
    () => false,
  )
  return { place: await realpath(path).catch(() => resolve(path)), isFile }
}

/** What a repair does to a folder. Few processes need it. */
export function loadRecovery() {
  return import('./recovery.node.ts')
}

async function openFolder(path: string, request: HomeRequest): Promise<Home> {
  const place = `'${path}'`
  const found = await readMarker(path)
  checkMarker(found, request, place)
  const madeFolder = found ? false : await prepareFolder(path, request)
  const store = await openLevel(path, found !== undefined && !found.unfinished)
  try {
    // Another process may have finished it before the lock was ours.
    const marker = await readMarker(path)
    checkMarker(marker, request, place)
    const finished = !marker?.unfinished
    const identity = (finished && request.identity) || (await loadIdentity(path, finished, request.identity))
    return {
      store,
      identity,
      place: store.place,
      witness: store.witness,
      finished,
      finish: () => inFolder(path, 'finished', writeMarker(path, { format: FORMAT })),
      discard: () => discard(path, request.origin, madeFolder),
    }
  } catch (error) {
    await store.close()
    throw error
  }
}

/** Marks the folder as taken. Returns whether it made the folder. */
async function prepareFolder(path: string, { create, origin }: HomeRequest): Promise<boolean> {
  const made = (await mkdir(path, { recursive: true })) !== undefined
  const names = (await readdir(path)).filter((name) => !name.startsWith(`${MARKER_FILE}.`))
  // Another process is making a replica here, and the lock will decide between the two.
  if (names.includes(MARKER_FILE)) return false
  if (names.includes(KEY_FILE) || (create === 'if-empty' && names.length > 0)) {
    throw new WeftError('NOT_A_REPLICA', `'${path}' holds other files, and no replica. Choose a new or empty folder.`)
  }
  await rm(join(path, WITNESS_FILE), { force: true })
  await writeMarker(path, { format: FORMAT, unfinished: origin })
  return made
}

async function loadIdentity(path: string, finished: boolean, given: Identity | undefined): Promise<Identity> {
  const file = join(path, KEY_FILE)
  if (finished || (!given && existsSync(file))) {
    const stored = readKey(path)
    if (stored) return stored
    const remedy = 'Put a backup of the key back with `weft identity import`, or let `weft repair` make a new key.'
    throw new WeftError('DAMAGED', `The key file '${file}' is missing or holds no key. ${remedy}`)
  }
  const identity = given ?? new Identity()
  await writeKey(path, identity)
  return identity
}

/** The marker goes last, so that what a crash leaves is still known to be unfinished. A repair keeps its key. */
async function discard(path: string, origin: Origin, madeFolder: boolean): Promise<void> {
  await removeStore(path)
  if (origin === 'repair') return
  for (const name of [KEY_FILE, MARKER_FILE]) await rm(join(path, name), { force: true })
  if (madeFolder) await rmdir(path)
}
