import { type PropertyValue, setOwn } from '../core/convert.ts'
import type { Hash, Op, PropertyWrites } from '../core/ops.ts'
import type { Access, Role } from '../core/roles.ts'
import { elementToValue } from '../core/schema-codec.ts'
import { pathOf } from '../core/schema-elements.ts'
import type { PublicKey } from '../core/signature.ts'
import type { Ledger } from './ledger.ts'

/** One op of a commit, as its author wrote it. A null value clears a property. */
export type LoggedOp<V = PropertyValue> =
  | { readonly kind: 'addNode'; readonly id: string; readonly labels: string[]; readonly properties: Record<string, V> }
  | {
      readonly kind: 'addEdge'
      readonly id: string
      readonly type: string
      readonly from: string
      readonly to: string
      readonly properties: Record<string, V>
    }
  | { readonly kind: 'removeNode' | 'removeEdge'; readonly id: string }
  | { readonly kind: 'updateNode' | 'updateEdge'; readonly id: string; readonly key: string; readonly value: V }
  | { readonly kind: 'addLabel' | 'removeLabel'; readonly id: string; readonly label: string }
  /** `path` names a schema element: `['property', 'node', 'Person', 'age']`. */
  | { readonly kind: 'defineSchema'; readonly path: string[]; readonly definition: V }
  | { readonly kind: 'dropSchema'; readonly path: string[] }
  | { readonly kind: 'name'; readonly member: PublicKey; readonly name: string }
  /** Null heads delete the tag. */
  | { readonly kind: 'tag'; readonly name: string; readonly heads: Hash[] | null }
  | { readonly kind: 'genesis'; readonly access: Access }
  | { readonly kind: 'grant'; readonly member: PublicKey; readonly name: string | null; readonly role: Role }
  /** The member's work stands up to `after`. Null means up to this commit. */
  | { readonly kind: 'revoke'; readonly member: PublicKey; readonly name: string | null; readonly after: Hash[] | null }
  /** Takes back the revoke in `commit`. */
  | { readonly kind: 'withdraw'; readonly member: PublicKey; readonly name: string | null; readonly commit: Hash }

export function loggedOp<V>(ledger: Ledger<V>, op: Op): LoggedOp<V> {
  switch (op.kind) {
    case 'addNode':
      return { kind: op.kind, id: op.id, labels: [...op.labels], properties: propertiesOf(ledger, op) }
    case 'addEdge':
      return { kind: op.kind, id: op.id, type: op.type, from: op.from, to: op.to, properties: propertiesOf(ledger, op) }
    case 'remove':
      return { kind: op.entity === 'node' ? 'removeNode' : 'removeEdge', id: op.id }
    case 'setProperty': {
      const kind = op.entity === 'node' ? 'updateNode' : 'updateEdge'
      return { kind, id: op.id, key: op.key, value: ledger.present(op.value) }
    }
    case 'setLabel':
      return { kind: op.present ? 'addLabel' : 'removeLabel', id: op.id, label: op.label }
    case 'defineSchema':
      return { kind: op.kind, path: [...pathOf(op.element)], definition: ledger.present(elementToValue(op.element)) }
    case 'dropSchema':
      return { kind: op.kind, path: [...op.path] }
    case 'nameKey':
      return { kind: 'name', member: op.key, name: op.name }
    case 'tag':
      return { kind: op.kind, name: op.name, heads: op.heads && [...op.heads] }
    case 'genesis':
      return { kind: op.kind, access: op.access }
    case 'grant':
      return { kind: op.kind, member: op.key, name: op.name ?? ledger.nameOf(op.key), role: op.role }
    case 'revoke':
      return { kind: op.kind, member: op.key, name: ledger.nameOf(op.key), after: op.heads && [...op.heads] }
    case 'withdraw':
      return { kind: op.kind, member: op.key, name: ledger.nameOf(op.key), commit: op.commit }
  }
}

function propertiesOf<V>({ present }: Ledger<V>, { keys, values }: PropertyWrites): Record<string, V> {
  const properties: Record<string, V> = {}
  for (const [i, key] of keys.entries()) setOwn(properties, key, present(values[i]))
  return properties
}
