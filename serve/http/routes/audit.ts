import { blame } from '../../../audit/blame.ts'
import type { Difference } from '../../../audit/diff.ts'
import { history } from '../../../audit/history.ts'
import type { Ledger } from '../../../audit/ledger.ts'
import type { LogEntry } from '../../../audit/log.ts'
import { headsAmong } from '../../../audit/order.ts'
import { checkSubject, type Entity, type Subject } from '../../../audit/subject.ts'
import { revisionOf } from '../../../audit/time-travel.ts'
import { headsOf, type Version } from '../../../audit/version.ts'
import type { EntityKind } from '../../../core/entities.ts'
import type { CommitIndex } from '../../../core/history.ts'
import type { Value } from '../../../core/values.ts'
import type { Dag } from '../../../oplog/dag.ts'
import { conflicts, diff, ledgerOf, log, show } from '../../../replica/audit.ts'
import type { Replica } from '../../../replica/replica.ts'
import { count, required, text, version, withDefault } from '../fields.ts'
import { AT, pageOf, pageSize, reading, route, SKIP } from '../route.ts'
import { AUTHORED, CHANGES, COMMIT, INTEGER, list, named, OBJECT, orNull, STRING, STRINGS, shape } from '../schemas.ts'
import { NOUNS } from './entity-reads.ts'

/** Values stay in Weft's own form, which keeps 2.0 a float. */
const exact = (value: Value) => value

const PAGE = { limit: pageSize(1000), skip: SKIP }

const entityRoutes = (kind: EntityKind) => [
  route({
    method: 'GET',
    path: `/${kind}s/{id}/blame`,
    id: `blame${NOUNS[kind]}`,
    summary: `Who wrote each property of the ${kind}.`,
    role: 'read',
    query: { at: AT },
    gives: shape({ blame: list(shape({ key: STRING, ...AUTHORED, actor: orNull(STRING) })) }),
    async handle({ db, name, query }) {
      const writes = Object.entries(await about(db, { [kind]: name } as Subject, query.at, blame))
      const actors = await actorsOf(
        db,
        writes.map(([, { commit }]) => commit),
      )
      return { blame: writes.map(([key, write]) => ({ key, ...write, actor: actors.get(write.commit) ?? null })) }
    },
  }),
  route({
    method: 'GET',
    path: `/${kind}s/{id}/history`,
    id: `get${NOUNS[kind]}History`,
    summary: `Each write to the ${kind}, newest first, and what became of it.`,
    role: 'read',
    query: { at: AT, ...PAGE },
    gives: shape({ history: list(named('Write')), total: INTEGER }),
    async handle({ db, name, query }) {
      const writes = await about(db, { [kind]: name } as Subject, query.at, history)
      return { history: pageOf(writes, query), total: writes.length }
    },
  }),
]

