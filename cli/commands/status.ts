import type { Command } from 'commander'
import type { ResultFormat } from '../../formats/results/formats.ts'
import { nameOf } from '../../replica/members.ts'
import type { PeerStatus } from '../../replica/peer-book.ts'
import type { Replica } from '../../replica/replica.ts'
import type { Context } from '../context.ts'
import { formatOption, printRecord } from '../printing.ts'

export function status(command: Command, context: Context): void {
  command.addOption(formatOption()).action(async ({ format }: { format: ResultFormat }) => {
    const record = await context.withReplica(statusOf)
    const peers = record.peers.length === 0 ? null : record.peers.map(peerLine)
    await printRecord(context, format === 'table' ? { ...record, peers } : record, format)
  })
}

async function statusOf(db: Replica) {
  const { kernel } = db
  const quarantine = await db.quarantine()
  const { nodes, edges } = kernel.read()
  return {
    id: db.id,
    key: db.key,
    name: nameOf(kernel, db.key),
    role: kernel.log.members.roleOf(db.key) ?? null,
    heads: db.heads,
    commits: kernel.log.dag.size,
    nodes: nodes.count,
    edges: edges.count,
    quarantine: quarantine.length,
    digest: await db.digest(),
    peers: await db.peers(),
  }
}

function peerLine({ address, unsent, lastSynced, problem }: PeerStatus): string {
  const synced = lastSynced ? `last in step ${lastSynced.toISOString().replace(/\.\d+/, '')}` : 'never in step'
  return `${address}: ${unsent} unsent, ${synced}${problem ? `. ${problem}` : ''}`
}
