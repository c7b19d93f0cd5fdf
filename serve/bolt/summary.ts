import type { Statement } from '../../query/cypher/ast.ts'
import type { QueryStats } from '../../query/execution.ts'
import type { BoltVersion } from './handshake.ts'
import type { Dictionary } from './packstream.ts'

/** By the name of the procedure that a schema command runs as. */
const SCHEMA_COUNTERS: Partial<Record<string, string>> = {
  'CREATE INDEX': 'indexesAdded',
  'DROP INDEX': 'indexesRemoved',
  'CREATE CONSTRAINT': 'constraintsAdded',
  'DROP CONSTRAINT': 'constraintsRemoved',
}

/** Neo4j's four types of query. */
export function typeOf({ writes, changesSchema, columns }: Statement): string {
  if (!writes) return 'r'
  return changesSchema ? 's' : columns.length > 0 ? 'rw' : 'w'
}

/** Neo4j's counters, which leave out zeros. `nodesCreated` is `nodes-created`. */
export function countersOf(stats: QueryStats, statement: Statement, wroteOps: boolean): Dictionary | undefined {
  const counts = Object.entries(stats).filter(([, count]) => count > 0)
  if (counts.length === 0 && !wroteOps) return undefined
  const [first] = statement.query.branches[0].clauses
  const counter = statement.changesSchema && first.kind === 'call' && SCHEMA_COUNTERS[first.procedure.name]
  if (counter) counts.push([counter, 1])
  const named = counts.map(([name, count]) => [name.replace(/[A-Z]/g, '-$&').toLowerCase(), BigInt(count)])
  return { ...Object.fromEntries(named), 'contains-updates': true }
}

/** The warnings that a client wants, as a HELLO, a BEGIN or a RUN says. */
export interface WarningFilter {
  readonly minimumSeverity?: string
  readonly disabledCategories?: readonly string[]
}

const KINDS = [
  [/^No node has the label/, 'UnknownLabelWarning', '01N50', 'UNRECOGNIZED', 'label does not exist'],
  [
    /^No relationship has/,
    'UnknownRelationshipTypeWarning',
    '01N51',
    'UNRECOGNIZED',
    'relationship type does not exist',
  ],
  [/^Nothing has the property/, 'UnknownPropertyKeyWarning', '01N52', 'UNRECOGNIZED', 'property key does not exist'],
  [/^/, 'Warning', '01N42', 'GENERIC', 'unknown warning'],
] as const

const OUTCOMES = {
  rows: { gql_status: '00000', status_description: 'note: successful completion' },
  noColumns: { gql_status: '00001', status_description: 'note: successful completion - omitted result' },
  noRows: { gql_status: '02000', status_description: 'note: no data' },
}

/** Weft's warnings as notifications, or from Bolt 5.6 on as GQL statuses beside the outcome's own. */
export function noticesOf(
  warnings: readonly string[],
  outcome: keyof typeof OUTCOMES,
  { minimumSeverity, disabledCategories }: WarningFilter,
  version: BoltVersion,
): Dictionary {
  const notices = (minimumSeverity === 'OFF' ? [] : warnings).flatMap((description) => {
    const [, name, status, category, title] = KINDS.find(([form]) => form.test(description)) as (typeof KINDS)[number]
    if (disabledCategories?.includes(category)) return []
    const code = `Neo.ClientNotification.Statement.${name}`
    if (version < 506) return [{ code, title, description, severity: 'WARNING', category } as Dictionary]
    return {
      neo4j_code: code,
      title,
      description,
      gql_status: status,
      status_description: `warn: ${title}. ${description}`,
      diagnostic_record: { _severity: 'WARNING', _classification: category },
    }
  })
  if (version < 506) return notices.length > 0 ? { notifications: notices } : {}
  // GQL's order of precedence: no data, then warnings, then success.
  return { statuses: outcome === 'noRows' ? [OUTCOMES[outcome], ...notices] : [...notices, OUTCOMES[outcome]] }
}
