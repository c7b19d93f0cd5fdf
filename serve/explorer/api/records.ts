import type { Conflict, Difference, LogEntry, Member, PeerStatus, QuarantineEntry, Tag } from '../../../index.ts'
import type { ConnectedPeer } from '../../peer-sockets.ts'
import { get } from './client.ts'
import type { Json } from './json.ts'

/** One of the library's types, after its trip through JSON. */
type Sent<T> = T extends Date
  ? string
  : T extends Json
    ? T
    : T extends readonly (infer Item)[]
      ? Sent<Item>[]
      : { [Key in keyof T]: Sent<T[Key]> }

export interface Status {
  readonly id: string
  readonly key: string
  readonly name: string | null
  readonly heads: string[]
  readonly commits: number
  readonly nodes: number
  readonly edges: number
  readonly quarantine: number | null
  readonly token: { readonly name: string; readonly role: 'read' | 'write' | 'admin' }
}

export type Commit = Sent<LogEntry<Json>> & { readonly opCount: number }
export type Change = Difference<Json>
export type Held = Omit<QuarantineEntry, 'value'> & { readonly value?: Json }
export type Dispute = Sent<Conflict<Json>>

export interface CommitDiff extends Omit<Commit, 'ops'> {
  readonly changes: Change[]
  readonly total: number
  readonly totals: Record<Change['change'], number>
}

export interface Peers {
  readonly connected: Sent<ConnectedPeer>[]
  readonly called: Sent<PeerStatus>[]
  readonly members: Member[]
}

export const readStatus = (signal: AbortSignal) => get<Status>('status', { signal, digest: false })

const LOG_PAGE = 100

/** The newest commits, each with enough of its ops to tell what it is about. */
export async function readLog(pages: number, signal: AbortSignal): Promise<{ commits: Commit[]; more: boolean }> {
  const commits: Commit[] = []
  let at: string | undefined
  for (let page = 0; page < pages && (page === 0 || at); page++) {
    const read = await get<{ commits: Commit[]; next: string | null }>('log', { signal, at, limit: LOG_PAGE, ops: 3 })
    commits.push(...read.commits)
    at = read.next ?? undefined
  }
  return { commits, more: at !== undefined }
}

export const readTags = async (signal: AbortSignal) => (await get<{ tags: Sent<Tag>[] }>('tags', { signal })).tags

export const readCommit = (hash: string, limit: number, signal: AbortSignal) =>
  get<CommitDiff>(`commits/${encodeURIComponent(hash)}`, { signal, limit })

export const readQuarantine = (limit: number, signal: AbortSignal) =>
  get<{ quarantine: Held[]; total: number }>('quarantine', { signal, limit })

export const readConflicts = (limit: number, signal: AbortSignal) =>
  get<{ conflicts: Dispute[]; total: number }>('conflicts', { signal, limit })

export const readPeers = (signal: AbortSignal) => get<Peers>('peers', { signal })
