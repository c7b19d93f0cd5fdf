import type { Command } from 'commander'
import { type ResultFormat, ROW_FORMATS } from '../../formats/results/formats.ts'
import type { Peer } from '../../replica/peers.ts'
import type { Replica } from '../../replica/replica.ts'
import { requireOrigin, syncWith } from '../../replica/sync.ts'
import { peerNamed } from '../channel/held-peer.ts'
import type { Context } from '../context.ts'
import { counted } from '../history/report.ts'
import { linkablePeer, stayLinked } from '../links.ts'
import { formatOption, printRecord } from '../printing.ts'
import { sizeText, withProgress } from '../transfer.ts'

interface Options {
  readonly live?: boolean
  readonly format: ResultFormat | 'text'
}

export function sync(command: Command, context: Context): void {
  command
    .argument('[peer]', "a replica's folder, a bundle file or a URL (default: the peer that this was cloned from)")
    .option('--live', 'stay connected until Ctrl-C, and reconnect when the link breaks')
    .addOption(formatOption(['text', ...ROW_FORMATS]))
    .action(async (given: string | undefined, { live, format }: Options) => {
      const named = async (db: Replica) => given ?? requireOrigin(db.kernel)
      if (live) {
        const { holdReplica } = await import('../channel/holder.ts')
        return holdReplica(context, async (db) => stayLinked(context, db, await linkablePeer(context, await named(db))))
      }
      const report = await context.withReplica(async (db) =>
        syncOnce(context, db, await peerNamed(context, await named(db))),
      )
      return format === 'text' ? printReport(context, report) : printRecord(context, report, format)
    })
}

async function syncOnce(context: Context, db: Replica, peer: Peer) {
  const { signal } = context
  const held = async () =>
    (await db.quarantine()).map(({ kind, id, key, commit, rule }) => JSON.stringify([kind, id, key, commit, rule]))
  const heldBefore = new Set(await held())
  const since = db.heads
  const result = await withProgress(context, (onProgress) => syncWith(db.kernel, peer, { signal, onProgress }))
  if (result.received === 0) return { ...result, quarantined: 0, conflicts: 0 }
  const quarantined = (await held()).filter((entry) => !heldBefore.has(entry)).length
  return { ...result, quarantined, conflicts: (await db.conflicts({ since })).length }
}

function printReport(context: Context, report: Awaited<ReturnType<typeof syncOnce>>): void {
  const { sent, received, bytesSent, bytesReceived, quarantined, conflicts } = report
  const moved = `Sent ${counted(sent, 'commit')} and received ${received}`
  context.print(sent + received === 0 ? 'Already in step' : moved, ['dim', ` (${sizeText(bytesSent + bytesReceived)})`])
  if (quarantined > 0) {
    const entries = counted(quarantined, 'entry is', 'entries are')
    context.print(['yellow', `${entries} newly held in quarantine`], ': see `weft quarantine`')
  }
  if (conflicts > 0) context.print(['yellow', counted(conflicts, 'new conflict')], ': see `weft conflicts`')
}
