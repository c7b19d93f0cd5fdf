import { relative } from 'node:path'
import type { Command } from 'commander'
import { abbreviate } from '../../audit/ledger.ts'
import { WeftError } from '../../core/errors.ts'
import { type Repaired, repair as repairFolder } from '../../replica/repair.ts'
import type { PeerSource } from '../../replica/sync.ts'
import { peerNamed } from '../channel/held-peer.ts'
import type { Context } from '../context.ts'
import { counted, type Line, line, printLines, REPORT_FORMATS, type ReportFormat } from '../history/report.ts'
import { formatOption, printRecord } from '../printing.ts'
import { withProgress } from '../transfer.ts'

interface Flags {
  readonly from?: string
  readonly format: ReportFormat
}

export function repair(command: Command, context: Context): void {
  command
    .argument('[peer]', 'the same as --from')
    .option('--from <peer>', "get lost commits back from a replica's folder, a bundle file or a URL")
    .addOption(formatOption(REPORT_FORMATS))
    .action(async (operand: string | undefined, { from, format }: Flags) => {
      if (operand !== undefined && from !== undefined) command.error('error: name one peer')
      if (context.host.replica)
        throw new WeftError('LOCKED', 'A running process holds the replica. Stop it before repairing.')
      const given = from ?? operand
      const peer = given === undefined ? undefined : await peerNamed(context, given)
      const options = { from: peer as PeerSource<never> | undefined, signal: context.signal, onWarning: context.warn }
      const result = await withProgress(context, (onProgress) =>
        repairFolder(context.folder, { ...options, onProgress }),
      )
      if (format === 'text') await printLines(context, resultLines(result, context.host.cwd))
      else await printRecord(context, { ...result }, format)
      warnOfLoss(context, result)
    })
}

function* resultLines({ copy, saved, received }: Repaired, cwd: string): Generator<Line> {
  const outcome = copy === null ? 'The files are sound' : 'Repaired'
  const fetched = received > 0 ? `, and received ${received.toLocaleString('en-US')}` : ''
  yield line(0, ['green', outcome], `: kept ${counted(saved, 'commit')}${fetched}.`)
  if (copy === null) return
  yield line(0, `The damaged files are in ${relative(cwd, copy)}.`)
  yield line(0, 'Tokens and unused invites were not kept.')
}

function warnOfLoss(context: Context, { stranded, missing }: Repaired): void {
  if (stranded === 0 && missing.length === 0) return
  const lost = missing.length > 0 ? `: it once reached ${missing.map(abbreviate).join(' and ')}` : ''
  context.warn(`The history is shorter than it was${lost}.`)
  if (stranded > 0) context.tell(`${counted(stranded, 'whole commit builds', 'whole commits build')} on what is lost.`)
  context.tell('Get the rest back with `weft repair --from PEER`, from a peer or a bundle.')
}
