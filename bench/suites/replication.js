import { figure, median, runAlone } from '../harness.js'

const script = (name) => new URL(`../replication/${name}.js`, import.meta.url)

export default async ({ quick }) => {
  const size = quick ? 10_000 : 100_000
  const runs = quick ? 1 : 3
  const [all, tenth] = [figure(size), figure(size / 10)]
  // The workload, its words, its unit, and the ratio to aim for.
  const workloads = [
    ['bulk', `Load ${all} entities, 1,000 a commit (Weft on disk)`, 'ms', 0.5],
    ['small', `${tenth} commits of one new entity`, 'ms', 1],
    ['updates', `${tenth} commits of one property`, 'ms', 1],
    ['clone', `Clone the ${all}, and read each by id`, 'ms', 0.33],
    ['open', `Open the ${all} from disk, and read each by id`, 'ms', 0.2],
    ['memory', 'Resident memory per entity (Weft on disk)', 'B', 0.33],
    ['sent', 'Size of that clone, as sent', 'KB', 0.2],
    ['deflated', 'The same, deflated', 'KB', 1.3],
    ['heal', 'Size of a sync after 500 commits on each side', 'KB', 0.3],
  ]
  const rows = workloads.map(([workload, title, unit, target]) => {
    const measure = (library, layout, times) => {
      const figures = Array.from({ length: times }, () => runAlone(script('measure'), library, layout, workload, size))
      return median(figures) / (unit === 'KB' ? 1000 : 1)
    }
    const times = unit === 'KB' ? 1 : runs
    // A peer's better layout counts. One run picks it, since the slower one can take a minute.
    const [yjs, loro] = ['yjs', 'loro'].map((peer) => {
      const [nested, flat] = ['nested', 'flat'].map((layout) => measure(peer, layout, 1))
      return times === 1 ? Math.min(nested, flat) : measure(peer, nested < flat ? 'nested' : 'flat', times)
    })
    const weft = measure('weft', '', times)
    return [
      title,
      ...[weft, yjs, loro].map((value) => figure(value, unit)),
      (weft / Math.min(yjs, loro)).toFixed(2),
      String(target),
    ]
  })

  const durable = Array.from({ length: runs }, () => runAlone(script('durable'), size / 10))
  const [floor, awaited, together] = ['floor', 'awaited', 'together'].map((way) =>
    median(durable.map((run) => run[way])),
  )
  const { loadMs, peakBytes } = runAlone(script('large'), size * 10)
  return [
    { title: 'Replication', columns: ['Workload', 'Weft', 'Yjs', 'Loro', 'Ratio to the best', 'Target'], rows },
    {
      title: 'Durable writes',
      columns: ['Write', 'Each', 'Ratio', 'Target'],
      rows: [
        ['The floor: one signature, and one LevelDB put with fsync', figure(floor, 'µs'), '', ''],
        ['Awaited one by one', figure(awaited, 'µs'), `${(awaited / floor).toFixed(2)} of the floor`, '1.3'],
        [`${tenth} issued together`, figure(together, 'µs'), `${(together / awaited).toFixed(2)} of awaited`, '0.1'],
      ],
    },
    {
      title: 'A large graph',
      columns: ['Graph', 'Load, on disk', 'Peak resident memory'],
      rows: [
        [
          `${figure(size * 10)} nodes and ${figure(size * 50)} edges`,
          figure(loadMs / 1000, 's'),
          figure(peakBytes / 1e6, 'MB'),
        ],
      ],
    },
  ]
}
