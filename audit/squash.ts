import { randomBytes } from '../core/bytes.ts'
import { NONCE_BYTES } from '../core/op-codec.ts'
import type { Op } from '../core/ops.ts'
import { isList, isMap, type Value } from '../core/values.ts'
import { grantOp, type Log } from '../oplog/log.ts'
import { addOp, stateOfSlot } from './entity-state.ts'
import { type Ledger, publishedGraph } from './ledger.ts'

const COMMIT_BYTES = 1 << 20
const BYTES_PER_ITEM = 16

/**
 * The commits of a new graph that shows what this one does, one list of ops each. `target` must take each in
 * before the next is asked for, since a grant is signed for its graph. Nobody may write meanwhile.
 */
export function* squashedCommits(ledger: Ledger, target: Log): Generator<Op[]> {
  const { state, log } = ledger
  const { nodes, edges, ontology } = publishedGraph(ledger)
  yield [{ kind: 'genesis', nonce: randomBytes(NONCE_BYTES), access: log.members.access }]
  yield memberOps(ledger, target)
  for (const table of [nodes, edges]) {
    let ops: Op[] = []
    let sizeBytes = 0
    for (const slot of table.visible().toArray()) {
      const op = addOp(table.idOf(slot), stateOfSlot(state, table, slot))
      ops.push(op)
      sizeBytes += roughSize([op.id, op.values])
      if (sizeBytes < COMMIT_BYTES) continue
      yield ops
      ;[ops, sizeBytes] = [[], 0]
    }
    yield ops
  }
  // Last, so that the data is judged once, and whole.
  yield ontology.value.elements.map((element) => ({ kind: 'defineSchema', element }))
}

function memberOps({ log: { dag, members }, nameOf }: Ledger, target: Log): Op[] {
  const named = members.events.flatMap(({ op }) => (op.kind === 'genesis' ? [] : [op.key]))
  const keys = new Set([target.identity.key, ...dag.authors.map(({ key }) => key), ...named])
  return [...keys].flatMap((key): Op[] => {
    const [name, role] = [nameOf(key), members.roleOf(key)]
    if (key === target.identity.key) return name === null ? [] : [{ kind: 'nameKey', key, name }]
    // Where every key may write, one that was shut out must be shut out again.
    const barred = members.access === 'open' && (role === undefined || role === 'reader')
    const revokes: Op[] = barred ? [{ kind: 'revoke', key, role: 'writer', heads: null }] : []
    return role ? [...revokes, grantOp(target, key, role, name)] : revokes
  })
}

function roughSize(value: Value): number {
  if (typeof value === 'string' || value instanceof Uint8Array) return BYTES_PER_ITEM + value.length
  const items = isList(value) ? value : isMap(value) ? [...value].flat() : []
  return items.reduce((sum: number, item) => sum + roughSize(item), BYTES_PER_ITEM)
}
