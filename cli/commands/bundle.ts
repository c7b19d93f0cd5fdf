import type { Command } from 'commander'
import { writeBundleFile } from '#files'
import { startBundle } from '../../replica/bundle.ts'
import type { Context } from '../context.ts'
import { printChunks } from '../printing.ts'

export function bundle(command: Command, context: Context): void {
  command
    .argument('<file>', 'the file to write, or - for stdout')
    .option(
      '--since <version>',
      'leave out what the reader has: a tag, a hash, a date, or its heads with commas between',
    )
    .action(async (file: string, options: { since?: string }) => {
      await context.withReplica(async (db) => {
        // As a list, in which a head that only the reader has is no error.
        const since = options.since && /^[0-9a-f,]{64,}$/.test(options.since) ? options.since.split(',') : options.since
        const { commits, pieces } = await startBundle(db.kernel, { since }, context.signal)
        if (file === '-') await printChunks(context, pieces)
        else await writeBundleFile(context.path(file), pieces)
        context.tell(`Wrote ${commits} ${commits === 1 ? 'commit' : 'commits'} to ${file === '-' ? 'stdout' : file}`)
      })
    })
}
