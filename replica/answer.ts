import { type AnswerTerms, answer } from '../sync/protocol.ts'
import type { Channel, Run, SyncResult } from '../sync/transport.ts'
import { redeem } from './invite.ts'
import type { Kernel } from './kernel.ts'
import { PeerEntry } from './peer-book.ts'

/** Answers a peer that has opened a channel to this replica, until the sync is over. */
export function answerPeer(
  kernel: Kernel,
  channel: Channel,
  run: Run,
  terms: Omit<AnswerTerms, 'redeem'> = {},
): Promise<SyncResult> {
  return answer(kernel, channel, run, { ...terms, redeem: (key, claim) => redeem(kernel, key, claim) })
}

/** As `answerPeer`, for a replica on this machine. If this one has called it at `place` before, it notes the sync too. */
export async function answerNeighbor(
  kernel: Kernel,
  place: string | undefined,
  channel: Channel,
  run: Run,
  terms: Omit<AnswerTerms, 'redeem'>,
): Promise<SyncResult> {
  const result = await answerPeer(kernel, channel, run, terms)
  const entry = await new PeerEntry(kernel, place).load()
  if (entry.status.lastSynced) {
    entry.stored.load(run.stored.save())
    await entry.save()
  }
  return result
}
