import type { Command } from 'commander'
import type { ResultFormat } from '../../formats/results/formats.ts'
import { nameOf } from '../../replica/members.ts'
import type { Replica } from '../../replica/replica.ts'
import type { Context } from '../context.ts'
import { formatOption, printRecord } from '../printing.ts'

export function status(command: Command, context: Context): void {
  command.addOption(formatOption()).action(async ({ format }: { format: ResultFormat }) => {
    await printRecord(context, await context.withReplica(statusOf), format)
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
  }
}
