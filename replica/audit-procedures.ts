import { blame } from '../audit/blame.ts'
import { listConflicts } from '../audit/conflicts.ts'
import { diff } from '../audit/diff.ts'
import { diffRows } from '../audit/diff-rows.ts'
import { history } from '../audit/history.ts'
import { attribution, type Ledger } from '../audit/ledger.ts'
import { readLog } from '../audit/log.ts'
import { type Entity, findEntity } from '../audit/subject.ts'
import { borrowRevision, revisionOf } from '../audit/time-travel.ts'
import { headsOf, type Version } from '../audit/version.ts'
import { isPlainObject } from '../core/arguments.ts'
import { NONE } from '../core/key-table.ts'
import { dateTimeFromDate } from '../core/scalars.ts'
import { Scalar, type Value } from '../core/values.ts'
import type { Graph } from '../materialize/graph.ts'
import type { Procedure, ProcedureRow } from '../query/cypher/procedures/procedure.ts'
import { procedure } from '../query/cypher/procedures/signature.ts'
import { EdgeRef, NodeRef, type QueryMap, type QueryValue } from '../query/values/query-value.ts'
import { ledgerOf } from './audit.ts'
import type { Kernel } from './kernel.ts'
import { heldIn } from './quarantine.ts'

// A query that awaits has the writer's turn, or reads a past version that never changes, so none is taken here.

/** Gives an object for each row, with a field for each output. Where it has `kind` and `id`, `node` and `edge` follow. */
type Audit = (
  ledger: Ledger<Value>,
  args: readonly QueryValue[],
  graph: Graph,
) => Iterable<object> | Promise<Iterable<object>> | AsyncIterable<object>

const WHO = 'author :: STRING, authorName :: STRING, time :: ZONED DATETIME'
const WHAT = 'kind :: STRING, id :: STRING, node :: NODE, edge :: RELATIONSHIP'
const ENTITY = 'entity :: NODE | RELATIONSHIP | STRING'

const AUDITS: readonly (readonly [signature: string, description: string, Audit])[] = [
  [
    `weft.log(filter :: MAP = {}) :: (hash :: STRING, parents :: LIST<STRING>, ${WHO}, message :: STRING, actor :: STRING,
      counts :: BOOLEAN, ops :: LIST<MAP>, nodes :: LIST<NODE>, edges :: LIST<RELATIONSHIP>)`,
    'The commits, newest first, each with the visible nodes and relationships that it touches.',
    async function* (ledger, [filter], graph) {
      const given = [...((filter as QueryMap | null) ?? [])].filter(([, value]) => value !== null)
      const options = Object.fromEntries(given.map(([key, value]) => [key, toOption(graph, value)]))
      for await (const entry of readLog(ledger, options)) {
        const ids = { node: new Set<string>(), edge: new Set<string>() }
        for (const op of entry.ops) if ('id' in op) ids[op.kind.endsWith('Edge') ? 'edge' : 'node'].add(op.id)
        const touched = (kind: 'node' | 'edge') => [...ids[kind]].flatMap((id) => referTo(graph, kind, id) ?? [])
        yield {
          ...entry,
          get nodes() {
            return touched('node')
          },
          get edges() {
            return touched('edge')
          },
        }
      }
    },
  ],
  [
    `weft.history(${ENTITY}) :: (commit :: STRING, ${WHO}, message :: STRING, actor :: STRING, action :: STRING,
      key :: STRING, value :: ANY, previous :: ANY, status :: STRING)`,
    'Every write to a node or a relationship, newest first, with the value that it replaced.',
    (ledger, [given], graph) => {
      const entity = entityFor(ledger, graph, given)
      return entity ? history(ledger, entity) : []
    },
  ],
  [
    `weft.blame(${ENTITY}) :: (key :: STRING, value :: ANY, commit :: STRING, ${WHO})`,
    'Who wrote each property of a node or a relationship.',
    (ledger, [given], graph) => {
      const entity = entityFor(ledger, graph, given)
      return Object.entries(entity ? blame(ledger, entity) : {}).map(([key, write]) => ({ key, ...write }))
    },
  ],
  [
    `weft.diff(from :: ANY, to :: ANY = 'HEAD') :: (${WHAT}, change :: STRING, field :: STRING, key :: STRING,
      before :: ANY, after :: ANY)`,
    'What differs between two versions: a row for each added or removed entity, and for each change to another.',
    async (ledger, versions, graph) => {
      if (versions.includes(null)) return []
      const [from, to] = versions.map((version) => headsOf(ledger, toOption(graph, version) as Version))
      return diffRows(await diff(ledger, from, to))
    },
  ],
  [
    `weft.conflicts() :: (type :: STRING, ${WHAT}, key :: STRING, winner :: MAP, losers :: LIST<MAP>, reason :: STRING)`,
    'What merging decided, and nobody has written over since.',
    (ledger) => listConflicts(ledger),
  ],
  [
    `weft.quarantine() :: (${WHAT}, key :: STRING, value :: ANY, hidden :: BOOLEAN, commit :: STRING, ${WHO},
      rule :: STRING, reason :: STRING)`,
    'What would be visible but for a rule or a revoke.',
    async (ledger) => {
      const revision = await borrowRevision(ledger, ledger.heads)
      return (await heldIn({ ...ledger, ...revision })).map((held) => ({
        ...held,
        ...attribution(ledger, held.commit),
        hidden: held.scope === 'entity',
        reason: held.problem,
      }))
    },
  ],
]

