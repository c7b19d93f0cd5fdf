import { equalBytes, randomBytes } from '../core/bytes.ts'
import type { PublicKey } from '../core/signature.ts'
import type { Log } from '../oplog/log.ts'
import { answererHandshake, callerHandshake, type ProvenPeer } from './handshake.ts'
import type { Invite } from './invite.ts'
import { type Claim, NONCE_BYTES } from './messages.ts'
import { Session } from './session.ts'
import { checkStanding } from './standing.ts'
import type { Channel, Run, SyncHost, SyncResult } from './transport.ts'

interface Terms {
  /** Leaves membership unchecked: for a clone by someone who can read the source's folder anyway. */
  readonly trusted?: boolean
}

export interface CallTerms extends Terms {
  readonly invite?: Invite
  /** The name to ask for with the invite. */
  readonly name?: string
}

export interface AnswerTerms extends Terms {
  /** Grants the key the role of the invite that it claims, or throws INVALID_INVITE. */
  redeem(key: PublicKey, claim: Claim): Promise<void>
  onAdmitted?(peer: ProvenPeer): void
}

/** The calls under way, by their nonces. A key can't tell a replica from its copy, but these can. */
const calls = new Map<Uint8Array, Log>()

/** Runs the protocol as the side that opened the channel, and closes it. */
export async function call(host: SyncHost, channel: Channel, run: Run, terms: CallTerms = {}): Promise<SyncResult> {
  const { log } = host
  const { trusted, invite, name } = terms
  const nonce = randomBytes(NONCE_BYTES)
  // An empty log knows no members and has nothing to give away. An invite says whom to expect.
  const unchecked = trusted || log.dag.size === 0
  const recheck = ({ key, grants }: ProvenPeer) => (unchecked ? undefined : checkStanding(log, key, grants))
  calls.set(nonce, log)
  try {
    const handshake = callerHandshake(log, nonce, { live: run.onLive !== undefined, invite, name })
    return await new Session(host, channel, handshake, { admit: recheck, recheck }, run).complete()
  } finally {
    calls.delete(nonce)
    channel.close()
  }
}

/** Runs the protocol as the side that was called, and closes the channel. */
export function answer(host: SyncHost, channel: Channel, run: Run, terms: AnswerTerms): Promise<SyncResult> {
  const { log } = host
  const isOwnCall = (nonce: Uint8Array) => [...calls].some(([own, from]) => from === log && equalBytes(own, nonce))
  const recheck = ({ key, grants }: ProvenPeer) => (terms.trusted ? undefined : checkStanding(log, key, grants))
  const admit = async (peer: ProvenPeer) => {
    if (peer.claim) await terms.redeem(peer.key, peer.claim)
    recheck(peer)
    terms.onAdmitted?.(peer)
  }
  const handshake = answererHandshake(log, randomBytes(NONCE_BYTES), isOwnCall)
  return new Session(host, channel, handshake, { admit, recheck }, run).complete()
}
