import type { Command } from 'commander'
import type { Difference, ShownCommit } from '../../audit/diff.ts'
import { diffRows } from '../../audit/diff-rows.ts'
import { abbreviate } from '../../audit/ledger.ts'
import { diff as diffVersions, show as showCommit } from '../../replica/audit.ts'
import type { Context } from '../context.ts'
import { messageLines, otherOpLines } from '../history/commit-lines.ts'
import { differenceLines, STAT_COLUMNS, statLines, statRows } from '../history/difference-lines.ts'
import { Names } from '../history/names.ts'
import { exactly, type Line, line, printLines, REPORT_FORMATS, type ReportFormat, timeText } from '../history/report.ts'
import { formatOption, printRows } from '../printing.ts'

interface DiffFlags {
  readonly stat?: boolean
  readonly format: ReportFormat
}

const STAT = ['--stat', 'only count the changes'] as const
const ROW_COLUMNS = ['kind', 'id', 'change', 'field', 'key', 'before', 'after']
const OBJECT_COLUMNS = ['kind', 'id', 'change', 'keys', 'before', 'after']

export function diff(command: Command, context: Context): void {
  command
    .argument('<from>', 'a version: a hash, a tag, HEAD~3, or a time')
    .argument('[to]', 'another', 'HEAD')
    .option(...STAT)
    .addOption(formatOption(REPORT_FORMATS))
    .action(async (from: string, to: string, flags: DiffFlags) => {
      const [differences, names] = await context.withReplica(
        async (db) => [await diffVersions(db.kernel, from, to, exactly), new Names(db)] as const,
      )
      await printDifferences(context, differences, names, flags)
      if (differences.length === 0 && flags.format === 'text') context.tell('The two versions show the same graph.')
    })
}

export function show(command: Command, context: Context): void {
  command
    .argument('[commit]', 'a hash, or a version, of which the newest commit is shown', 'HEAD')
    .option(...STAT)
    .addOption(formatOption(REPORT_FORMATS))
    .action(async (version: string, flags: DiffFlags) => {
      const { format, stat } = flags
      const [commit, names] = await context.withReplica(
        async (db) => [await showCommit(db.kernel, version, exactly), new Names(db)] as const,
      )
      if (!stat && (format === 'json' || format === 'jsonl'))
        return printRows(context, { columns: Object.keys(commit), rows: [commit] }, format)
      if (format === 'text') await printLines(context, headerLines(commit, names))
      await printDifferences(context, commit.changes, names, flags)
    })
}

function printDifferences(
  context: Context,
  differences: Difference<unknown>[],
  names: Names,
  { stat, format }: DiffFlags,
): Promise<void> {
  if (format === 'text') return printLines(context, stat ? statLines(differences) : differenceLines(differences, names))
  if (stat) return printRows(context, { columns: STAT_COLUMNS, rows: statRows(differences) }, format)
  if (format === 'json' || format === 'jsonl')
    return printRows(context, { columns: OBJECT_COLUMNS, rows: differences }, format)
  return printRows(context, { columns: ROW_COLUMNS, rows: [...diffRows(differences)] }, format)
}

function* headerLines(commit: ShownCommit<unknown>, names: Names): Generator<Line> {
  const { hash, parents, author, authorName, actor, time, message, counts, ops, changes } = commit
  const field = (name: string, text: string) => line(0, ['dim', name.padEnd(9)], text)
  yield line(0, ['dim', 'commit   '], ['yellow', hash])
  if (parents.length > 0) yield field(parents.length === 1 ? 'parent' : 'parents', parents.map(abbreviate).join(' '))
  if (authorName !== null) yield field('author', authorName)
  yield field('key', author)
  if (actor !== null) yield field('for', actor)
  yield field('time', timeText(time))
  if (!counts) yield line(0, ['red', 'A revoke has undone this commit: none of it counts.'])
  if (message) yield* [line(0), ...messageLines(message, 2)]
  yield line(0)
  const others = otherOpLines(ops, names)
  yield* others
  if (others.length + changes.length === 0)
    yield line(0, ['dim', 'It changed nothing in the graph that its author saw.'])
}
