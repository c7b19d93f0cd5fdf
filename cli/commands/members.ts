import { Argument, type Command, Option } from 'commander'
import { didYouMean, quote } from '../../core/arguments.ts'
import { WeftError } from '../../core/errors.ts'
import { ROLES, type Role } from '../../core/roles.ts'
import type { PublicKey } from '../../core/signature.ts'
import type { ResultFormat } from '../../formats/results/formats.ts'
import type { Replica } from '../../replica/replica.ts'
import type { Context } from '../context.ts'
import { formatOption, printRows } from '../printing.ts'

const WHO = "a public key; or a member's name, or the start of its key"
const MESSAGE = ['-m, --message <text>', "the commit's message"] as const

export function members(command: Command, context: Context): void {
  command
    .option('--former', 'also list the keys that hold no role any more')
    .addOption(formatOption())
    .action(async ({ former, format }: { former?: boolean; format: ResultFormat }) => {
      const listed = await context.withReplica((db) => db.members({ former }))
      // A whole key would leave a table no room, and the commands take the start of one.
      const rows = listed.map((member) => ({
        ...member,
        key: format === 'table' ? member.key.slice(0, 16) : member.key,
      }))
      await printRows(context, { columns: ['name', 'role', 'key'], rows }, format)
    })
}

export function grant(command: Command, context: Context): void {
  command
    .argument('<key>', WHO)
    .addArgument(new Argument('<role>', 'the role; an owner is one for good').choices(ROLES))
    .option('--name <name>', 'what the log calls the key')
    .option(...MESSAGE)
    .action((who: string, role: Role, options: { name?: string; message?: string }) =>
      context.withReplica(async (db) => {
        const key = keyOf(db, who)
        await db.grant(key, role, options)
        context.print(standingOf(db, key))
      }),
    )
}

interface RevokeFlags {
  readonly after?: string
  readonly keep?: Role
  readonly withdraw?: boolean
  readonly message?: string
}

export function revoke(command: Command, context: Context): void {
  command
    .argument('<key>', WHO)
    .option('--after <version>', 'also undo what the key wrote after this commit')
    .addOption(new Option('--keep <role>', 'leave it this lower role').choices(['reader', 'writer']))
    .addOption(new Option('--withdraw', 'take back its newest revoke').conflicts(['after', 'keep']))
    .option(...MESSAGE)
    .action((who: string, { withdraw, ...options }: RevokeFlags) =>
      context.withReplica(async (db) => {
        const key = keyOf(db, who)
        await (withdraw ? db.withdrawRevoke(key, options) : db.revoke(key, options))
        context.print(standingOf(db, key))
        const count = db.kernel.log.members.voided.size
        if (count > 0) context.tell(`Commits that don't count: ${count}. \`weft quarantine\` lists what they wrote.`)
        if (!withdraw)
          context.tell('Each peer applies this once it has synced. The key keeps what it has already read.')
      }),
    )
}

function keyOf(db: Replica, who: string): PublicKey {
  if (/^[0-9a-f]{64}$/i.test(who)) return who.toLowerCase()
  const known = db.members({ former: true })
  const matches = known.filter(({ key, name }) => name === who || (who.length >= 4 && key.startsWith(who)))
  if (matches.length === 1) return matches[0].key
  if (matches.length > 1) {
    const keys = matches.map(({ key }) => key).join('\n  ')
    throw new WeftError('INVALID_ARGUMENT', `${quote(who)} fits several keys. Give one of them:\n  ${keys}`)
  }
  const hint =
    didYouMean(
      who,
      known.flatMap(({ name }) => name ?? []),
    ) || ' For a new member, give the whole key that `weft identity` prints there.'
  throw new WeftError('NOT_FOUND', `No member is called ${quote(who)}, and no member's key starts so.${hint}`)
}

function standingOf(db: Replica, key: PublicKey): string {
  const { name, role } = db.members({ former: true }).find((member) => member.key === key) ?? {}
  const subject = name ? `${quote(name)} (${key.slice(0, 12)})` : key.slice(0, 12)
  return `${subject} now has ${role ? `the role ${role}` : 'no role'}.`
}
