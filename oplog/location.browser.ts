import { Level } from 'level'
import { quote } from '../core/arguments.ts'
import { messageOf, WeftError } from '../core/errors.ts'
import { type Home, type HomeRequest, homeInStore, locked } from './home.ts'
import { LevelStore } from './store.ts'

const PREFIX = 'weft:'
/** A page that was just reloaded or closed takes a moment to give up its lock. */
const LOCK_WAIT_MS = 1000

/** Opens the IndexedDB database of this name. */
export async function openLocation(name: string, request: HomeRequest): Promise<Home> {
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

type Operation = { type: 'put' | 'del'; key: Uint8Array<ArrayBuffer>; value?: Uint8Array }

/** `level` ignores `sync` in a browser, where a write by default resolves before it is on disk. */
class FlushingLevel extends Level {
  declare readonly db: IDBDatabase

  async _batch(operations: readonly Operation[], { sync }: { sync?: boolean }): Promise<void> {
    const transaction = this.db.transaction(this.location, 'readwrite', { durability: sync ? 'strict' : 'relaxed' })
    const store = transaction.objectStore(this.location)
    try {
      for (const { type, key, value } of operations) {
        if (type === 'put') store.put(value, key)
        else store.delete(key)
      }
    } catch (error) {
      transaction.abort()
      throw error
    }
    await new Promise((resolve, reject) => {
      transaction.oncomplete = resolve
      // A full disk's error has a name and no message.
      transaction.onabort = () => reject(new Error(`IndexedDB gave up (${transaction.error ?? 'aborted'})`))
      transaction.commit()
    })
  }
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
