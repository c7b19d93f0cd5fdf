import { existsSync } from 'node:fs'
import { realpath } from 'node:fs/promises'
import { join } from 'node:path'
import type { Level } from 'level'
import { messageOf, WeftError } from '../core/errors.ts'
import { LEVEL_FOLDER, WITNESS_FILE } from './folder.node.ts'
import { locked } from './home.ts'
import { faultIn } from './leveldb/files.node.ts'
import { damaged, isCorruption, LevelStore, type Operation } from './store.ts'
import { WitnessFile } from './witness.node.ts'

// A second open from one process would make LevelDB drop the lock that keeps other processes out.
// The set is global, as two copies of this package may be loaded.
const shared = globalThis as unknown as Record<symbol, Set<string> | undefined>
const OPEN_PATHS = Symbol.for('weftdb.openPaths')
shared[OPEN_PATHS] ??= new Set()
const openPaths = shared[OPEN_PATHS]

/** The LevelDB in a replica's folder. */
export class FolderStore extends LevelStore {
  #lastWrite = Promise.resolve()

  constructor(
    private readonly files: Level<string, Uint8Array>,
    /** The folder's real path. */
    readonly place: string,
    readonly witness: WitnessFile,
  ) {
    super(files, () => openPaths.delete(place))
  }

  /**
   * Once a write has failed, so do all later ones. A full disk leaves part of a record in LevelDB's log. It would go
   * on to append and acknowledge more when there is room again, and drop all that at the next open.
   */
  protected override batch(operations: Operation[], options: object): Promise<void> {
    const [first] = operations
    this.#lastWrite = this.#lastWrite.then(() =>
      // A batch of one takes a tenth longer than a flushed put.
      operations.length === 1 && first.type === 'put'
        ? this.files.put(first.key, first.value, options)
        : super.batch(operations, options),
    )
    this.witness.noteSoon()
    return this.#lastWrite
  }

  override async close(): Promise<void> {
    await this.#lastWrite.catch(() => {})
    await this.witness.note()
    await super.close()
  }
}

/** With `mustExist`, LevelDB's files must be whole. Without, it starts afresh if need be. */
export function openLevel(path: string, mustExist: boolean): Promise<FolderStore> {
  return claiming(path, async (place) => {
    if (mustExist) await checkFiles(place, path)
    const level = await open(place, path, { createIfMissing: !mustExist })
    return new FolderStore(level, place, await WitnessFile.read(join(place, WITNESS_FILE)))
  })
}

/** Throws LOCKED if the replica is open. It changes none of the data. */
export function checkUnused(path: string): Promise<void> {
  return claiming(path, async (place) => {
    await probeLock(place, path)
    openPaths.delete(place)
  })
}

/** Keeps the rest of this process out from now on, unless `work` throws. */
async function claiming<T>(path: string, work: (place: string) => Promise<T>): Promise<T> {
  const place = await realpath(path)
  if (openPaths.has(place)) throw locked(path, 'this process')
  openPaths.add(place)
  return work(place).catch((error) => {
    openPaths.delete(place)
    throw error
  })
}

async function checkFiles(place: string, path: string): Promise<void> {
  await probeLock(place, path)
  const fault = await faultIn(join(path, LEVEL_FOLDER))
  if (fault === undefined) return
  // Another process may have opened it meanwhile.
  await probeLock(place, path)
  throw damaged(fault)
}

/** No database meets both options, and LevelDB looks at them just after it has taken its lock. */
async function probeLock(place: string, path: string): Promise<void> {
  if (!existsSync(join(place, LEVEL_FOLDER))) return
  await open(place, path, { createIfMissing: false, errorIfExists: true }).catch((error) => {
    if (error instanceof WeftError && error.code === 'LOCKED') throw error
  })
}

async function open(place: string, path: string, options: object): Promise<Level<string, Uint8Array>> {
  // Loaded here, so that a replica in memory never pays for the native module.
  const { Level } = await import('level')
  const level = new Level<string, Uint8Array>(join(place, LEVEL_FOLDER), options)
  await level.open().catch((error) => {
    const cause = error.cause ?? error
    if (cause.code === 'LEVEL_LOCKED') throw locked(path, 'another process')
    throw isCorruption(cause) ? damaged(messageOf(cause), cause) : cause
  })
  return level
}
