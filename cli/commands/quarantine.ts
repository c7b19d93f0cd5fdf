import type { Command } from 'commander'
import { quote } from '../../core/arguments.ts'
import type { InputValue } from '../../core/convert.ts'
import { type ResultFormat, ROW_FORMATS } from '../../formats/results/formats.ts'
import { escapeControls } from '../../formats/results/width.ts'
import type { QuarantineEntry } from '../../replica/quarantine.ts'
import type { Transaction } from '../../replica/transaction.ts'
import { defaultSubcommand } from '../arguments.ts'
import type { Context } from '../context.ts'
import { formatOption, printRows } from '../printing.ts'

const COLUMNS = ['kind', 'id', 'key', 'value', 'hidden', 'commit', 'author', 'authorName', 'rule', 'reason', 'remedy']
const EDGE = ['--edge', "the id is an edge's, and not a node's"] as const

export function quarantine(command: Command, context: Context): void {
  defaultSubcommand(command, 'list')
    .description('List what is held, who wrote it, the rule that it breaks, and the way out')
    .addOption(formatOption(['text', ...ROW_FORMATS]))
    .action(async ({ format }: { format: ResultFormat | 'text' }) => {
      const entries = await context.withReplica((db) => db.quarantine())
      if (format !== 'text')
        return printRows(
          context,
          { columns: COLUMNS, rows: entries.map((entry) => ({ key: null, value: null, ...entry })) },
          format,
        )
      for (const entry of entries) await printEntry(context, entry)
      const hint = 'Cypher does not see hidden entities: `weft quarantine --help` shows how to mend them by id.'
      if (entries.length === 0) context.tell('Nothing is held.')
      else if (entries.some(({ hidden, rule }) => hidden && rule !== 'revoked')) context.tell(hint)
    })

  const repair = (change: (tx: Transaction) => void) =>
    context.withReplica(async (db) => {
      await db.transaction(change)
      context.print(`Done. Entries left in quarantine: ${(await db.quarantine()).length}.`)
    })

  command
    .command('set')
    .description('Write one property, even of a hidden entity')
    .argument('<id>')
    .argument('<key>')
    .argument('<value>', 'JSON, or else text; null clears the property')
    .option(...EDGE)
    .action((id: string, key: string, text: string, { edge }: { edge?: boolean }) =>
      repair((tx) => tx[edge ? 'updateEdge' : 'updateNode'](id, { [key]: readValue(text) })),
    )

  command
    .command('remove')
    .description('Delete an entity, even a hidden one')
    .argument('<id>')
    .option(...EDGE)
    .action((id: string, { edge }: { edge?: boolean }) =>
      repair((tx) => (edge ? tx.removeEdge(id) : tx.removeNode(id))),
    )

  command
    .command('merge')
    .description('Fold a duplicate node, with its edges, into the one that stays')
    .argument('<duplicate>')
    .argument('<survivor>')
    .action((duplicate: string, survivor: string) => repair((tx) => tx.mergeNodes(duplicate, survivor)))
}

function readValue(text: string): InputValue {
  try {
    return JSON.parse(text)
  } catch {
    return text
  }
}

function printEntry(context: Context, entry: QuarantineEntry): void | Promise<void> {
  const { kind, id, hidden, rule, commit, author, authorName, reason, remedy } = entry
  const writer = `${authorName === null ? author.slice(0, 12) : quote(authorName)} in ${commit.slice(0, 12)}`
  context.print(
    ['bold', `${kind} ${escapeControls(id)}`],
    ['yellow', ` ${hidden ? 'is hidden' : 'has a write held'} (${rule})`],
    ['dim', `, by ${writer}`],
  )
  context.print(`  ${reason}`)
  return context.print(['dim', `  ${remedy}`], '\n')
}