let declared: Procedure[] | undefined

/** History as rows that join with the graph. In a query on a past version, they tell what was known then. */
export function auditProcedures(kernel: Kernel): Procedure[] {
  declared ??= AUDITS.map(([signature, description]) => procedure(signature, description, () => []))
  return declared.map((declaration, i) => ({
    ...declaration,
    awaits: true,
    async *run({ graph }, args) {
      const ledger = { ...ledgerOf(kernel, (value) => value), ...revisionOf(graph) }
      for await (const found of await AUDITS[i][2](ledger, args, graph)) yield rowOf(declaration, found, graph)
    },
  }))
}

function rowOf({ outputs }: Procedure, found: object, graph: Graph): ProcedureRow {
  const fields = found as Record<string, unknown>
  // References are to the graph as the query sees it, its own writes included.
  graph.journal.unpark()
  return outputs.map(({ name }) => {
    if (name !== 'node' && name !== 'edge') return toQueryValue(fields[name])
    return fields.kind === name ? referTo(graph, name, fields.id as string) : null
  })
}

function referTo(graph: Graph, kind: 'node' | 'edge', id: string): NodeRef | EdgeRef | null {
  const slot = graph.table(kind).find(id)
  return slot === NONE ? null : kind === 'node' ? new NodeRef(slot) : new EdgeRef(slot)
}

/** Undefined for null, and for what the log doesn't hold yet. */
function entityFor(ledger: Ledger, graph: Graph, given: QueryValue): Entity | undefined {
  if (typeof given === 'string') return findEntity(ledger, 'node', given) ?? findEntity(ledger, 'edge', given)
  return given === null
    ? undefined
    : findEntity(ledger, given instanceof NodeRef ? 'node' : 'edge', toOption(graph, given) as string)
}

/** An argument as the library takes it: an entity by its id, and a temporal value as text. */
function toOption(graph: Graph, value: QueryValue): unknown {
  if (value instanceof NodeRef) return graph.nodes.idOf(value.slot)
  if (value instanceof EdgeRef) return graph.edges.idOf(value.slot)
  return value instanceof Scalar ? String(value).replace(/\[.*\]$/, '') : value
}

function toQueryValue(field: unknown): QueryValue {
  if (field instanceof Date) return dateTimeFromDate(field)
  if (Array.isArray(field)) return field.map(toQueryValue)
  if (!isPlainObject(field)) return (field ?? null) as QueryValue
  return new Map(Object.entries(field).map(([key, value]) => [key, toQueryValue(value)]))
}
