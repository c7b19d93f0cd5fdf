import { quote } from '../core/arguments.ts'
import { messageOf, WeftError } from '../core/errors.ts'
import { type Home, type HomeRequest, homeInStore, locked } from './home.ts'
import { LevelStore } from './store.ts'

const PREFIX = 'weft:'
/** A page that was just reloaded or closed takes a moment to give up its lock. */
const LOCK_WAIT_MS = 1000

/** Opens the IndexedDB database of this name. */
export async function openLocation(name: string, request: HomeRequest): Promise<Home> {
  // Loaded here, so that a bundler gives `level` a file of its own, which a replica in memory never fetches.
  const { FlushingLevel } = await import('./level.browser.ts')
  const release = await lock(name)
  const level = new FlushingLevel(name, { prefix: PREFIX })
  try {
    await level.open()
  } catch (error) {
    release()
    throw unusable(name, (error as Error).cause ?? error)
  }
  // Else the browser may evict the log when space runs low. It can refuse, and nothing more can be done then.
  navigator.storage?.persist?.().catch(() => {})
  const home = await homeInStore(new LevelStore(level, release), request, quote(name))
  // Later opens queue behind the deletion, so it needs no waiting for.
  return { ...home, place: name, discard: async () => void indexedDB.deleteDatabase(PREFIX + name) }
}

/** A name stands for itself, as a browser has neither links nor files. */
export async function locate(name: string): Promise<{ place: string; isFile: boolean }> {
  return { place: name, isFile: false }
}

export async function loadRecovery(): Promise<never> {
  throw new WeftError('UNSUPPORTED', "A browser's replica can't be repaired. Clone it again from a peer.")
}

/** IndexedDB lets two tabs overwrite each other's segments, so one tab at a time holds a Web Lock. */
function lock(name: string): Promise<() => void> {
  if (!navigator.locks) {
    throw new WeftError(
      'UNSUPPORTED',
      'Storing a replica needs Web Locks, which browsers offer only on https or localhost.',
    )
  }
  return new Promise((resolve, reject) => {
    const signal = AbortSignal.timeout(LOCK_WAIT_MS)
    navigator.locks
      .request(PREFIX + name, { signal }, () => new Promise<void>((release) => resolve(release)))
      .catch((cause) => reject(signal.aborted ? locked(name, 'another tab, or by this one') : unusable(name, cause)))
  })
}

function unusable(name: string, cause: unknown): WeftError {
  const remedy = 'Check that the browser lets this site store data.'
  return new WeftError('STORAGE_FAILED', `IndexedDB could not open ${quote(name)}: ${messageOf(cause)} ${remedy}`, {
    cause,
  })
}
