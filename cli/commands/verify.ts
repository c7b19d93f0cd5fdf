import { stat } from 'node:fs/promises'
import type { Command } from 'commander'
import { abbreviate } from '../../audit/ledger.ts'
import type { Problem, Verification } from '../../audit/verify.ts'
import { WeftError } from '../../core/errors.ts'
import { type BundleVerification, type VerifyOptions, verifyBundle, verifyDamaged } from '../../replica/verify.ts'
import { repeated } from '../arguments.ts'
import type { Context } from '../context.ts'
import { counted, type Line, line, printLines, REPORT_FORMATS, type ReportFormat, timeText } from '../history/report.ts'
import { formatOption, printRecord } from '../printing.ts'

export function verify(command: Command, context: Context): void {
  command
    .argument('[file]', 'a bundle to check, in place of the replica')
    .option('--expect <head>', 'fail unless the log holds this commit; may be repeated', repeated)
    .addOption(formatOption(REPORT_FORMATS))
    .action(async (file: string | undefined, { format, ...options }: VerifyOptions & { format: ReportFormat }) => {
      if (file !== undefined && (await stat(context.path(file)).catch(() => undefined))?.isDirectory())
        command.error(`error: that is a folder, and no bundle. To check a replica, run: weft -d ${file} verify`)
      const result = await (file === undefined
        ? verifyReplica(context, options)
        : verifyBundle(context.path(file), options))
      if (format === 'text' || format === 'table') await printLines(context, resultLines(result))
      else await printRecord(context, { ...result }, format)
      const [first] = result.problems
      if (!first) return
      throw new WeftError(
        first.code,
        `The ${file === undefined ? 'replica' : 'bundle'} fails verification${placeOf(first)}.`,
      )
    })
}

function placeOf({ commit, segment }: Problem): string {
  if (segment === null) return commit ? `: it lacks commit ${abbreviate(commit)}` : ''
  return commit ? ` at commit ${abbreviate(commit)}` : ` at segment ${segment}`
}

function verifyReplica(context: Context, options: VerifyOptions): Promise<Verification> {
  return context
    .withReplica((db) => db.verify(options))
    .catch((error) => {
      if (error instanceof WeftError && error.code === 'DAMAGED') return verifyDamaged(context.folder, error, options)
      throw error
    })
}

function* resultLines(result: Verification & Partial<BundleVerification>): Generator<Line> {
  const { ok, commits, problems, heads, digest, forks, skewed, graph, base = [] } = result
  const field = (name: string, hash: string) => line(0, ['dim', name.padEnd(8)], hash)
  const checked = base.length > 0 ? 'hashes, signatures and parents' : 'hashes, signatures, parents and roles'
  if (ok) yield line(0, ['green', 'OK'], `: the ${checked} of ${counted(commits, 'commit')} hold.`)
  else yield line(0, ['red', 'FAILED'], `, after ${counted(commits, 'good commit')}.`)
  for (const { message } of problems) yield line(0, ['red', 'Problem: '], message)
  if (graph) yield field('graph', graph)
  for (const head of heads) yield field('head', head)
  if (digest) yield field('digest', digest)
  if (base.length > 0)
    yield line(
      0,
      `It builds on ${counted(base.length, 'commit')} outside it, so roles are checked only when it is synced.`,
    )
  const who = ({ author, authorName }: { author: string; authorName: string | null }) =>
    authorName ?? `key ${abbreviate(author)}`
  for (const fork of forks) {
    const branches = `${who(fork)} wrote ${fork.commits.map(abbreviate).join(' and ')} on separate branches.`
    yield line(0, ['yellow', 'Fork: '], `${branches} Its folder was copied or restored, or someone else has its key.`)
  }
  for (const skew of skewed) {
    const gap = skew.direction === 'ahead' ? 'which is in the future' : 'well before a commit that it had seen'
    const more = skew.count > 1 ? `, and ${skew.count - 1} more like it` : ''
    yield line(
      0,
      ['yellow', 'Skewed clock: '],
      `${who(skew)} dated ${abbreviate(skew.commit)} ${timeText(skew.time)}, ${gap}${more}.`,
    )
  }
}
