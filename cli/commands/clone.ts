import { readFile } from 'node:fs/promises'
import { type Command, Option } from 'commander'
import { ROLES, type Role } from '../../core/roles.ts'
import { cloneKernel } from '../../replica/clone.ts'
import { peerNamed } from '../channel/held-peer.ts'
import type { Context } from '../context.ts'
import { counted } from '../history/report.ts'
import { withProgress } from '../transfer.ts'

interface Options {
  readonly name?: string
  readonly role?: Role
  readonly identity?: string
}

export function clone(command: Command, context: Context): void {
  command
    .argument('<source>', "a replica's folder, a bundle file, an invite or a URL")
    .argument('<dir>', 'a new or empty folder, or one where the same clone was cut short')
    .option('--name <name>', "what the log calls the new replica's key")
    .addOption(new Option('--role <role>', 'the role for a folder to grant (default: writer)').choices(ROLES))
    .option('--identity <file>', 'write with the secret key in this file, and not with a new one')
    .action(async (source: string, dir: string, { name, role, identity }: Options) => {
      const secret = identity === undefined ? undefined : (await readFile(context.path(identity), 'utf8')).trim()
      const peer = await peerNamed(context, source)
      // Held back, as they would be drawn over the progress bar.
      const warnings: string[] = []
      const onWarning = (message: string) => void warnings.push(message)
      const options = { name, role, identity: secret, signal: context.signal, onWarning }
      const kernel = await withProgress(context, (onProgress) =>
        cloneKernel(peer, context.path(dir), { ...options, onProgress }),
      )
      const { dag, members, identity: own } = kernel.log
      const { nodes, edges } = kernel.read()
      const contents = [counted(dag.size, 'commit'), counted(nodes.count, 'node'), counted(edges.count, 'edge')]
      const held = members.roleOf(own.key)
      await kernel.close()
      context.print(
        `Cloned the graph ${dag.hashOf(0).slice(0, 12)} into ${dir}${held ? ` as ${held}` : ''}: `,
        contents.join(', '),
      )
      for (const message of warnings) context.warn(message)
    })
}
