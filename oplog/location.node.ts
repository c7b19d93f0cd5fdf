import { existsSync } from 'node:fs'
import { mkdir, readdir, readFile, realpath, rm, rmdir, stat } from 'node:fs/promises'
import { join, resolve } from 'node:path'
import { messageOf, WeftError } from '../core/errors.ts'
import { FORMAT } from '../core/limits.ts'
import { Identity } from '../core/signature.ts'
import { checkMarker, type Home, type HomeRequest, locked, type Marker } from './home.ts'
import { damaged, LevelStore } from './store.ts'
import { writeWhole } from './whole-file.node.ts'

export const MARKER_FILE = 'weft.json'
export const KEY_FILE = 'weft.key'
// LevelDB deletes files whose names look like its own, so it never gets a folder that a user keeps files in.
export const LEVEL_FOLDER = 'weft.db'

// A second open from one process would make LevelDB drop the lock that keeps other processes out.
// The set is global, as two copies of this package may be loaded.
const shared = globalThis as unknown as Record<symbol, Set<string> | undefined>
const OPEN_PATHS = Symbol.for('weftdb.openPaths')
shared[OPEN_PATHS] ??= new Set()
const openPaths = shared[OPEN_PATHS]

/** Opens the replica in a folder, or prepares the folder for one. */
export async function openLocation(path: string, request: HomeRequest): Promise<Home> {
  try {
    return await openFolder(path, request)
  } catch (cause) {
    if (cause instanceof WeftError) throw cause
    throw new WeftError('STORAGE_FAILED', `The replica in '${path}' could not be opened: ${messageOf(cause)}`, {
      cause,
    })
  }
}

/** What a path leads to, whether a replica is there or not. */
export async function locate(path: string): Promise<{ place: string; isFile: boolean }> {
  const isFile = await stat(path).then(
    (found) => !found.isDirectory(),
    () => false,
  )
  return { place: await realpath(path).catch(() => resolve(path)), isFile }
}

async function openFolder(path: string, request: HomeRequest): Promise<Home> {
  const place = `'${path}'`
  const found = await readMarker(path)
  checkMarker(found, request, place)
  const madeFolder = found ? false : await prepareFolder(path, request)
  const real = await realpath(path)
  if (openPaths.has(real)) throw locked(path, 'this process')
  openPaths.add(real)
  let store: LevelStore | undefined
  try {
    if (!found) await writeMarker(path, { format: FORMAT, unfinished: request.origin })
    store = await openLevel(real, path, found !== undefined && !found.unfinished)
    // Another process may have finished it before the lock was ours.
    const marker = await readMarker(path)
    checkMarker(marker, request, place)
    const finished = !marker?.unfinished
    const identity = (finished && request.identity) || (await loadIdentity(path, finished, request.identity))
    const finish = () => writeMarker(path, { format: FORMAT })
    return { store, identity, place: real, finished, finish, discard: () => discard(path, madeFolder) }
  } catch (error) {
    await store?.close()
    openPaths.delete(real)
    throw error
  }
}

async function readMarker(path: string): Promise<Marker | undefined> {
  const text = await readFile(join(path, MARKER_FILE), 'utf8').catch((error) => {
    if (error.code === 'ENOTDIR')
      throw new WeftError('NOT_A_REPLICA', `'${path}' is a file, and a replica is a folder.`)
    if (error.code !== 'ENOENT') throw error
  })
  if (text === undefined) return undefined
  try {
    const { format, unfinished } = JSON.parse(text)
    if (Number.isInteger(format) && format >= 1) return { format, unfinished }
  } catch {}
  throw new WeftError('NOT_A_REPLICA', `'${join(path, MARKER_FILE)}' is not the marker of a replica.`)
}

/** Returns whether it made the folder. */
async function prepareFolder(path: string, { create }: HomeRequest): Promise<boolean> {
  if (await mkdir(path, { recursive: true })) return true
  const names = (await readdir(path)).filter((name) => !name.startsWith(`${MARKER_FILE}.`))
  if (names.includes(KEY_FILE) || names.includes(LEVEL_FOLDER))
    throw damaged(`its marker file ${MARKER_FILE} is missing from '${path}'`)
  if (create === 'if-empty' && names.length > 0) {
    throw new WeftError('NOT_A_REPLICA', `'${path}' holds other files, and no replica. Choose a new or empty folder.`)
  }
  return false
}

async function openLevel(real: string, path: string, mustExist: boolean): Promise<LevelStore> {
  const folder = join(real, LEVEL_FOLDER)
  // Without this file LevelDB would start afresh, and delete the tables.
  if (mustExist && !existsSync(join(folder, 'CURRENT')))
    throw damaged(`'${join(path, LEVEL_FOLDER, 'CURRENT')}' is missing`)
  // Loaded here, so that a replica in memory never pays for the native module.
  const { Level } = await import('level')
  const level = new Level(folder, { createIfMissing: !mustExist })
  try {
    await level.open()
  } catch (error) {
    const cause = (error as Error).cause as { code?: string } | undefined
    if (cause?.code === 'LEVEL_LOCKED') throw locked(path, 'another process')
    throw cause?.code === 'LEVEL_CORRUPTION' ? damaged(messageOf(cause), cause) : (cause ?? error)
  }
  return new LevelStore(level, () => openPaths.delete(real))
}

async function loadIdentity(path: string, finished: boolean, given: Identity | undefined): Promise<Identity> {
  const file = join(path, KEY_FILE)
  if (finished || (!given && existsSync(file))) {
    const stored = existsSync(file) && Identity.fromText(await readFile(file, 'utf8'))
    if (stored) return stored
    const remedy = 'Put a backup of the key back with `weft identity import`, or clone the replica from a peer.'
    throw new WeftError('DAMAGED', `The key file '${file}' is missing or holds no key. ${remedy}`)
  }
  const identity = given ?? new Identity()
  await writeKey(path, identity)
  return identity
}

/** Only the owner of the file can read it. */
export function writeKey(path: string, identity: Identity): Promise<void> {
  return writeWhole(join(path, KEY_FILE), `${identity.toText()}\n`, 0o600)
}

function writeMarker(path: string, marker: Marker): Promise<void> {
  return writeWhole(join(path, MARKER_FILE), `${JSON.stringify(marker)}\n`, 0o666)
}

async function discard(path: string, madeFolder: boolean): Promise<void> {
  for (const name of [LEVEL_FOLDER, KEY_FILE, MARKER_FILE]) await rm(join(path, name), { recursive: true, force: true })
  if (madeFolder) await rmdir(path)
}
