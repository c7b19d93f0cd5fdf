import type { Command } from 'commander'
import { fromValue } from '../../core/convert.ts'
import { elementToValue } from '../../core/schema-codec.ts'
import type { SchemaDefinition } from '../../core/schema-definition.ts'
import { pathOf, type SchemaElement } from '../../core/schema-elements.ts'
import { readJson } from '../../formats/json/values.ts'
import type { ResultFormat } from '../../formats/results/formats.ts'
import { cypherText } from '../../formats/text.ts'
import { defaultSubcommand } from '../arguments.ts'
import type { Context } from '../context.ts'
import { sourceNamed } from '../input.ts'
import { formatOption, printRecord, printRows } from '../printing.ts'

export function schema(command: Command, context: Context): void {
  defaultSubcommand(command, 'show')
    .description('List the schema. As JSON, it is what `weft schema apply` takes')
    .addOption(formatOption())
    .action(({ format }: { format: ResultFormat }) =>
      context.withReplica((db) => {
        if (format === 'json') return printRecord(context, db.schema(), format)
        const elements = db.kernel
          .read()
          .ontology.value.elements.toSorted((a, b) => placeOf(a).localeCompare(placeOf(b), 'en'))
        if (elements.length === 0 && format === 'table')
          return context.tell('This graph has no schema, so any label and property is allowed.')
        return printRows(context, { columns: ['kind', 'name', 'definition'], rows: elements.map(rowOf) }, format)
      }),
    )

  command
    .command('apply')
    .description("Bring the schema in line with a file. It drops nothing that the file doesn't name")
    .argument('<file>', 'JSON, as db.defineSchema takes it, or - for standard input')
    .option('--quarantine', 'hold back the data that breaks it, instead of refusing')
    .option('-m, --message <text>', "the commit's message")
    .action((file: string, options: { quarantine?: boolean; message?: string }) =>
      context.withReplica(async (db) => {
        const before = db.heads.join()
        await db.defineSchema(await readDefinition(context, file), options)
        context.print(
          db.heads.join() === before
            ? 'The schema is already so.'
            : `Changed the schema in commit ${db.heads[0].slice(0, 12)}.`,
        )
        const held = (await db.quarantine()).length
        if (held > 0) context.tell(`Entries in quarantine: ${held}. \`weft quarantine\` lists them.`)
      }),
    )
}

async function readDefinition(context: Context, file: string): Promise<SchemaDefinition> {
  return fromValue(await readJson(sourceNamed(context, file)), 'auto') as SchemaDefinition
}

/** Puts each type's rules straight after it. */
function placeOf(element: SchemaElement): string {
  if (element.kind === 'mode') return '0'
  if (element.kind !== 'type' && element.kind !== 'property') return `3 ${pathOf(element).join(' ')}`
  return `${element.entity === 'node' ? 1 : 2} ${pathOf(element).slice(2).join(' ')}`
}

function rowOf(element: SchemaElement) {
  if (element.kind === 'mode') return { kind: 'mode', name: null, definition: element.mode }
  const named = 'name' in element
  const shownElsewhere = named ? ['kind', 'name'] : ['kind', 'entity', 'label', 'key']
  const fields = [...elementToValue(element)].filter(
    ([key, value]) => !shownElsewhere.includes(key) && !(key === 'additional' && value),
  )
  return {
    kind: element.kind === 'type' ? `${element.entity} type` : element.kind,
    name: named ? element.name : pathOf(element).slice(2).join('.'),
    definition: fields
      .sort(([a], [b]) => Number(b === 'type') - Number(a === 'type') || a.localeCompare(b, 'en'))
      .map(([key, value]) => `${key}: ${cypherText(value)}`)
      .join(', '),
  }
}
