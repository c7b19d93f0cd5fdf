import { type Attribution, abbreviate } from '../../audit/ledger.ts'
import type { LogEntry } from '../../audit/log.ts'
import type { LoggedOp } from '../../audit/logged-op.ts'
import type { Part } from '../context.ts'
import type { Names } from './names.ts'
import { counted, type Line, line, shortened, timeText, valueText } from './report.ts'

type Op = LoggedOp<unknown>

/** A commit with more ops is summed up. */
const LISTED_OPS = 4
const LONGEST_VALUE = 40

export function headline(who: Attribution & { readonly actor: string | null }, names: Names): Part[] {
  const actor = who.actor === null ? '' : ` for ${who.actor}`
  return [['yellow', abbreviate(who.commit)], ['dim', `  ${timeText(who.time)}  `], ['cyan', names.author(who)], actor]
}

export function messageLines(message: string | null, indent: number): Line[] {
  return (message ? message.split('\n') : []).map((text) => line(indent, ['bold', text]))
}

/** A commit as `log` lists it. */
export function commitLines(entry: LogEntry<unknown>, names: Names, tags: readonly string[]): Line[] {
  const { hash, message, counts, ops } = entry
  const marks: Part[] = tags.map((tag) => ['green', `  tag ${tag}`])
  if (!counts) marks.push(['red', '  (undone by a revoke)'])
  const written = ops.length <= LISTED_OPS ? ops.map((op) => describeOp(op, names)) : [summaryOf(ops)]
  return [
    line(0, ...headline({ ...entry, commit: hash }, names), ...marks),
    ...messageLines(message, 2),
    ...written.map((text) => line(2, text)),
  ]
}

function describeOp(op: Op, names: Names): string {
  switch (op.kind) {
    case 'addNode':
      return `add ${names.entity('node', op.id)}${op.labels.map((label) => ` :${label}`).join('')}`
    case 'addEdge':
      return `add edge ${op.id} ${names.ends(op)}`
    case 'removeNode':
      return `delete ${names.entity('node', op.id)}`
    case 'removeEdge':
      return `delete edge ${op.id}`
    case 'updateNode':
    case 'updateEdge': {
      const subject = names.entity(op.kind === 'updateNode' ? 'node' : 'edge', op.id)
      return op.value === null
        ? `${subject}: clear ${op.key}`
        : `${subject}: ${op.key} = ${shortened(valueText(op.value), LONGEST_VALUE)}`
    }
    case 'addLabel':
      return `${names.entity('node', op.id)}: add label ${op.label}`
    case 'removeLabel':
      return `${names.entity('node', op.id)}: remove label ${op.label}`
    case 'defineSchema':
      return `define ${op.path.join(' ')}`
    case 'dropSchema':
      return `drop ${op.path.join(' ')}`
    case 'name':
      return `name key ${abbreviate(op.member)} ${valueText(op.name)}`
    case 'tag':
      return op.heads ? `tag ${op.heads.map(abbreviate).join(',')} as ${op.name}` : `delete tag ${op.name}`
    case 'genesis':
      return `start the graph, ${op.access === 'open' ? 'open to every key' : 'for members only'}`
    case 'grant':
      return `grant ${op.role} to ${memberText(op)}`
    case 'revoke':
      return `revoke ${memberText(op)}${op.after ? `, and undo its work after ${op.after.map(abbreviate).join(',') || 'the start'}` : ''}`
    case 'withdraw':
      return `withdraw the revoke of ${memberText(op)} in ${abbreviate(op.commit)}`
  }
}

/** The ops that change neither data nor schema, and that a diff therefore leaves out. */
export function otherOpLines(ops: readonly Op[], names: Names): Line[] {
  return ops.filter((op) => !('id' in op || 'path' in op)).map((op) => line(0, describeOp(op, names)))
}

function memberText({ member, name }: { member: string; name: string | null }): string {
  return name === null ? `key ${abbreviate(member)}` : `${name} (key ${abbreviate(member)})`
}

const NOUNS: Record<Op['kind'], readonly [noun: string, verb: string, plural?: string]> = {
  addNode: ['node', 'added'],
  addEdge: ['edge', 'added'],
  removeNode: ['node', 'deleted'],
  removeEdge: ['edge', 'deleted'],
  updateNode: ['node property', 'written', 'node properties'],
  updateEdge: ['edge property', 'written', 'edge properties'],
  addLabel: ['label', 'added'],
  removeLabel: ['label', 'removed'],
  defineSchema: ['schema element', 'defined'],
  dropSchema: ['schema element', 'dropped'],
  name: ['key', 'named'],
  tag: ['tag', 'written'],
  genesis: ['graph', 'started'],
  grant: ['role', 'granted'],
  revoke: ['key', 'revoked'],
  withdraw: ['revoke', 'withdrawn'],
}

function summaryOf(ops: readonly Op[]): string {
  const counts = new Map<Op['kind'], number>()
  for (const { kind } of ops) counts.set(kind, (counts.get(kind) ?? 0) + 1)
  return Array.from(counts, ([kind, count]) => {
    const [noun, verb, plural] = NOUNS[kind]
    return `${counted(count, noun, plural)} ${verb}`
  }).join(', ')
}
