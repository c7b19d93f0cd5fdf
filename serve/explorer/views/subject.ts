import type { Commit } from '../api/records.ts'
import { counted, short } from '../wording.ts'

/** A commit's message, or else what its first op does. */
export function subjectOf(commit: Commit | undefined): string | undefined {
  if (!commit || commit.message) return commit?.message?.split('\n')[0]
  const { ops, opCount } = commit
  if (ops.length === 0) return 'Join the heads'
  const [first] = ops
  const alone = opCount === 1 || first.kind === 'genesis' || first.kind === 'defineSchema'
  return describe(first) + (alone ? '' : `, and ${counted(opCount - 1, 'more op')}`)
}

function describe(op: Commit['ops'][number]): string {
  switch (op.kind) {
    case 'addNode':
      return `Add a node${op.labels.length > 0 ? ` :${op.labels.join(':')}` : ''}`
    case 'addEdge':
      return `Add an edge :${op.type}`
    case 'removeNode':
      return 'Remove a node'
    case 'removeEdge':
      return 'Remove an edge'
    case 'updateNode':
    case 'updateEdge':
      return `${op.value === null ? 'Clear' : 'Set'} ${op.key}`
    case 'addLabel':
      return `Add the label ${op.label}`
    case 'removeLabel':
      return `Remove the label ${op.label}`
    case 'defineSchema':
    case 'dropSchema':
      return 'Change the schema'
    case 'name':
      return `Take the name ${op.name}`
    case 'tag':
      return `${op.heads ? 'Set' : 'Delete'} the tag ${op.name}`
    case 'genesis':
      return 'Create the graph'
    case 'grant':
      return `Grant ${op.name ?? short(op.member)} the role ${op.role}`
    case 'revoke':
      return `Revoke ${op.name ?? short(op.member)}`
    case 'withdraw':
      return `Withdraw the revoke of ${op.name ?? short(op.member)}`
  }
}
