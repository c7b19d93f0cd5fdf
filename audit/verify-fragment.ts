import { fromHex, toHex } from '../core/bytes.ts'
import { WeftError } from '../core/errors.ts'
import { decodeOps } from '../core/op-codec.ts'
import type { Hash } from '../core/ops.ts'
import { MissingParents } from '../oplog/admission.ts'
import { unpackSegment } from '../oplog/segment.ts'
import { checkSignatures } from '../oplog/vouching.ts'
import { missingHead, type Problem, type Verification } from './verify.ts'

/**
 * Checks segments that build on commits elsewhere, the `base`: hashes, signatures, parents and the form of ops.
 * Roles and the digest need the whole log.
 */
export async function verifyFragment(
  segments: AsyncIterable<Uint8Array>,
  { graph, base }: { readonly graph: Hash; readonly base: readonly Hash[] },
  expect: readonly string[],
): Promise<Verification> {
  const known = new Set(base)
  const heads = new Set<Hash>()
  const problems: Problem[] = []
  let segment = 0
  let commits = 0
  try {
    for await (const packed of segments) {
      const unpacked = unpackSegment(packed)
      checkSignatures(unpacked, fromHex(graph))
      for (const { hash, parents, body } of unpacked.commits) {
        const missing = parents.map(toHex).filter((parent) => !known.has(parent))
        if (missing.length > 0) throw new MissingParents(missing)
        decodeOps(body)
        for (const parent of parents) heads.delete(toHex(parent))
        known.add(toHex(hash))
        heads.add(toHex(hash))
        commits++
      }
      segment++
    }
    const hashes = [...known]
    for (const prefix of expect) if (!hashes.some((hash) => hash.startsWith(prefix))) problems.push(missingHead(prefix))
  } catch (error) {
    if (!(error instanceof WeftError)) throw error
    problems.push({ code: error.code, message: `Segment ${segment} is bad. ${error.message}`, commit: null, segment })
  }
  return { ok: problems.length === 0, commits, problems, heads: [...heads].sort(), digest: null, forks: [], skewed: [] }
}
