import { setTimeout as sleep } from 'node:timers/promises'
import { quote } from '../../core/arguments.ts'
import { WeftError } from '../../core/errors.ts'
import { originOf } from '../../replica/peer-book.ts'
import type { Peer } from '../../replica/peers.ts'
import { syncWith } from '../../replica/sync.ts'
import type { SyncResult } from '../../sync/transport.ts'
import { Answer } from './answer.ts'
import type { Tool, Workplace } from './tool.ts'

const MAX_TRIES = 30
const PAUSE_MS = 100

export const sync: Tool = {
  name: 'sync',
  description:
    'Exchanges commits with other replicas, both ways, so that you see what other agents wrote and they see what ' +
    'you wrote. Agents that use this same replica need no sync.',
  parameters: {
    peer: { type: 'string', description: "One peer's URL or folder. By default, all the usual peers." },
  },
  hints: { readOnlyHint: false, destructiveHint: false, openWorldHint: true },
  isOffered: ({ write, peers }) => write || peers.length > 0,
  async run({ args, terms }, workplace) {
    const { db } = workplace
    const named = await Promise.all(terms.peers.map((given) => workplace.peerNamed(given)))
    const known = await knownAddresses(workplace)
    const peers = await choose(args.peer as string | undefined, named, known, workplace)
    const since = db.heads
    const synced = await Promise.allSettled(peers.map((peer) => syncPatiently(peer, workplace)))
    if (synced.every(({ status }) => status === 'rejected')) throw (synced[0] as PromiseRejectedResult).reason
    const answer = new Answer(terms.maxLength)
    let received = 0
    for (const [i, outcome] of synced.entries()) {
      const peer = peers[i].address ?? 'a bundle'
      if (outcome.status === 'rejected') answer.addRow({ peer, error: outcome.reason.message })
      else {
        received += outcome.value.received
        answer.addRow({ peer, sent: outcome.value.sent, received: outcome.value.received })
      }
    }
    const conflicts = received > 0 ? (await db.conflicts({ since })).length : 0
    const hint = conflicts > 0 ? 'Read them with CALL weft.conflicts().' : undefined
    return answer.text({ newConflicts: conflicts, hint }, 'peers')
  },
}

/** A peer's folder is locked for a moment whenever another agent opens or closes it. */
async function syncPatiently(peer: Peer, { db, signal }: Workplace): Promise<SyncResult> {
  for (let tries = 1; ; tries++) {
    try {
      return await syncWith(db.kernel, peer, { signal })
    } catch (error) {
      if (!(error instanceof WeftError && error.code === 'LOCKED') || tries === MAX_TRIES) throw error
      await sleep(PAUSE_MS)
    }
  }
}

/** The peer that the replica was cloned from, and those that it has synced with. */
async function knownAddresses({ db }: Workplace): Promise<string[]> {
  const addresses = [await originOf(db.kernel), ...(await db.peers()).map(({ address }) => address)]
  return [...new Set(addresses.filter((address) => address !== undefined))]
}

/** Text in the graph can talk an agent into anything, so it can't name a new URL or file for the graph to go to. */
async function choose(
  given: string | undefined,
  named: Peer[],
  known: string[],
  workplace: Workplace,
): Promise<Peer[]> {
  const remedy = 'Whoever starts `weft mcp` can name one with --peer.'
  if (given === undefined) {
    if (named.length + known.length === 0) throw new WeftError('NOT_FOUND', `This replica has no peer yet. ${remedy}`)
    return named.length > 0 ? named : Promise.all(known.map((address) => workplace.peerNamed(address)))
  }
  const peer = await workplace.peerNamed(given)
  const allowed = [...named.flatMap(({ address }) => address ?? []), ...known]
  // The one that was named may carry credentials, which its address leaves out.
  const same = named.find(({ address }) => address !== undefined && address === peer.address)
  if (peer.isLocal || allowed.includes(peer.address ?? '')) return [same ?? peer]
  const choices = allowed.length > 0 ? `Its peers are ${[...new Set(allowed)].map(quote).join(', ')}.` : 'It has none.'
  throw new WeftError('NOT_ALLOWED', `${quote(given)} is not a peer of this replica. ${choices} ${remedy}`)
}
