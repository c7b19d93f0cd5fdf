import { checkOptional } from '../core/arguments.ts'
import type { CommitIndex } from '../core/history.ts'
import type { PublicKey } from '../core/signature.ts'
import { HASH_PREFIX } from './hash-prefix.ts'
import { type Ledger, publishedGraph } from './ledger.ts'
import { commitsTouching, findEntity, lastLabels } from './subject.ts'
import { checkTimeSpan } from './time-span.ts'

/** A commit must pass all that are given. */
export interface LogFilter {
  /** A name, a key, or the start of a key. */
  readonly author?: string
  /** Commits dated from this time on. Text is read as in a version. */
  readonly since?: Date | number | string
  /** Commits dated up to this time. */
  readonly until?: Date | number | string
  /** Commits that touch this node: an id, or `Label:key=value`. */
  readonly node?: string
  readonly edge?: string
  /** Commits that touch a node that has or had this label, or an edge of this type. */
  readonly label?: string
  /** Commits whose message holds this text, in any case. */
  readonly message?: string
}

export const FILTER_KEYS = ['author', 'since', 'until', 'node', 'edge', 'label', 'message']

/** All but the message can be judged without reading the commit. */
export interface CommitFilter {
  passes(commit: CommitIndex): boolean
  passesMessage(message: string | null): boolean
}

export function commitFilter(ledger: Ledger, filter: LogFilter): CommitFilter {
  const { dag } = ledger.log
  const { author, since, until, label, message } = filter
  for (const key of ['author', 'label', 'message'] as const) checkOptional(filter[key], 'string', `The option ${key}`)
  const firstMs = since === undefined ? 0 : checkTimeSpan(since, 'The option since').firstMs
  const lastMs = until === undefined ? Number.POSITIVE_INFINITY : checkTimeSpan(until, 'The option until').lastMs
  const authors = author === undefined ? undefined : new Set(authorsCalled(ledger, author))
  const labelled = label === undefined ? undefined : commitsWithLabel(ledger, label)
  const few = subjectCommits(ledger, filter)
  const touching = few && new Set(few)
  const sought = message?.toLowerCase()
  return {
    passes: (commit) =>
      dag.timeOf(commit) >= firstMs &&
      dag.timeOf(commit) <= lastMs &&
      (!authors || authors.has(dag.authorOf(commit).key)) &&
      (!labelled || labelled[commit] === 1) &&
      (!touching || touching.has(commit)),
    passesMessage: (text) => sought === undefined || (text ?? '').toLowerCase().includes(sought),
  }
}

/** The commits that touch the filter's node and edge, in ascending order. Undefined if it names neither. */
export function subjectCommits(ledger: Ledger, filter: LogFilter): CommitIndex[] | undefined {
  const [first, second] = (['node', 'edge'] as const).flatMap((kind) => {
    const name = filter[kind]
    if (name === undefined) return []
    const entity = findEntity(ledger, kind, name)
    return [entity ? commitsTouching(ledger, entity) : []]
  })
  if (!second) return first
  const both = new Set(second)
  return first.filter((commit) => both.has(commit))
}

/** The keys that have written and go by this name, or start with these digits. */
export function authorsCalled({ log, nameOf }: Ledger, text: string): PublicKey[] {
  const prefix = HASH_PREFIX.test(text) ? text.toLowerCase() : undefined
  const keys = log.dag.authors.map(({ key }) => key)
  return keys.filter((key) => nameOf(key) === text || (prefix !== undefined && key.startsWith(prefix)))
}

function commitsWithLabel(ledger: Ledger, label: string): Uint8Array {
  const { nodes, edges } = publishedGraph(ledger)
  const marks = new Uint8Array(ledger.log.dag.size)
  const written = nodes.labelRegisters.get(label)?.shown
  for (const table of [nodes, edges]) {
    if (!table.labels.find(label) && !(table === nodes && written)) continue
    for (let slot = 0; slot < table.size; slot++) {
      const had = table === nodes && written !== undefined && written.stampOf(slot) >= 0
      if (!had && !lastLabels(ledger, { table, slot }).includes(label)) continue
      for (const commit of commitsTouching(ledger, { table, slot })) marks[commit] = 1
    }
  }
  return marks
}
