import { quote } from '../../core/arguments.ts'
import { WeftError } from '../../core/errors.ts'

export const TOKEN_ROLES = ['read', 'write', 'admin'] as const

/** `write` may also change data. `admin` may also change the schema, manage tokens, and stop anyone's transaction. */
export type TokenRole = (typeof TOKEN_ROLES)[number]

/** Throws NOT_ALLOWED unless the token has this role, or a higher one. */
export function checkTokenRole({ name, role }: { name: string; role: TokenRole }, needed: TokenRole): void {
  if (TOKEN_ROLES.indexOf(role) >= TOKEN_ROLES.indexOf(needed)) return
  const problem = `This needs a token with the role ${needed}, and the token ${quote(name)} has the role ${role}.`
  throw new WeftError('NOT_ALLOWED', `${problem} Make one with \`weft token create\`.`)
}
