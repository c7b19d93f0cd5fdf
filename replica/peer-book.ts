import { platform } from '#platform'
import { fromUtf8, toHex, toUtf8 } from '../core/bytes.ts'
import { decodeTrusted, encode, wireInteger } from '../core/cbor.ts'
import type { WeftError } from '../core/errors.ts'
import { unlessDamaged } from '../oplog/store.ts'
import { KnownCommits } from '../sync/known.ts'
import type { Kernel } from './kernel.ts'

/** A peer that this replica has called. */
export interface PeerStatus {
  /** A URL or a folder. */
  readonly address: string
  /** This replica's commits that the peer is not known to have stored. */
  readonly unsent: number
  readonly lastSynced: Date | null
  /** Why the last try failed, if it did. */
  readonly problem: string | null
}

/** What the replica remembers of one peer. It never travels, and losing it loses nothing. */
export class PeerEntry {
  /** What the peer is known to have on its disk. */
  readonly stored: KnownCommits
  #syncedMs: number | null = null
  #problem: string | null = null

  constructor(
    private readonly kernel: Kernel,
    readonly address: string | undefined,
  ) {
    this.stored = new KnownCommits(kernel.log.dag)
  }

  async load(): Promise<this> {
    if (this.address === undefined) return this
    const bytes = await unlessDamaged(this.kernel.log.store.get(keyOf(this.address)))
    if (!bytes) return this
    const [, stored, syncedMs, problem] = decodeTrusted(bytes) as StoredPeer
    this.stored.load(stored)
    this.#syncedMs = syncedMs === null ? null : Number(syncedMs)
    this.#problem = problem
    return this
  }

  /** Notes how the latest try went. An address that never worked is likely a typo, and is not kept. Never rejects. */
  async save(error?: WeftError): Promise<void> {
    const { address, kernel } = this
    if (!error) this.#syncedMs = Date.now()
    if (error?.code !== 'CLOSED' && error?.code !== 'ABORTED') this.#problem = error?.message.toWellFormed() ?? null
    if (address === undefined || this.#syncedMs === null) return
    const stored: StoredPeer = [address, this.stored.save(), wireInteger(this.#syncedMs), this.#problem]
    await kernel.log.store.write([[keyOf(address), encode(stored)]], false).catch(() => {})
  }

  get status(): PeerStatus {
    const lastSynced = this.#syncedMs === null ? null : new Date(this.#syncedMs)
    return { address: this.address ?? '', unsent: this.stored.missing().length, lastSynced, problem: this.#problem }
  }
}

type StoredPeer = [address: string, stored: number[], syncedMs: number | bigint | null, problem: string | null]

const PREFIX = 'local/peer/'
const ORIGIN = 'local/origin'

const keyOf = (address: string) => PREFIX + toHex(platform.sha256(toUtf8(address)))

/** The entries of the links that are up, which are newer than what is stored. */
export const liveEntries = new WeakMap<Kernel, Set<PeerEntry>>()

/** Every peer that this replica has synced with by its address. */
export async function listPeers(kernel: Kernel): Promise<PeerStatus[]> {
  kernel.checkOpen()
  const { store } = kernel.log
  const entries = new Map<string | undefined, PeerEntry>()
  for await (const keys of store.keys(PREFIX)) {
    for (const key of keys) {
      const bytes = await unlessDamaged(store.get(key))
      if (!bytes) continue
      const [address] = decodeTrusted(bytes) as StoredPeer
      entries.set(address, await new PeerEntry(kernel, address).load())
    }
  }
  for (const entry of liveEntries.get(kernel) ?? []) entries.set(entry.address, entry)
  return Array.from(entries.values(), ({ status }) => status).sort((a, b) => a.address.localeCompare(b.address))
}

/** The address that the replica was cloned from. */
export async function originOf({ log }: Kernel): Promise<string | undefined> {
  const bytes = await log.store.get(ORIGIN)
  return bytes && fromUtf8(bytes)
}

export function setOrigin({ log }: Kernel, address: string): Promise<void> {
  return log.store.write([[ORIGIN, toUtf8(address)]], true)
}
