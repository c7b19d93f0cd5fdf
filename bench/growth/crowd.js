// A hundred live replicas would each have to apply every commit, so the crowd's commits are made with Weft's own parts.
import { compareBytes, concatBytes, fromHex } from '../../dist/core/bytes.js'
import { makeCommit } from '../../dist/core/commit.js'
import { SEGMENT_TARGET_COMMITS } from '../../dist/core/limits.js'
import { encodeOps } from '../../dist/core/op-codec.js'
import { Identity } from '../../dist/core/signature.js'
import { packSegment } from '../../dist/oplog/segment.js'
import { signCommit, tipsByAuthor } from '../../dist/oplog/vouching.js'
import { writeBundle } from '../../dist/sync/bundle-format.js'

const MERGE_EVERY = 10

/**
 * Lets `authors` new keys in, and returns a bundle of their commits. They write one property each time, in random turn.
 * One commit in ten also merges the newest commit of a random other author.
 */
export async function bundleOfCrowd(db, commits, authors) {
  const crowd = Array.from({ length: authors }, () => new Identity())
  for (const { key } of crowd) await db.grant(key, 'writer')
  const graphId = fromHex(db.id)
  const newest = new Array(authors).fill(fromHex(db.heads[0]))
  let seed = 1
  const random = (below) => {
    seed = (seed * 48_271) % 2_147_483_647
    return seed % below
  }

  function next(i) {
    const author = random(authors)
    const seen = i % MERGE_EVERY === 0 ? [author, random(authors)] : [author]
    const parents = [...new Set(seen.map((one) => newest[one]))].sort(compareBytes)
    const body = encodeOps([{ kind: 'setProperty', entity: 'node', id: `n${random(1000)}`, key: 'reading', value: i }])
    const commit = makeCommit({ author: crowd[author], parents, timeMs: Date.now(), message: null, actor: null, body })
    newest[author] = commit.hash
    return commit
  }

  function* segments() {
    for (let start = 0; start < commits; start += SEGMENT_TARGET_COMMITS) {
      const run = Array.from({ length: Math.min(SEGMENT_TARGET_COMMITS, commits - start) }, (_, i) => next(start + i))
      const signatures = new Map(tipsByAuthor(run).map((at) => [at, signCommit(run[at].author, graphId, run[at])]))
      yield { packed: packSegment({ commits: run, signatures }), commits: run.length }
    }
  }

  const pieces = []
  for await (const piece of writeBundle({ graph: db.id, base: db.heads }, segments())) pieces.push(piece)
  return concatBytes(pieces)
}
