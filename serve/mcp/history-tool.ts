import type { LogOptions } from '../../audit/log.ts'
import type { Subject } from '../../audit/subject.ts'
import { WeftError } from '../../core/errors.ts'
import { Answer } from './answer.ts'
import { ONLY_READS, type Tool } from './tool.ts'

const DEFAULT_LIMIT = 20
const OPS_PER_COMMIT = 10

const naming = (kind: string) =>
  ({ type: 'string', description: `The ${kind}'s id, or Label:key=value such as Person:name=Ada.` }) as const

export const history: Tool = {
  name: 'history',
  description:
    'Tells who said what, and when, newest first. For a node or an edge, it lists each write to it with the value ' +
    'that it replaced, including writes that lost to a concurrent one. Otherwise it lists the commits. In both, ' +
    'replica is where it was written, and agent is who asked for it.',
  parameters: {
    node: naming('node'),
    edge: naming('edge'),
    since: { type: 'string', description: 'Only commits from this ISO 8601 date or time on.' },
    replica: { type: 'string', description: 'Only commits written on the replica of this name.' },
    limit: { type: 'integer', minimum: 1, description: `How many to list. Default ${DEFAULT_LIMIT}.` },
  },
  hints: ONLY_READS,
  async run({ args, terms }, { db, signal }) {
    const { node, edge, since, replica, limit = DEFAULT_LIMIT } = args as Record<string, string> & { limit?: number }
    const answer = new Answer(terms.maxLength)
    const filter: LogOptions = { node, edge, since, author: replica }
    let count = 0
    /** False once no more is wanted. */
    const add = (row: object) => {
      if (signal.aborted) throw new WeftError('ABORTED', 'The history was not read to its end.')
      if (++count <= limit) answer.addRow(row)
      return count <= limit && !answer.isFull
    }
    if (node === undefined && edge === undefined) {
      for await (const { hash, ops, ...entry } of db.log(filter)) {
        const more = ops.length > OPS_PER_COMMIT ? ops.length - OPS_PER_COMMIT : undefined
        if (!add({ ...whoWrote(hash, entry), ops: ops.slice(0, OPS_PER_COMMIT), opsLeftOut: more })) break
      }
      return answer.text({ hasMore: count > limit || answer.isFull }, 'commits')
    }
    const writes = await db.history({ node, edge } as Subject)
    const chosen = new Set<string>()
    for await (const { hash } of db.log({ ...filter, limit: limit + 1 })) chosen.add(hash)
    for (const { commit, action, key, value, previous, status, ...entry } of writes) {
      if (chosen.has(commit) && !add({ ...whoWrote(commit, entry), action, key, value, previous, status })) break
    }
    return answer.text({ hasMore: count > limit || answer.isFull }, 'writes')
  },
}

interface Written {
  readonly author: string
  readonly authorName: string | null
  readonly actor: string | null
  readonly time: Date
  readonly message: string | null
}

/** Whole hashes and keys would cost a model many tokens, and a prefix names a version as well. */
function whoWrote(commit: string, { author, authorName, actor, time, message }: Written) {
  const replica = authorName ?? author.slice(0, 12)
  return { commit: commit.slice(0, 12), time, replica, agent: actor ?? undefined, message: message ?? undefined }
}
