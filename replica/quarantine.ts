import type { Ledger } from '../audit/ledger.ts'
import { revisionOf } from '../audit/time-travel.ts'
import type { PropertyValue } from '../core/convert.ts'
import type { EntityKind } from '../core/entities.ts'
import type { Hash } from '../core/ops.ts'
import type { PublicKey } from '../core/signature.ts'
import { type Held, listHeld } from '../materialize/quarantine.ts'
import { withStillLedger } from './audit.ts'
import type { Kernel } from './kernel.ts'

/** One thing that would show but for a rule or a revoke. An entity that breaks two rules has two entries. */
export interface QuarantineEntry {
  readonly kind: EntityKind
  readonly id: string
  readonly key?: string
  readonly value?: PropertyValue
  /** True if the whole entity is out of sight, and false if one write to it is held. */
  readonly hidden: boolean
  readonly commit: Hash
  readonly author: PublicKey
  readonly authorName: string | null
  /** The rule's short name, such as `min`, `required`, `unique` or `revoked`. */
  readonly rule: string
  /** The problem, in words. */
  readonly reason: string
  /** What would release it, in words. */
  readonly remedy: string
}

export function listQuarantine(kernel: Kernel): Promise<QuarantineEntry[]> {
  return withStillLedger(kernel, async (ledger) => entriesOf(ledger, await heldIn(ledger)))
}

/** What is held in the ledger's version. Nobody may write to its state meanwhile. */
export function heldIn({ log, state, heads, includes, counts }: Ledger): Promise<Held[]> {
  // The log keeps a list only for the present.
  const commits = revisionOf(state.graph)
    ? Array.from({ length: (heads.at(-1) ?? -1) + 1 }, (_, i) => i)
    : [...log.members.voided]
  return listHeld(
    state,
    commits.filter((commit) => includes(commit) && !counts(commit)).sort((a, b) => a - b),
  )
}

function entriesOf({ log: { dag }, nameOf, present }: Ledger<PropertyValue>, held: readonly Held[]): QuarantineEntry[] {
  return held.map((entry) => {
    const { kind, id, key, value, scope, commit, rule, problem } = entry
    const author = dag.authorOf(commit).key
    return {
      kind,
      id,
      ...(key !== undefined && { key }),
      ...(value !== undefined && { value: present(value) }),
      hidden: scope === 'entity',
      commit: dag.hashOf(commit),
      author,
      authorName: nameOf(author),
      rule,
      reason: problem,
      remedy: remedyFor(entry),
    }
  })
}

function remedyFor({ kind, rule, scope }: Held): string {
  if (rule === 'revoked') return 'If the change was wanted, make it again from a member, or withdraw the revoke.'
  if (scope === 'write') return 'Write a valid value or clear the property, or loosen the rule.'
  if (rule === 'required') return `Set the property by the ${kind}'s id, remove the ${kind}, or loosen the rule.`
  if (rule === 'closed') return `Declare the type, or change or remove the ${kind} by its id.`
  if (rule !== 'unique') return 'Give that node one of the labels, remove the edge by its id, or loosen the rule.'
  return `Give one of the two another value, or remove one${kind === 'node' ? ', or fold them together with mergeNodes' : ''}.`
}
