import { existsSync } from 'node:fs'
import { writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import type { Command } from 'commander'
import { WeftError } from '../../core/errors.ts'
import type { Identity } from '../../core/signature.ts'
import { type ResultFormat, ROW_FORMATS } from '../../formats/results/formats.ts'
import { KEY_FILE, writeKey } from '../../oplog/folder.node.ts'
import { identityFrom } from '../../replica/options.ts'
import { defaultSubcommand } from '../arguments.ts'
import type { Context } from '../context.ts'
import { readText } from '../input.ts'
import { formatOption, printRecord } from '../printing.ts'

export function identity(command: Command, context: Context): void {
  defaultSubcommand(command, 'show')
    .description('Print the public key, which `weft grant` takes')
    .addOption(formatOption(['text', ...ROW_FORMATS]))
    .action(async ({ format }: { format: ResultFormat | 'text' }) => {
      const key = await context.withReplica((db) => db.key)
      await (format === 'text' ? context.print(key) : printRecord(context, { key }, format))
    })

  command
    .command('export')
    .description('Back up the secret key. Whoever has it can write as this replica')
    .argument('[file]', 'a new file, which only you can read (default: print it)')
    .action(async (file: string | undefined) => {
      const secret = await context.withReplica((db) => db.exportIdentity())
      if (file === undefined) return context.print(secret)
      await writeFile(context.path(file), `${secret}\n`, { mode: 0o600, flag: 'wx' }).catch((error) => {
        throw error.code === 'EEXIST'
          ? new WeftError('ALREADY_EXISTS', `'${file}' exists, and may be another key. Choose a new file.`)
          : error
      })
      context.tell(`Wrote the secret key to ${file}. Keep it where only you can read it.`)
    })

  command
    .command('import')
    .description('Write with an exported key from now on')
    .argument('<file>', 'the file that `weft identity export` wrote')
    .option('--replace', "overwrite the replica's present key, which is then lost unless you exported it")
    .action(async (file: string, { replace }: { replace?: boolean }) => {
      if (context.host.replica)
        throw new WeftError('LOCKED', 'A running process holds the replica. Stop it before changing the key.')
      const secret = (await readText(context, file)).trim()
      const imported = identityFrom(secret) as Identity
      // Opened with the new key, so that this also mends a replica whose key file is gone.
      await context.withReplica(
        async (db) => {
          if (!replace && existsSync(join(context.folder, KEY_FILE))) {
            throw new WeftError(
              'ALREADY_EXISTS',
              'This replica has a key. Export it if you still need it, then add --replace.',
            )
          }
          await writeKey(context.folder, imported)
          context.print(
            `This replica now writes as ${db.key.slice(0, 12)}, whose role is ${db.kernel.log.members.roleOf(db.key) ?? 'none'}.`,
          )
        },
        { identity: secret },
      )
    })
}
