import { platform } from '#platform'
import { checkChoice, checkOptions } from '../core/arguments.ts'
import { equalBytes, toHex } from '../core/bytes.ts'
import { decodeTrusted, encode, wireInteger } from '../core/cbor.ts'
import { MAX_TIME_MS } from '../core/commit.ts'
import { WeftError } from '../core/errors.ts'
import { ROLES, type Role, roleThatGrants, rungOf } from '../core/roles.ts'
import type { PublicKey } from '../core/signature.ts'
import { checkName } from '../core/values.ts'
import { makeInvite, sealOf, tokenOf } from '../sync/invite.ts'
import type { Claim } from '../sync/messages.ts'
import { readServerUrl } from '../sync/websocket.ts'
import type { Kernel } from './kernel.ts'
import { grant } from './members.ts'
import { checkDuration } from './options.ts'
import { checkRole } from './refusals.ts'

export interface InviteOptions {
  /** Default `'writer'`. */
  readonly role?: Role
  /** Where the newcomer will reach this replica. By default, where `serve` is serving it. */
  readonly url?: string
  /** What the log will call the newcomer. By default, the name that it gives to `clone`. */
  readonly name?: string
  /** For how long, in ms, the invite can be used. Default 7 days. */
  readonly expiresIn?: number
}

/** What the issuer keeps of an invite. `key` is the one that it is bound to, once it has been used. */
type StoredInvite = [
  signature: Uint8Array,
  role: Role,
  expiresMs: number | bigint,
  name: string | null,
  key: PublicKey | null,
]

export const INVITE_LIFE_MS = 7 * 24 * 60 * 60 * 1000

/** The addresses at which each replica is being served, oldest first. */
export const servedAt = new WeakMap<Kernel, readonly string[]>()

const keyOf = (id: Uint8Array) => `local/invite/${toHex(id)}`

export async function invite(kernel: Kernel, options: InviteOptions): Promise<string> {
  checkOptions(options, ['role', 'url', 'name', 'expiresIn'], 'invite')
  const { role = 'writer', url = servedAt.get(kernel)?.[0], name = null, expiresIn = INVITE_LIFE_MS } = options
  checkChoice(role, ROLES, 'The option role')
  checkDuration(expiresIn, 'The option expiresIn')
  if (name !== null) checkName(name, 'A name')
  if (url === undefined) {
    const remedy = 'Serve the replica first, or give the address at which it will be served as the option url.'
    throw new WeftError('INVALID_ARGUMENT', `An invite needs an address. ${remedy}`)
  }
  const address = readServerUrl(String(url))
  const { log } = kernel
  return kernel.exclusively(async () => {
    if (!isOpenTo(kernel, role)) checkRole(log, roleThatGrants(role))
    const made = makeInvite(log.identity, log.graphId, role, Math.min(Math.ceil(kernel.now() + expiresIn), MAX_TIME_MS))
    const stored: StoredInvite = [made.signature, role, wireInteger(made.expiresMs), name, null]
    await log.store.write([[keyOf(made.id), encode(stored)]], true)
    return `${address.url}${new URL(address.url).href === address.url ? '' : '/'}#invite=${tokenOf(made)}`
  })
}

/** Binds the invite to the first key that claims it, and grants that key its role. The same key may claim it again. */
export async function redeem(kernel: Kernel, key: PublicKey, claim: Claim): Promise<void> {
  const { log } = kernel
  const refuse = (problem: string) => new WeftError('INVALID_INVITE', `${problem} Ask for a new one.`)
  const bytes = await log.store.get(keyOf(claim.id))
  // Hashed once more, so that the time that comparing takes says nothing of the seal.
  const isSealed = ([signature]: StoredInvite) =>
    equalBytes(platform.sha256(claim.seal), platform.sha256(sealOf(signature, key)))
  if (!bytes || !isSealed(decodeTrusted(bytes) as StoredInvite)) {
    throw refuse('The invite was not made by the replica at this address, and no other can redeem it.')
  }
  if (claim.name !== null) checkName(claim.name, 'A name')
  // Read again with the writer's turn, so that of two keys that claim it at once, one gets it.
  const [, role, , name] = await kernel.exclusively(async () => {
    const stored = decodeTrusted((await log.store.get(keyOf(claim.id))) as Uint8Array) as StoredInvite
    const [signature, role, expiresMs, name, boundTo] = stored
    if (boundTo === key) return stored
    if (boundTo !== null) throw refuse('The invite has been used.')
    if (kernel.now() > expiresMs) throw refuse(`The invite expired at ${new Date(Number(expiresMs)).toISOString()}.`)
    if (!mayGrant(kernel, role) && !isOpenTo(kernel, role))
      throw refuse("The invite's issuer may no longer grant its role.")
    await log.store.write([[keyOf(claim.id), encode([signature, role, expiresMs, name, key])]], true)
    return stored
  })
  // An old invite must not undo a revoke.
  if (holds(kernel, key, role) || log.members.revokesOf(key).length > 0) return
  await grant(kernel, key, role, { name: name ?? claim.name ?? undefined, message: 'Redeem an invite' })
}

/** Whether the key has this role or a higher one. */
export function holds({ log }: Kernel, key: PublicKey, role: Role): boolean {
  const held = log.members.roleOf(key)
  return held !== undefined && rungOf(held) >= rungOf(role)
}

export function mayGrant(kernel: Kernel, role: Role): boolean {
  return holds(kernel, kernel.log.identity.key, roleThatGrants(role))
}

function isOpenTo({ log }: Kernel, role: Role): boolean {
  return log.members.access === 'open' && rungOf(role) <= rungOf('writer')
}
