import { didYouMean, invalidArgument, quote } from '../core/arguments.ts'
import { WeftError } from '../core/errors.ts'
import type { CommitIndex } from '../core/history.ts'
import { NONE } from '../core/key-table.ts'
import type { Settings } from '../materialize/settings.ts'
import type { Dag } from '../oplog/dag.ts'

/** A commit's hash or a unique prefix of it, a tag, a list of heads, or a date. */
export type Version = string | readonly string[] | Date

/** The commits that, with their ancestors, make up a version. */
export function resolveVersion(dag: Dag, settings: Settings, version: Version): CommitIndex[] {
  if (Array.isArray(version)) return [...new Set(version.flatMap((head) => resolveVersion(dag, settings, head)))]
  const all = () => Array.from({ length: dag.size }, (_, commit) => commit)
  if (version instanceof Date) return all().filter((commit) => dag.timeOf(commit) <= version.getTime())
  if (typeof version !== 'string') throw invalidArgument('A version', 'a string, a list of heads or a Date', version)
  const tags = settings.tags()
  const heads = tags.get(version)
  if (heads) return heads.map((head) => dag.find(head))
  if (/^[0-9a-f]{64}$/.test(version) && dag.find(version) !== NONE) return [dag.find(version)]
  const matches = /^[0-9a-f]{4,}$/.test(version) ? all().filter((commit) => dag.hashOf(commit).startsWith(version)) : []
  if (matches.length === 1) return matches
  const problem =
    matches.length === 0 ? 'names no commit and no tag.' : 'starts the hashes of several commits. Give more digits.'
  throw new WeftError('UNKNOWN_VERSION', `${quote(version)} ${problem}${didYouMean(version, tags.keys())}`)
}
