import { type Command, Option } from 'commander'
import { ROLES, type Role } from '../../core/roles.ts'
import { INVITE_LIFE_MS, servedAt } from '../../replica/invite.ts'
import { DEFAULT_HOST, DEFAULT_PORT } from '../../serve/options.ts'
import { timeMs } from '../arguments.ts'
import type { Context } from '../context.ts'

interface Options {
  readonly role: Role
  readonly url?: string
  readonly name?: string
  readonly expires: number
}

export function invite(command: Command, context: Context): void {
  const expires = new Option('--expires <time>', 'for how long it can be used, such as 30m, 12h or 7d')
  command
    .addOption(new Option('--role <role>', "the newcomer's role").choices(ROLES).default('writer'))
    .option('--url <url>', 'where the newcomer will reach this replica (default: where it is being served)')
    .option('--name <name>', 'what the log will call the newcomer (default: the name given to clone)')
    .addOption(expires.argParser(timeMs).default(INVITE_LIFE_MS, '7d'))
    .action(async ({ role, url, name, expires: expiresIn }: Options) => {
      await context.withReplica(async (db) => {
        const served = servedAt.get(db.kernel)?.[0]
        const address = url ?? served ?? `http://${DEFAULT_HOST}:${DEFAULT_PORT}`
        context.print(await db.invite({ role, url: address, name, expiresIn }))
        context.tell(`Whoever first runs \`weft clone URL DIR\` with it gets the role ${role}. Pass it on in private.`)
        if (!served) context.tell('It works only while this replica is served at that address: run `weft serve`.')
      })
    })
}
