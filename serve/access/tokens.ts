import { createHash, randomBytes } from 'node:crypto'
import { checkChoice, checkOptions, didYouMean, invalidArgument, quote } from '../../core/arguments.ts'
import { decodeTrusted, encode, wireInteger } from '../../core/cbor.ts'
import { MAX_TIME_MS } from '../../core/commit.ts'
import { WeftError } from '../../core/errors.ts'
import { checkName } from '../../core/values.ts'
import type { Kernel } from '../../replica/kernel.ts'
import { checkDuration } from '../../replica/options.ts'
import { TOKEN_ROLES, type TokenRole } from './roles.ts'

export interface TokenOptions {
  /** Recorded as the actor of each commit that the token makes. Several tokens may share a name. */
  readonly name: string
  /** Default `'read'`. */
  readonly role?: TokenRole
  /** For how long, in ms, it can be used. Default 90 days. */
  readonly expiresIn?: number
}

/** What a replica knows of a token. The token itself is not kept. */
export interface TokenInfo {
  /** Names the token, and gives no access. */
  readonly id: string
  readonly name: string
  readonly role: TokenRole
  readonly created: Date
  readonly expires: Date
  readonly status: 'valid' | 'expired' | 'revoked'
}

export interface Token {
  readonly id: string
  readonly hash: string
  readonly name: string
  readonly role: TokenRole
  readonly createdMs: number
  readonly expiresMs: number
  /** False for one that ends with the process. */
  readonly stored: boolean
  revoked: boolean
}

type StoredToken = [name: string, role: TokenRole, createdMs: bigint, expiresMs: bigint, revoked: boolean]

const DAY_MS = 24 * 60 * 60 * 1000
export const TOKEN_LIFE_MS = 90 * DAY_MS
/** For how long after its expiry a token is still told apart from one that never was. */
const REMEMBERED_MS = 30 * DAY_MS
const PREFIX = 'local/token/'
const REMEDY = 'Make one with `weft token create`.'

const loaded = new WeakMap<Kernel, Promise<Tokens>>()

/** A replica's tokens, which all its servers share. They are never synced. */
export class Tokens {
  /** Called when one is revoked. They must not throw. */
  readonly revokeListeners = new Set<(token: Token) => void>()
  readonly #byHash = new Map<string, Token>()

  private constructor(private readonly kernel: Kernel) {}

  static of(kernel: Kernel): Promise<Tokens> {
    const tokens = loaded.get(kernel) ?? new Tokens(kernel).#load()
    loaded.set(kernel, tokens)
    return tokens
  }

  /** The only time that the secret is seen. */
  async create(options: TokenOptions, { stored = true } = {}): Promise<{ secret: string; info: TokenInfo }> {
    checkOptions(options, ['name', 'role', 'expiresIn'], 'createToken')
    const { name, role = 'read', expiresIn = TOKEN_LIFE_MS } = options
    checkName(name, "A token's name")
    checkChoice(role, TOKEN_ROLES, "A token's role")
    checkDuration(expiresIn, 'The option expiresIn')
    const secret = `weft_${randomBytes(32).toString('hex')}`
    const hash = hashOf(secret)
    const createdMs = this.kernel.now()
    const expiresMs = Math.min(Math.ceil(createdMs + expiresIn), MAX_TIME_MS)
    const token = { id: idOf(hash), hash, name, role, createdMs, expiresMs, stored, revoked: false }
    await this.#store([token])
    this.#byHash.set(hash, token)
    return { secret, info: this.describe(token) }
  }

  /** Oldest first. */
  list(): TokenInfo[] {
    return [...this.#byHash.values()].sort((a, b) => a.createdMs - b.createdMs).map((token) => this.describe(token))
  }

  /** Takes a token, its id, or a name for all that have it. Throws NOT_FOUND. */
  async revoke(which: string): Promise<TokenInfo[]> {
    if (typeof which !== 'string') throw invalidArgument('What is revoked', "a token, or a token's id or name", which)
    const all = [...this.#byHash.values()]
    const hash = hashOf(which)
    const exact = all.filter((token) => token.hash === hash || token.id === which)
    const chosen = exact.length > 0 ? exact : all.filter(({ name }) => name === which)
    if (chosen.length === 0) {
      const hint = didYouMean(which, new Set(all.map(({ name }) => name))) || ' `weft token list` shows them.'
      throw new WeftError('NOT_FOUND', `No token has the id or name ${quote(which.slice(0, 24))}.${hint}`)
    }
    for (const token of chosen) {
      token.revoked = true
      for (const listener of this.revokeListeners) listener(token)
    }
    await this.#store(chosen)
    return chosen.map((token) => this.describe(token))
  }

  /** Throws INVALID_TOKEN unless it is valid. It is found by its hash, so timing tells nothing of a secret. */
  find(secret: string): Token {
    const token = this.#byHash.get(hashOf(secret))
    if (!token) throw new WeftError('INVALID_TOKEN', `This replica knows no such token. ${REMEDY}`)
    this.check(token)
    return token
  }

  /** Throws INVALID_TOKEN if it has expired or been revoked. */
  check(token: Token): void {
    if (this.statusOf(token) !== 'valid') throw invalidToken(token)
  }

  describe(token: Token): TokenInfo {
    const { id, name, role, createdMs, expiresMs } = token
    return { id, name, role, created: new Date(createdMs), expires: new Date(expiresMs), status: this.statusOf(token) }
  }

  statusOf({ revoked, expiresMs }: Token): TokenInfo['status'] {
    return revoked ? 'revoked' : this.kernel.now() >= expiresMs ? 'expired' : 'valid'
  }

  async #load(): Promise<this> {
    const { store } = this.kernel.log
    const forgotten: [string, null][] = []
    for await (const keys of store.keys(PREFIX)) {
      for (const [i, bytes] of (await store.getMany(keys)).entries()) {
        const [name, role, created, expires, revoked] = decodeTrusted(bytes as Uint8Array) as StoredToken
        const hash = keys[i].slice(PREFIX.length)
        const times = { createdMs: Number(created), expiresMs: Number(expires) }
        if (times.expiresMs + REMEMBERED_MS < this.kernel.now()) forgotten.push([keys[i], null])
        else this.#byHash.set(hash, { id: idOf(hash), hash, name, role, ...times, stored: true, revoked })
      }
    }
    if (forgotten.length > 0) await store.write(forgotten, false)
    return this
  }

  async #store(tokens: readonly Token[]): Promise<void> {
    const writes = tokens
      .filter(({ stored }) => stored)
      .map(({ hash, name, role, createdMs, expiresMs, revoked }) => {
        return [PREFIX + hash, encode([name, role, wireInteger(createdMs), wireInteger(expiresMs), revoked])] as const
      })
    if (writes.length === 0) return
    // Without the writer's turn, so that a revoke need not wait for the transaction that it is meant to stop.
    this.kernel.checkOpen()
    await this.kernel.log.store.write(writes, true)
  }
}

/** The refusal for a token that has expired or been revoked. */
export function invalidToken({ name, revoked, expiresMs }: Token): WeftError {
  const problem = revoked ? 'has been revoked' : `expired at ${new Date(expiresMs).toISOString()}`
  const detail = revoked ? 'TokenRevoked' : 'TokenExpired'
  return new WeftError('INVALID_TOKEN', `The token ${quote(name)} ${problem}. ${REMEDY}`, { detail })
}

/** A token is 256 random bits, so a slow hash would add nothing. */
function hashOf(secret: string): string {
  return createHash('sha256').update(secret).digest('hex')
}

function idOf(hash: string): string {
  return hash.slice(0, 12)
}
