import { platform } from '#platform'
import { equalBytes, fromHex, toHex } from '../core/bytes.ts'
import { encode } from '../core/cbor.ts'
import { WeftError } from '../core/errors.ts'
import { type PublicKey, verify } from '../core/signature.ts'
import { DIFFERENT_GRAPHS_REMEDY, differentGraphs } from '../oplog/admission.ts'
import type { Log } from '../oplog/log.ts'
import { type Invite, sealOf } from './invite.ts'
import { type Claim, type Message, type MessageOf, outOfTurn, type ShownGrant } from './messages.ts'
import { Refusal } from './refusal.ts'
import { grantsToShow } from './standing.ts'

//   caller                      answerer
//     hello      ------------>            names a key, and a graph in a form that only its holders recognize
//                <------------  challenge
//     proof      ------------>            the answerer now checks the caller's standing
//                <------------  welcome   the caller now checks the answerer's

export type Side = 'caller' | 'answerer'

/** A peer that has proved its key. Whether it is a member is still to be checked. */
export interface ProvenPeer {
  readonly key: PublicKey
  readonly graphId: Uint8Array
  readonly grants: readonly ShownGrant[]
  readonly claim: Claim | null
  readonly live: boolean
}

/** With `peer`, the handshake is over, and `reply` is sent only if that peer is let in. */
export interface Step {
  readonly reply?: Message
  readonly peer?: ProvenPeer
}

/** Does no I/O. `step` throws the reason for a refusal. */
export interface Handshake {
  readonly side: Side
  readonly opening?: Message
  step(message: Message): Step
}

interface Party {
  readonly key: PublicKey
  readonly nonce: Uint8Array
}

export interface Call {
  readonly live: boolean
  readonly invite?: Invite
  /** The name to ask for with the invite. */
  readonly name?: string
}

export function callerHandshake(log: Log, nonce: Uint8Array, { live, invite, name }: Call): Handshake {
  const { identity } = log
  const caller = { key: identity.key, nonce }
  // A clone may not know yet which graph it will get.
  const named = log.dag.size > 0 ? log.graphId : (invite?.graphId ?? null)
  if (named && invite && !equalBytes(named, invite.graphId)) throw differentGraphs(toHex(named), toHex(invite.graphId))
  let answerer: Party | undefined

  function onChallenge(challenge: MessageOf<'challenge'>): Step {
    if (invite && challenge.key !== invite.issuer) {
      const problem = 'The replica at this address is not the one that made the invite, and no other can redeem it.'
      throw new WeftError('INVALID_INVITE', `${problem} Ask for an invite from the replica that is served there.`)
    }
    answerer = challenge
    const signature = identity.sign('weft/handshake', transcript(named, caller, answerer, 'caller'))
    const claim = invite ? { id: invite.id, seal: sealOf(invite.signature, caller.key), name: name ?? null } : null
    return { reply: { kind: 'proof', signature, grants: grantsToShow(log), claim } }
  }

  function onWelcome({ signature, grants, graphId }: MessageOf<'welcome'>, from: Party): Step {
    checkProof(from.key, signature, transcript(named ?? graphId, caller, from, 'answerer'))
    return { peer: { key: from.key, graphId: named ?? graphId, grants, claim: null, live } }
  }

  return {
    side: 'caller',
    opening: { kind: 'hello', ...caller, graphTag: named && graphTag(named, nonce), live },
    step(message) {
      if (message.kind === 'challenge' && !answerer) return onChallenge(message)
      if (message.kind === 'welcome' && answerer) return onWelcome(message, answerer)
      throw outOfTurn(message.kind)
    },
  }
}

/** `isOwnCall` tells by its nonce whether a hello comes from this very replica. */
export function answererHandshake(log: Log, nonce: Uint8Array, isOwnCall: (nonce: Uint8Array) => boolean): Handshake {
  const { identity, graphId } = log
  const answerer = { key: identity.key, nonce }
  let caller: MessageOf<'hello'> | undefined

  function onHello(hello: MessageOf<'hello'>): Step {
    if (isOwnCall(hello.nonce)) throw syncWithItself()
    if (hello.graphTag && !equalBytes(hello.graphTag, graphTag(graphId, hello.nonce))) {
      throw new WeftError('DIFFERENT_GRAPH', `These are different graphs. ${DIFFERENT_GRAPHS_REMEDY}`)
    }
    caller = hello
    return { reply: { kind: 'challenge', ...answerer } }
  }

  function onProof({ signature, grants, claim }: MessageOf<'proof'>, from: MessageOf<'hello'>): Step {
    checkProof(from.key, signature, transcript(from.graphTag && graphId, from, answerer, 'caller'))
    const own = identity.sign('weft/handshake', transcript(graphId, from, answerer, 'answerer'))
    return {
      reply: { kind: 'welcome', signature: own, grants: grantsToShow(log), graphId },
      peer: { key: from.key, graphId, grants, claim, live: from.live },
    }
  }

  return {
    side: 'answerer',
    step(message) {
      if (message.kind === 'hello' && !caller) return onHello(message)
      if (message.kind === 'proof' && caller) return onProof(message, caller)
      throw outOfTurn(message.kind)
    },
  }
}

export function syncWithItself(): WeftError {
  return new WeftError('INVALID_ARGUMENT', "A replica can't sync with itself. Name another replica of the same graph.")
}

function graphTag(graphId: Uint8Array, nonce: Uint8Array): Uint8Array {
  return platform.sha256(encode(['weft/graph', graphId, nonce]))
}

/** The side is signed too: a copied folder has the same key, so a proof that is sent back must not pass. */
function transcript(graphId: Uint8Array | null, caller: Party, answerer: Party, side: Side) {
  return [graphId, fromHex(caller.key), fromHex(answerer.key), caller.nonce, answerer.nonce, side]
}

function checkProof(key: PublicKey, signature: Uint8Array, fields: ReturnType<typeof transcript>): void {
  if (verify(key, signature, 'weft/handshake', fields)) return
  const problem = "doesn't hold for this connection. It was replayed, sent back, or made with another key."
  throw new Refusal('BAD_SIGNATURE', `The peer's proof of its key ${problem}`, `Your proof ${problem}`)
}
