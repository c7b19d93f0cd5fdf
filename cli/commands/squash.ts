import type { Command } from 'commander'
import { abbreviate } from '../../audit/ledger.ts'
import type { Context } from '../context.ts'
import { counted, line, printLines } from '../history/report.ts'

export function squash(command: Command, context: Context): void {
  command.argument('<dir>', 'a new or empty folder').action(async (dir: string) => {
    const { id, nodes, edges } = await context.withReplica((db) =>
      db.squash(context.path(dir), { signal: context.signal }),
    )
    await printLines(context, [
      line(
        0,
        `Started graph ${abbreviate(id)} in ${dir}, with ${counted(nodes, 'node')} and ${counted(edges, 'edge')}.`,
      ),
      line(0, "It doesn't sync with the old graph: each member clones it anew."),
      line(0, 'The old replicas and bundles hold all history until you delete them.'),
    ])
  })
}
