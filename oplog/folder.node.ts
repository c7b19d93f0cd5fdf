import { existsSync } from 'node:fs'
import { readFile, rm } from 'node:fs/promises'
import { join } from 'node:path'
import { messageOf, WeftError } from '../core/errors.ts'
import { Identity } from '../core/signature.ts'
import type { Marker } from './home.ts'
import { readIfThere } from './leveldb/files.node.ts'
import { damaged } from './store.ts'
import { writeWhole } from './whole-file.node.ts'

// The files in a replica's folder: "On disk" in docs/format.md.

export const MARKER_FILE = 'weft.json'
export const KEY_FILE = 'weft.key'
export const WITNESS_FILE = 'weft.heads'
// LevelDB deletes files whose names look like its own, so it never gets a folder that a user keeps files in.
export const LEVEL_FOLDER = 'weft.db'

/** Undefined where there is no replica. Throws DAMAGED for one that has lost its marker. */
export async function readMarker(path: string): Promise<Marker | undefined> {
  const file = join(path, MARKER_FILE)
  // Asked first, since a process that is making a replica writes the marker first.
  const hasStore = existsSync(join(path, LEVEL_FOLDER))
  const text = await readFile(file, 'utf8').catch((error) => {
    if (error.code === 'ENOTDIR')
      throw new WeftError('NOT_A_REPLICA', `'${path}' is a file, and a replica is a folder.`)
    if (error.code !== 'ENOENT') throw error
  })
  try {
    const { format, unfinished, copy } = JSON.parse(text ?? '')
    if (Number.isInteger(format) && format >= 1) return { format, unfinished, copy }
  } catch {}
  if (hasStore) throw damaged(`its marker '${file}' is missing or unreadable`)
  if (text === undefined) return undefined
  throw new WeftError('NOT_A_REPLICA', `'${file}' is not the marker of a replica.`)
}

export function writeMarker(path: string, marker: Marker): Promise<void> {
  return writeWhole(join(path, MARKER_FILE), `${JSON.stringify(marker)}\n`, 0o666)
}

/** Undefined if the file is missing or holds no key. */
export function readKey(path: string): Identity | undefined {
  const text = readIfThere(join(path, KEY_FILE))
  return (text && Identity.fromText(text.toString())) || undefined
}

/** Only the owner of the file can read it. */
export function writeKey(path: string, identity: Identity): Promise<void> {
  return writeWhole(join(path, KEY_FILE), `${identity.toText()}\n`, 0o600)
}

export async function removeStore(path: string): Promise<void> {
  // With CURRENT gone first, LevelDB takes what a crash leaves of this for a new store, and not for a damaged one.
  for (const name of [WITNESS_FILE, join(LEVEL_FOLDER, 'CURRENT'), LEVEL_FOLDER])
    await rm(join(path, name), { recursive: true, force: true })
}

/** Gives the file system's errors a code. `task` reads: "opened". */
export function inFolder<T>(path: string, task: string, work: Promise<T>): Promise<T> {
  return work.catch((cause) => {
    if (cause instanceof WeftError) throw cause
    const message = `The replica in '${path}' could not be ${task}: ${messageOf(cause)}`
    throw new WeftError('STORAGE_FAILED', message, { cause })
  })
}
