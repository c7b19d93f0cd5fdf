import { type AnswerTerms, answer } from '../sync/protocol.ts'
import type { Channel, Run, SyncResult } from '../sync/transport.ts'
import { redeem } from './invite.ts'
import type { Kernel } from './kernel.ts'

/** Answers a peer that has opened a channel to this replica, until the sync is over. */
export function answerPeer(
  kernel: Kernel,
  channel: Channel,
  run: Run,
  terms: Omit<AnswerTerms, 'redeem'> = {},
): Promise<SyncResult> {
  return answer(kernel, channel, run, { ...terms, redeem: (key, claim) => redeem(kernel, key, claim) })
}
