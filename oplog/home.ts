import { quote } from '../core/arguments.ts'
import { decode, encode, readInteger, readList } from '../core/cbor.ts'
import { WeftError } from '../core/errors.ts'
import { FORMAT, formatTooNew } from '../core/limits.ts'
import type { Hash } from '../core/ops.ts'
import { Identity } from '../core/signature.ts'
import type { Log } from './log.ts'
import { damaged, type Store } from './store.ts'

/** How a replica comes to be. Until that is finished, only the same step may use its home. */
export type Origin = 'init' | 'clone' | 'repair'

export interface HomeRequest {
  readonly origin: Origin
  /** `'never'`, `'if-empty'` (nothing else may be there), or `'if-absent'` (beside other files too). */
  readonly create: 'never' | 'if-empty' | 'if-absent'
  /** Refuse a finished replica. */
  readonly mustBeNew: boolean
  /** The key to write with. A new home keeps it; without it, the home's own is used, or made. */
  readonly identity: Identity | undefined
}

/** How far a log once reached. */
export interface Extent {
  readonly graph: Hash
  readonly commits: number
  readonly heads: Hash[]
}

/** Remembers a log's extent outside its store. */
export interface Witness {
  /** For a log that has just been loaded. Throws DAMAGED if it is shorter than it was. */
  watch(log: Log): void
}

/** A place that holds one replica, opened for this process alone. */
export interface Home {
  readonly store: Store
  readonly identity: Identity
  /** The folder's real path, or the IndexedDB database's name. */
  readonly place?: string
  readonly witness?: Witness
  /** False while an `init`, a `clone` or a repair is under way, or was cut short. */
  readonly finished: boolean
  /** Marks the replica as whole. */
  finish(): Promise<void>
  /** After the store is closed: removes an unfinished replica that holds nothing worth keeping. */
  discard(): Promise<void>
}

/** The format and state that a home records about itself. */
export interface Marker {
  readonly format: number
  readonly unfinished?: Origin
  /** During a repair: the folder that the damaged files go to. */
  readonly copy?: string
}

/** Throws unless the request may go ahead on a home with this marker. `place` is quoted for messages. */
export function checkMarker(marker: Marker | undefined, request: HomeRequest, place: string): void {
  if (marker && marker.format > FORMAT) throw formatTooNew(`The replica in ${place}`, marker.format)
  if (marker && !marker.unfinished) {
    if (request.mustBeNew) throw new WeftError('ALREADY_EXISTS', `There is already a replica in ${place}.`)
  } else if (marker && (request.create === 'never' || marker.unfinished !== request.origin)) {
    if (marker.unfinished === 'repair') throw damaged(`the repair of ${place} has not been finished`)
    const remedy = `Run the same ${marker.unfinished} again to finish it.`
    throw new WeftError(
      'NOT_A_REPLICA',
      `The replica in ${place} is unfinished: its ${marker.unfinished} was cut short. ${remedy}`,
    )
  } else if (request.create === 'never') {
    throw new WeftError('NOT_A_REPLICA', `There is no replica in ${place}. Make one with init, or copy one with clone.`)
  }
}

const MARKER = 'format'
const SECRET = 'identity'
const ORIGINS: readonly Origin[] = ['init', 'clone']

/** A home with no folder around it: the marker and the key lie in the store. Closes the store if it throws. */
export async function homeInStore(store: Store, request: HomeRequest, place = 'this store'): Promise<Home> {
  try {
    const [stored, secret] = await store.getMany([MARKER, SECRET])
    const fields = stored && readList(decode(stored), 'a marker')
    const marker = fields && {
      format: readInteger(fields[0], 'a format'),
      unfinished: ORIGINS.find((origin) => origin === fields[1]),
    }
    checkMarker(marker, request, place)
    const identity = request.identity ?? new Identity(secret)
    if (!marker)
      await store.write(
        [
          [MARKER, encode([FORMAT, request.origin])],
          [SECRET, identity.secret],
        ],
        true,
      )
    const finish = () => store.write([[MARKER, encode([FORMAT])]], true)
    return { store, identity, finished: marker !== undefined && !marker.unfinished, finish, discard: async () => {} }
  } catch (error) {
    await store.close()
    throw error
  }
}

export function locked(place: string, holder: string): WeftError {
  return new WeftError(
    'LOCKED',
    `The replica in ${quote(place)} is in use by ${holder}. Close it there, then try again.`,
  )
}
