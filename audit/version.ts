import { didYouMean, invalidArgument, quote } from '../core/arguments.ts'
import { WeftError } from '../core/errors.ts'
import type { CommitIndex } from '../core/history.ts'
import { checkName } from '../core/values.ts'
import type { Settings } from '../materialize/settings.ts'
import type { Dag } from '../oplog/dag.ts'
import { commitsStartingWith, HASH_PREFIX } from './hash-prefix.ts'
import { abbreviate, type Ledger, publishedGraph, SHORT_DIGITS } from './ledger.ts'
import { headsAmong, Walk } from './order.ts'
import { checkTimeSpan, parseTimeSpan } from './time-span.ts'

/**
 * Names a set of commits, with their ancestors: a hash or a unique prefix of one, `HEAD`, a tag, a date or time, or a
 * list of these. `~3` after a name leaves out its three newest commits.
 */
export type Version = string | readonly string[] | Date

const STEPS_BACK = /^([^~^]+)((?:~\d*|\^)+)$/

/** The heads of a version, in ascending order. `current` is what `HEAD` means. Throws UNKNOWN_VERSION. */
export function resolveVersion(
  dag: Dag,
  settings: Settings,
  version: Version,
  current: readonly CommitIndex[] = dag.heads,
): CommitIndex[] {
  const resolve = (part: Version) => resolveVersion(dag, settings, part, current)
  if (Array.isArray(version)) return headsAmong(dag, version.flatMap(resolve))
  if (version instanceof Date) return headsUntil(dag, current, checkTimeSpan(version, 'A version').lastMs)
  if (typeof version !== 'string') throw invalidArgument('A version', 'a string, a list of heads or a Date', version)
  if (version.includes(',')) return resolve(version.split(',').map((part) => part.trim()))
  const [, start, steps] = STEPS_BACK.exec(version) ?? []
  if (start) return stepBack(dag, resolve(start), steps, version)
  if (version === 'HEAD') return [...current]
  const span = parseTimeSpan(version)
  return span ? headsUntil(dag, current, span.lastMs) : headsNamed(dag, settings, version)
}

/** As `resolveVersion`, seen from the ledger's own version. */
export function headsOf(ledger: Ledger, version: Version): CommitIndex[] {
  publishedGraph(ledger)
  return resolveVersion(ledger.log.dag, ledger.state.settings, version, ledger.heads)
}

/** The newest commit of a version: the one that its log starts with. */
export function commitOf(ledger: Ledger, version: Version): CommitIndex {
  const heads = headsOf(ledger, version)
  if (heads.length > 0) return new Walk(ledger.log.dag, heads).take()
  throw new WeftError('UNKNOWN_VERSION', 'That version holds no commit. Choose a later one.')
}

/** Refuses a name that would read as another kind of version. */
export function checkTagName(name: unknown): asserts name is string {
  checkName(name, 'A tag')
  if (name !== 'HEAD' && !/[~^,]/.test(name) && !readsAsHash(name) && !parseTimeSpan(name)) return
  const rule = "A tag can't be HEAD, look like a hash or a date, or hold '~', '^' or ','."
  throw new WeftError('INVALID_ARGUMENT', `${quote(name)} would be taken for another version. ${rule}`)
}

/** A tag such as `2026` comes before a short prefix, but no peer's tag can stand in for a hash that was printed. */
function readsAsHash(text: string): boolean {
  return text.length >= SHORT_DIGITS && HASH_PREFIX.test(text)
}

function headsNamed(dag: Dag, settings: Settings, name: string): CommitIndex[] {
  const tag = readsAsHash(name) ? undefined : settings.get(['tag', name])?.winner
  if (tag?.kind === 'tag' && tag.heads)
    return headsAmong(
      dag,
      tag.heads.map((head) => dag.find(head)),
    )
  const matches = commitsStartingWith(dag, name)
  if (matches.length === 1) return matches
  if (matches.length > 1) {
    const examples = matches.slice(0, 3).map((commit) => abbreviate(dag.hashOf(commit)))
    const problem = `${quote(name)} starts the hashes of ${matches.length} commits, such as ${examples.join(' and ')}.`
    throw new WeftError('UNKNOWN_VERSION', `${problem} Give more digits.`)
  }
  const hint =
    didYouMean(name, ['HEAD', ...settings.tags().keys()]) ||
    (HASH_PREFIX.test(name)
      ? ' If a peer has that commit, sync first.'
      : ' A version is 4 or more digits of a hash, HEAD, HEAD~3, a tag, or a time such as 2026-03-01.')
  throw new WeftError('UNKNOWN_VERSION', `${quote(name)} names no commit and no tag.${hint}`)
}

function stepBack(dag: Dag, heads: readonly CommitIndex[], steps: string, version: string): CommitIndex[] {
  const count = [...steps.matchAll(/[~^](\d*)/g)].reduce((sum, [, digits]) => sum + Number(digits || 1), 0)
  const walk = new Walk(dag, heads)
  let taken = 0
  for (; taken < count && walk.heads.length > 0; taken++) walk.take()
  if (walk.heads.length > 0) return walk.heads.sort((a, b) => a - b)
  const problem = `${quote(version)} lies before the first commit.`
  throw new WeftError('UNKNOWN_VERSION', `${problem} From there you can go back ${Math.max(taken - 1, 0)} at most.`)
}

/** Walks back only as far as the time: whatever an old enough commit has seen is in, however it is dated. */
function headsUntil(dag: Dag, current: readonly CommitIndex[], lastMs: number): CommitIndex[] {
  const { ancestry } = dag
  const whole = ancestry.pastOf(current)
  const heads: CommitIndex[] = []
  let past = ancestry.pastOf(heads)
  for (let commit = dag.size - 1; commit > past.floor; commit--) {
    if (dag.timeOf(commit) > lastMs || ancestry.includes(past, commit) || !ancestry.includes(whole, commit)) continue
    heads.push(commit)
    past = ancestry.pastOf(heads)
  }
  return heads.reverse()
}
