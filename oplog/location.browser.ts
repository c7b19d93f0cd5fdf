import { Level } from 'level'
import { quote } from '../core/arguments.ts'
import { messageOf, WeftError } from '../core/errors.ts'
import { type Home, type HomeRequest, homeInStore, locked } from './home.ts'
import { LevelStore } from './store.ts'

/** Opens the IndexedDB database of this name. */
export async function openLocation(name: string, request: HomeRequest): Promise<Home> {
  const release = await lock(name)
  const level = new Level(name, { prefix: 'weft:' })
  try {
    await level.open()
  } catch (cause) {
    release()
    throw new WeftError('STORAGE_FAILED', `IndexedDB could not open ${quote(name)}: ${messageOf(cause)}`, { cause })
  }
  // Else the browser may evict the log when space runs low. It can refuse, and nothing more can be done then.
  navigator.storage?.persist?.().catch(() => {})
  return homeInStore(new LevelStore(level, release), request, quote(name))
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
    const hold = (granted: Lock | null) =>
      granted ? new Promise<void>((release) => resolve(release)) : reject(locked(name, 'another tab'))
    navigator.locks.request(`weft:${name}`, { ifAvailable: true }, hold).catch(reject)
  })
}
