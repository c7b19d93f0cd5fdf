import { type Command, Option } from 'commander'
import { abbreviate } from '../../audit/ledger.ts'
import { quote } from '../../core/arguments.ts'
import type { Tag } from '../../replica/tags.ts'
import type { Context } from '../context.ts'
import { line, printLines, REPORT_FORMATS, type ReportFormat } from '../history/report.ts'
import { formatOption, printRows } from '../printing.ts'

interface Flags {
  readonly delete?: boolean
  readonly force?: boolean
  readonly message?: string
  readonly format: ReportFormat
}

export function tag(command: Command, context: Context): void {
  command
    .argument('[name]', 'without it, the tags are listed')
    .argument('[version]', 'the version to name (default: HEAD)')
    .option('--force', 'move the tag if it exists')
    .addOption(new Option('--delete', 'take the name away').conflicts('force'))
    .option('-m, --message <text>', "the commit's message")
    .addOption(formatOption(REPORT_FORMATS))
    .action((name: string | undefined, at: string | undefined, { delete: deletes, force, message, format }: Flags) => {
      if (deletes && (name === undefined || at !== undefined))
        command.error("error: --delete takes a tag's name, and no version")
      return context.withReplica(async (db) => {
        if (name === undefined) return printTags(context, db.tags(), format)
        if (deletes) {
          await db.removeTag(name, { message })
          return context.tell(`Deleted the tag ${quote(name)}.`)
        }
        await db.tag(name, { at, force, message })
        await printTags(
          context,
          db.tags().filter((each) => each.name === name),
          format,
        )
      })
    })
}

async function printTags(context: Context, rows: readonly Tag[], format: ReportFormat): Promise<void> {
  if (format !== 'text') return printRows(context, { columns: ['name', 'heads'], rows }, format)
  if (rows.length === 0) context.tell('There are no tags. `weft tag NAME` names the present version.')
  await printLines(
    context,
    rows.map(({ name, heads }) => line(0, ['yellow', heads.map(abbreviate).join(',')], `  ${name}`)),
  )
}
