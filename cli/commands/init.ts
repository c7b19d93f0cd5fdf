import type { Command } from 'commander'
import { openKernel } from '../../replica/open.ts'
import type { Context } from '../context.ts'
import { readText } from '../input.ts'

interface Options {
  readonly name?: string
  readonly open?: boolean
  readonly identity?: string
}

export function init(command: Command, context: Context): void {
  command
    .argument('[dir]', "the folder, which is made if need be (default: the replica's folder)")
    .option('--name <name>', "what the log calls this replica's key")
    .option('--open', 'let any key write, and not only the members')
    .option('--identity <file>', 'write with the secret key in this file, and not with a new one')
    .action(async (dir: string | undefined, { name, open, identity }: Options) => {
      const folder = dir === undefined ? context.folder : context.path(dir)
      const secret = identity === undefined ? undefined : (await readText(context, identity)).trim()
      const access = open ? 'open' : 'members'
      const kernel = await openKernel(folder, { create: true, name, access, identity: secret }, true)
      const id = kernel.log.dag.hashOf(0)
      await kernel.close()
      context.print(`Started the graph ${id.slice(0, 12)} in ${dir ?? folder}`)
    })
}
