import type { CommitIndex, History } from '../core/history.ts'
import type { Materializer } from '../materialize/materializer.ts'
import type { Log } from '../oplog/log.ts'

/** The state that exactly `heads` and their ancestors make. Nothing may be unpublished in `live` meanwhile. */
export async function stateAt(log: Log, live: Materializer, heads: readonly CommitIndex[]): Promise<Materializer> {
  const { dag, members } = log
  const past = dag.ancestry.pastOf(heads)
  const includes = (commit: CommitIndex) => dag.ancestry.includes(past, commit)
  const countsThen = members.countingAmong(includes)
  const history: History = {
    isSeenBy: (commit, other) => log.isSeenBy(commit, other),
    compare: (a, b) => log.compare(a, b),
    counts: (commit) => includes(commit) && countsThen(commit),
    opsOf: (commits) => log.opsOf(commits),
  }
  const differing = Array.from({ length: dag.size }, (_, commit) => commit).filter(
    (commit) => history.counts(commit) !== log.counts(commit),
  )
  const state = live.fork(history)
  state.savepoint()
  await state.recount(differing)
  await state.settle()
  state.publish()
  return state
}
