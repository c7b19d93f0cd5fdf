import { type Command, Option } from 'commander'
import { quote } from '../../core/arguments.ts'
import type { ResultFormat } from '../../formats/results/formats.ts'
import { TOKEN_ROLES, type TokenRole } from '../../serve/access/roles.ts'
import { TOKEN_LIFE_MS, Tokens } from '../../serve/access/tokens.ts'
import { defaultSubcommand, timeMs } from '../arguments.ts'
import type { Context } from '../context.ts'
import { formatOption, printRows } from '../printing.ts'

interface CreateFlags {
  readonly name?: string
  readonly role: TokenRole
  readonly expires: number
}

const COLUMNS = ['id', 'name', 'role', 'created', 'expires', 'status']

export function token(command: Command, context: Context): void {
  const withTokens = <T>(work: (tokens: Tokens) => T | Promise<T>) =>
    context.withReplica(async (db) => work(await Tokens.of(db.kernel)))

  defaultSubcommand(command, 'list')
    .description('list the tokens, without their secrets')
    .addOption(formatOption())
    .action(async ({ format }: { format: ResultFormat }) => {
      const rows = await withTokens((tokens) => tokens.list())
      if (rows.length > 0 || format !== 'table') return printRows(context, { columns: COLUMNS, rows }, format)
      context.tell('There are no tokens. `weft token create NAME` makes one.')
    })

  const expires = new Option('--expires <time>', 'for how long it can be used, such as 30m, 12h or 365d')
  const create = command
    .command('create')
    .description('make a token, and print it this once')
    .argument('[name]', 'recorded in the commits that it makes')
    .option('--name <name>', 'the same as the argument')
    .addOption(new Option('--role <role>', 'what it may do').choices(TOKEN_ROLES).default('read'))
    .addOption(expires.argParser(timeMs).default(TOKEN_LIFE_MS, '90d'))
    .action(async (given: string | undefined, flags: CreateFlags): Promise<void> => {
      const name = given ?? flags.name
      if (name === undefined || name !== (flags.name ?? name)) return create.error('error: give the token one name')
      const { role, expires: expiresIn } = flags
      const { secret, info } = await withTokens((tokens) => tokens.create({ name, role, expiresIn }))
      context.print(secret)
      context.tell(
        `The token ${info.id} has the role ${role} until ${info.expires.toISOString()}. It is not shown again.`,
      )
    })

  command
    .command('revoke')
    .description('end a token, and stop what it is running')
    .argument('<token>', 'the token, its id, or a name for all that have it')
    .action(async (which: string) => {
      for (const { id, name } of await withTokens((tokens) => tokens.revoke(which))) {
        context.tell(`Revoked the token ${id}, named ${quote(name)}.`)
      }
    })
}
