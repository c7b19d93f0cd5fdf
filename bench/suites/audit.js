import { figure, runAlone } from '../harness.js'

export default async ({ quick }) => {
  const sizes = quick ? [10_000, 50_000] : [10_000, 100_000, 1_000_000]
  const runs = sizes.map((commits) => ({
    commits,
    ...runAlone(new URL('../audit/measure.js', import.meta.url), commits),
  }))
  const row = (title, unit, of, target) => {
    const ratio = target ? (of(runs.at(-1)) / of(runs[0])).toFixed(2) : ''
    return [title, ...runs.map((run) => figure(of(run), unit)), ratio, target ?? '']
  }
  const beyond = (run) => (run.verifyBytes - run.replicaBytes) / 1e6
  const rows = [
    row('`history` of a node with 11 writes', 'ms', (run) => run.historyMs, 'under 2'),
    row('`blame` of a node', 'µs', (run) => run.blameMs * 1000, 'under 2'),
    row('The first 20 commits of `log`', 'ms', (run) => run.logMs, 'under 2'),
    row('`verify`, for each commit', 'µs', (run) => (run.verifyMs * 1000) / run.commits, '1 or less'),
    row('Memory of the open replica', 'MB', (run) => run.replicaBytes / 1e6),
    row('Peak memory of `verify`, which builds a second one', 'MB', (run) => run.verifyBytes / 1e6),
    [...row('What `verify` takes beyond that second one', 'MB', beyond).slice(0, -1), 'flat'],
  ]
  const columns = ['Audit', ...sizes.map((commits) => `${figure(commits)} commits`), 'Longest to shortest', 'Target']
  return [{ title: 'Audits of a long log', columns, rows }]
}
