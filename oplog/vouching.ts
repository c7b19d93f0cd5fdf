import { toHex } from '../core/bytes.ts'
import type { Commit } from '../core/commit.ts'
import { WeftError } from '../core/errors.ts'
import { NONE } from '../core/key-table.ts'
import { type Identity, verify } from '../core/signature.ts'
import { parentPositions, type Segment } from './segment.ts'

// One signature vouches for its commit and for each ancestor by the same author. See "Signatures" in docs/format.md.

export function signCommit(identity: Identity, graphId: Uint8Array, { hash }: Commit): Uint8Array {
  return identity.sign('weft/commit', [graphId, hash])
}

/** The positions of the commits that no later commit by the same author has seen. Exactly these need a signature. */
export function tipsByAuthor(commits: readonly Commit[]): number[] {
  const parents = parentPositions(commits)
  const bits = new Map<string, bigint>()
  // For each commit, the authors of its descendants, one bit each.
  const seenBy = new Array<bigint>(commits.length).fill(0n)
  const tips: number[] = []
  for (let position = commits.length - 1; position >= 0; position--) {
    const { key } = commits[position].author
    const bit = bits.get(key) ?? 1n << BigInt(bits.size)
    bits.set(key, bit)
    if ((seenBy[position] & bit) === 0n) tips.push(position)
    const authors = seenBy[position] | bit
    for (const parent of parents[position]) if (parent !== NONE) seenBy[parent] |= authors
  }
  return tips.reverse()
}

/** Throws BAD_SIGNATURE unless every commit is vouched for, and every signature holds. */
export function checkSignatures({ commits, signatures }: Segment, graphId: Uint8Array): void {
  const refuse = ({ hash, author }: Commit, problem: string) =>
    new WeftError('BAD_SIGNATURE', `Commit ${toHex(hash).slice(0, 12)} by ${author.key.slice(0, 12)} ${problem}`)
  for (const position of tipsByAuthor(commits)) {
    if (!signatures.has(position)) throw refuse(commits[position], "is not covered by its author's signature.")
  }
  for (const [position, signature] of signatures) {
    const commit = commits[position]
    if (verify(commit.author.key, signature, 'weft/commit', [graphId, commit.hash])) continue
    throw refuse(
      commit,
      "has a signature that doesn't hold. It was changed on the way, forged, or made for another graph.",
    )
  }
}

/** A commit with the signature that came with it, if any. */
export interface SignedCommit {
  readonly commit: Commit
  readonly signature: Uint8Array | undefined
}

export function signedCommits({ commits, signatures }: Segment): SignedCommit[] {
  return commits.map((commit, position) => ({ commit, signature: signatures.get(position) }))
}

/**
 * Makes one segment of consecutive ones, keeping only the signatures still needed.
 * Commits may have been left out of them, provided that the ancestors of each were left out too.
 */
export function joinCommits(run: readonly SignedCommit[]): Segment {
  const commits = run.map(({ commit }) => commit)
  return {
    commits,
    signatures: new Map(tipsByAuthor(commits).map((position) => [position, run[position].signature as Uint8Array])),
  }
}