export const AUDIT_ROUTES = [
  ...entityRoutes('node'),
  ...entityRoutes('edge'),
  route({
    method: 'GET',
    path: '/log',
    id: 'listCommits',
    summary: 'A page of commits, newest first. For the next page, pass `next` as `at`.',
    role: 'read',
    query: {
      author: text('A name, a key, or the start of a key.'),
      since: text('Commits dated from this time on.'),
      until: text('Commits dated up to this time.'),
      node: text('Commits that touch the node with this id.'),
      edge: text('Commits that touch the edge with this id.'),
      label: text('Commits that touch a node with this label, or an edge of this type.'),
      message: text('Commits whose message holds this text.'),
      ops: withDefault(count('The most ops to give of each commit.', { most: 10_000 }), 100),
      ...{ limit: pageSize(100), at: AT },
    },
    gives: shape({ commits: list(shape({ ...COMMIT, ops: list(OBJECT) })), next: orNull(STRING) }),
    async handle({ db: { kernel }, query: { ops, limit, at = 'HEAD', ...filter } }) {
      let left = headsOf(ledgerOf(kernel), at)
      const commits = []
      for await (const entry of log(kernel, { ...filter, at: kernel.log.hashesOf(left), limit: limit + 1 }, exact)) {
        if (commits.length === limit) return { commits, next: kernel.log.hashesOf(left).join(',') }
        commits.push({ ...commitOf(entry), ops: entry.ops.slice(0, ops) })
        left = without(kernel.log.dag, left, kernel.log.dag.find(entry.hash))
      }
      return { commits, next: null }
    },
  }),
  route({
    method: 'GET',
    path: '/commits/{version}',
    id: 'getCommit',
    summary: 'A commit, with the old and new state of what it changed.',
    role: 'read',
    query: PAGE,
    gives: shape({ ...COMMIT, ...CHANGES }),
    async handle({ db, name, query }) {
      const { changes, ...entry } = await show(db.kernel, name, exact)
      return { ...commitOf(entry), ...changesPage(changes, query) }
    },
  }),
  route({
    method: 'GET',
    path: '/diff',
    id: 'diff',
    summary: 'The schema elements, nodes and edges that differ between two versions.',
    role: 'read',
    query: {
      from: required(version('It names the older version.')),
      to: withDefault(version('The newer version.'), 'HEAD'),
      ...PAGE,
    },
    gives: shape(CHANGES),
    handle: async ({ db, query }) => changesPage(await diff(db.kernel, query.from, query.to, exact), query),
  }),
  route({
    method: 'GET',
    path: '/tags',
    id: 'listTags',
    summary: 'The named versions.',
    role: 'read',
    gives: shape({ tags: list(shape({ name: STRING, heads: STRINGS })) }),
    handle: ({ db }) => ({ tags: db.tags() }),
  }),
  route({
    method: 'GET',
    path: '/quarantine',
    id: 'listQuarantine',
    summary: 'What would be visible but for a rule or a revoke.',
    role: 'read',
    query: PAGE,
    gives: shape({ quarantine: list(named('Quarantined')), total: INTEGER }),
    async handle({ db, query }) {
      const entries = await db.quarantine()
      return { quarantine: pageOf(entries, query), total: entries.length }
    },
  }),
  route({
    method: 'GET',
    path: '/conflicts',
    id: 'listConflicts',
    summary: 'What merging decided, and nobody has written over since.',
    role: 'read',
    query: { since: version('Only those in which a commit outside this version has a part.'), ...PAGE },
    gives: shape({ conflicts: list(named('Conflict')), total: INTEGER }),
    async handle({ db, query }) {
      const found = await conflicts(db.kernel, { since: query.since }, exact)
      return { conflicts: pageOf(found, query), total: found.length }
    },
  }),
]

/** Asks about one entity, with what was known at a version. */
function about<T>(
  db: Replica,
  subject: Subject,
  at: Version | undefined,
  ask: (ledger: Ledger<Value>, entity: Entity) => T,
) {
  return reading(db, at, (graph) => {
    const ledger = { ...ledgerOf(db.kernel, exact), ...revisionOf(graph) }
    return ask(ledger, checkSubject(ledger, subject, 'This route'))
  })
}

async function actorsOf({ kernel }: Replica, hashes: readonly string[]): Promise<Map<string, string | null>> {
  const { dag } = kernel.log
  const actors = new Map<string, string | null>()
  const commits = Array.from(new Set(hashes), (hash) => dag.find(hash)).sort((a, b) => a - b)
  for await (const [index, { actor }] of kernel.log.read(commits)) actors.set(dag.hashOf(index), actor)
  return actors
}

/** The heads of what is left of a version once this commit, and all that builds on it, is taken off. */
function without(dag: Dag, heads: CommitIndex[], commit: CommitIndex): CommitIndex[] {
  const builds = (head: CommitIndex) => head === commit || dag.isSeenBy(commit, head)
  let left = heads
  while (left.some(builds))
    left = headsAmong(dag, new Set(left.flatMap((head) => (builds(head) ? dag.parentsOf(head) : head))))
  return left
}

function commitOf({ ops, ...entry }: LogEntry<Value>) {
  return { ...entry, opCount: ops.length }
}

function changesPage(changes: readonly Difference<Value>[], page: { skip: number; limit: number }) {
  const totals = { added: 0, removed: 0, changed: 0 }
  for (const { change } of changes) totals[change]++
  return { changes: pageOf(changes, page), total: changes.length, totals }
}
