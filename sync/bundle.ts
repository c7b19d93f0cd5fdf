import { withBundleFile } from '#files'
import { invalidArgument } from '../core/arguments.ts'
import { WeftError } from '../core/errors.ts'
import type { CommitIndex } from '../core/history.ts'
import { NONE } from '../core/key-table.ts'
import { SnapshotWriter } from '../core/snapshot.ts'
import { admit, differentGraphs, graphIdFor, MissingParents } from '../oplog/admission.ts'
import { Dag } from '../oplog/dag.ts'
import type { Log } from '../oplog/log.ts'
import { Membership } from '../oplog/membership.ts'
import { unpackSegment } from '../oplog/segment.ts'
import { checkSignatures } from '../oplog/vouching.ts'
import { type BundleSource, readBundle, writeBundle } from './bundle-format.ts'
import type { Run, SyncHost, SyncResult, Transport } from './transport.ts'

/** A bundle that is about to be written. */
export interface OutgoingBundle {
  readonly commits: number
  readonly pieces: AsyncIterable<Uint8Array>
}

/** Bundles every commit that is neither in `known` nor an ancestor of one. */
export async function bundleOf(log: Log, known: readonly CommitIndex[]): Promise<OutgoingBundle> {
  await log.flush()
  const { dag } = log
  const commits = dag.outside(known, log.segments.storedCommits)
  const past = dag.ancestry.pastOf(known)
  const base = new Set<CommitIndex>()
  for (const commit of known.length === 0 ? [] : commits) {
    for (const parent of dag.parentsOf(commit)) if (dag.ancestry.includes(past, parent)) base.add(parent)
  }
  const header = { graph: dag.hashOf(0), base: log.hashesOf([...base]) }
  return { commits: commits.length, pieces: writeBundle(header, log.pack(commits)) }
}

export type BundleBytes = Uint8Array | ArrayBuffer | Blob

export function isBundleBytes(value: unknown): value is BundleBytes {
  return value instanceof Uint8Array || value instanceof ArrayBuffer || value instanceof Blob
}

export function sourceInMemory(bytes: BundleBytes): BundleSource {
  const subject = 'The bundle'
  if (bytes instanceof ArrayBuffer) return sourceInMemory(new Uint8Array(bytes))
  if (bytes instanceof Uint8Array) {
    const read = async (start: number, length: number) => new Uint8Array(bytes.subarray(start, start + length))
    return { subject, sizeBytes: bytes.length, read }
  }
  if (!(bytes instanceof Blob)) throw invalidArgument('A bundle', 'a Uint8Array, an ArrayBuffer or a Blob', bytes)
  const read = async (start: number, length: number) =>
    new Uint8Array(await bytes.slice(start, start + length).arrayBuffer())
  return { subject, sizeBytes: bytes.size, read }
}

/** A bundle, or the path of one, as a peer. It is only read. */
export function bundleTransport(bundle: string | BundleBytes): Transport {
  return async (host, run) => {
    if (run.onLive) {
      throw new WeftError('INVALID_ARGUMENT', "A bundle can't be followed live. Sync with it once.")
    }
    if (typeof bundle !== 'string') return receiveBundle(host, sourceInMemory(bundle), run)
    return withBundleFile(bundle, (source) => receiveBundle(host, source, run))
  }
}

export async function receiveBundle(host: SyncHost, source: BundleSource, run?: Run): Promise<SyncResult> {
  const checkGoingOn = () => {
    run?.signal.throwIfAborted()
    host.checkOpen()
  }
  checkGoingOn()
  await checkBundle(host.log, source, checkGoingOn)
  const result = { sent: 0, received: 0, bytesSent: 0, bytesReceived: 0 }
  for await (const packed of (await readBundle(source)).segments) {
    checkGoingOn()
    result.received += await host.receive(packed)
    result.bytesReceived += packed.length
    // A guess, from the bytes that are left.
    const remaining = Math.floor(result.received * (source.sizeBytes / result.bytesReceived - 1))
    run?.onProgress({ ...result, remaining })
  }
  if (host.log.dag.size === 0) throw new WeftError('BAD_FILE', `${source.subject} holds no commit. Use a whole bundle.`)
  return { ...result, bytesReceived: source.sizeBytes }
}

/**
 * Reads a bundle to its end and changes nothing. If this resolves, the log will take all of the bundle or none:
 * segments are stored one by one, so a fault in a late one has to be found before the first goes in.
 */
async function checkBundle(log: Log, source: BundleSource, checkGoingOn: () => void): Promise<void> {
  const { graph, base, segments } = await readBundle(source)
  if (log.dag.size > 0 && graph !== log.dag.hashOf(0)) throw differentGraphs(log.dag.hashOf(0), graph)
  const missing = base.filter((hash) => log.dag.find(hash) === NONE)
  if (missing.length > 0) throw new MissingParents(missing)

  let rehearse: ((packed: Uint8Array) => void) | undefined
  let last: Uint8Array | undefined
  for await (const packed of segments) {
    if (last) {
      rehearse ??= rehearsal(log)
      rehearse(last)
    }
    last = packed
    checkGoingOn()
  }
  // A lone segment enters whole or not at all, which spares a small bundle the copy of a long history.
  if (last) rehearse?.(last)
}

/** Admits segments to a copy of the DAG. Whether a commit may enter depends on its past alone, so the verdicts last. */
function rehearsal(log: Log): (packed: Uint8Array) => void {
  const out = new SnapshotWriter()
  log.dag.save(out)
  log.members.save(out)
  const copy = out.reader()
  const dag = new Dag()
  const members = new Membership(dag)
  dag.load(copy)
  members.load(copy)
  return (packed) => {
    const segment = unpackSegment(packed)
    checkSignatures(segment, graphIdFor(dag, segment.commits))
    admit(dag, members, segment.commits, false)
  }
}
