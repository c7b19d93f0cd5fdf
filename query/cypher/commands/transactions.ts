import { Duration, dateTimeFromDate } from '../../../core/scalars.ts'
import type { RunningTransaction } from '../../execution.ts'
import { wrongType } from '../../values/errors.ts'
import { isQueryList, type QueryValue } from '../../values/query-value.ts'
import { TYPES } from '../../values/types.ts'
import type { Field, Procedure, ProcedureRow } from '../procedures/procedure.ts'

const anyField = (name: string): Field => ({ name, type: [{ name: 'ANY', notNull: false }] })
const elapsed = (sinceMs: number) => new Duration({ milliseconds: Math.max(0, Date.now() - sinceMs) })

/** Neo4j's columns. Those from `protocol` on need a YIELD. */
const COLUMNS: Record<string, (transaction: RunningTransaction) => QueryValue> = {
  database: () => 'weft',
  transactionId: ({ id }) => id,
  currentQueryId: ({ queryId }) => queryId,
  connectionId: ({ connection }) => connection,
  clientAddress: ({ address }) => address,
  username: ({ user }) => user,
  currentQuery: ({ query }) => query,
  startTime: ({ startedMs }) => String(dateTimeFromDate(new Date(startedMs))),
  status: ({ status }) => status,
  elapsedTime: ({ startedMs }) => elapsed(startedMs),
  protocol: ({ protocol }) => protocol,
  metaData: ({ metadata }) => metadata,
  currentQueryElapsedTime: ({ query, activeMs }) => (query === null ? null : elapsed(activeMs)),
  idleTime: ({ query, activeMs }) => (query === null ? elapsed(activeMs) : null),
}

/** What SHOW or TERMINATE TRANSACTIONS runs as. Each argument is an id, or a list of them. */
export function transactionsProcedure(
  terminates: boolean,
  operands: number,
): { procedure: Procedure; usualColumns: string[] } {
  const columns = terminates ? ['transactionId', 'username', 'message'] : Object.keys(COLUMNS)
  const procedure: Procedure = {
    name: `${terminates ? 'TERMINATE' : 'SHOW'} TRANSACTIONS`,
    description: `${terminates ? 'Stops' : 'Lists'} the transactions of a server's clients.`,
    inputs: Array.from({ length: operands }, (_, i) => anyField(`operand${i}`)),
    outputs: columns.map(anyField),
    writes: false,
    awaits: false,
    run({ transactions }, args) {
      const ids = idsIn(args)
      const running = transactions?.() ?? []
      if (terminates) return ids.map((id) => terminate(id, running))
      const shown = operands === 0 ? running : running.filter(({ id }) => ids.includes(id))
      return shown.map((transaction) => columns.map((name) => COLUMNS[name](transaction)))
    },
  }
  return { procedure, usualColumns: terminates ? columns : columns.slice(0, columns.indexOf('protocol')) }
}

function idsIn(args: readonly QueryValue[]): string[] {
  return args
    .flatMap((arg) => (isQueryList(arg) ? arg : [arg]))
    .map((id) => {
      if (typeof id !== 'string') throw wrongType("A transaction's id", TYPES.STRING, id)
      return id
    })
}

function terminate(id: string, running: readonly RunningTransaction[]): ProcedureRow {
  const found = running.find((transaction) => transaction.id === id)
  if (!found) return [id, null, 'Transaction not found.']
  return [id, found.user, found.terminate() ? 'Transaction terminated.' : 'Transaction is already closing.']
}
