import { fromValue, type PropertyValue } from '../core/convert.ts'
import type { EntityKind } from '../core/entities.ts'
import type { Hash } from '../core/ops.ts'
import type { PublicKey } from '../core/signature.ts'
import { type Held, listHeld } from '../materialize/quarantine.ts'
import type { Kernel } from './kernel.ts'
import { nameOf } from './members.ts'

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

/** The caller has the writer's turn. */
export async function listQuarantine(kernel: Kernel): Promise<QuarantineEntry[]> {
  const { dag, members } = kernel.log
  const held = await listHeld(
    kernel.materializer,
    [...members.voided].sort((a, b) => a - b),
  )
  return held.map((entry) => {
    const { kind, id, key, value, scope, commit, rule, problem } = entry
    const author = dag.authorOf(commit).key
    return {
      kind,
      id,
      ...(key !== undefined && { key }),
      ...(value !== undefined && { value: fromValue(value, kernel.integers) }),
      hidden: scope === 'entity',
      commit: dag.hashOf(commit),
      author,
      authorName: nameOf(kernel, author),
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
