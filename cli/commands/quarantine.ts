import type { Command } from 'commander'
import { quote } from '../../core/arguments.ts'
import type { InputValue } from '../../core/convert.ts'
import type { EntityKind } from '../../core/entities.ts'
import { NONE } from '../../core/key-table.ts'
import { parseScalar } from '../../core/scalars.ts'
import { isList, isMap, SCALAR_TYPES, type Value } from '../../core/values.ts'
import { parseJson } from '../../formats/json/parser.ts'
import { type ResultFormat, ROW_FORMATS } from '../../formats/results/formats.ts'
import type { QuarantineEntry } from '../../replica/quarantine.ts'
import type { Transaction } from '../../replica/transaction.ts'
import { defaultSubcommand } from '../arguments.ts'
import type { Context } from '../context.ts'
import { type Line, line, printLines } from '../history/report.ts'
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
      await printLines(context, entries.flatMap(linesOf))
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
    .argument('<value>', 'JSON, or else text, such as a date; null clears the property')
    .option(...EDGE)
    .action((id: string, key: string, text: string, { edge }: { edge?: boolean }) =>
      repair((tx) =>
        tx[edge ? 'updateEdge' : 'updateNode'](id, { [key]: readValue(tx, edge ? 'edge' : 'node', id, key, text) }),
      ),
    )

  command
    .command('label')
    .description('Give a node a label, even a hidden node')
    .argument('<id>')
    .argument('<label>')
    .option('--remove', 'take the label away instead')
    .action((id: string, label: string, { remove }: { remove?: boolean }) =>
      repair((tx) => (remove ? tx.removeLabel(id, label) : tx.addLabel(id, label))),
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

/** Read as the type that the schema declares, since JSON has no dates, and a string may look like a number. */
function readValue(tx: Transaction, kind: EntityKind, id: string, key: string, text: string): InputValue {
  const { graph } = tx.writer
  const table = graph.table(kind)
  const slot = table.ids.findText(id)
  const declared = slot !== NONE && table.exists(slot) ? tx.writer.rulesOf(table, slot).typeOf(key) : undefined
  const value = jsonOrText(text)
  if (declared === 'string' && value !== null && typeof value !== 'string') return text
  const scalarType = SCALAR_TYPES.find((type) => type === declared)
  return scalarType && typeof value === 'string' ? parseScalar(scalarType, value) : exactInput(value)
}

function jsonOrText(text: string): Value {
  try {
    return parseJson(text)
  } catch {
    return text
  }
}

/** A `Value` is an `InputValue` but for its maps. */
function exactInput(value: Value): InputValue {
  if (isList(value)) return value.map(exactInput)
  return isMap(value) ? Object.fromEntries(Array.from(value, ([key, item]) => [key, exactInput(item)])) : value
}

function linesOf({ kind, id, hidden, rule, commit, author, authorName, reason, remedy }: QuarantineEntry): Line[] {
  const writer = `${authorName === null ? author.slice(0, 12) : quote(authorName)} in ${commit.slice(0, 12)}`
  return [
    line(
      0,
      ['bold', `${kind} ${id}`],
      ['yellow', ` ${hidden ? 'is hidden' : 'has a write held'} (${rule})`],
      ['dim', `, by ${writer}`],
    ),
    line(2, reason),
    line(2, ['dim', remedy]),
    line(0),
  ]
}
