import { figure, runAlone } from '../harness.js'

// With a map for each entity, Loro takes minutes to load the graph.
const LAYOUTS = { yjs: ['nested', 'flat'], loro: ['flat'], automerge: ['nested', 'flat'] }
const script = (name) => new URL(`../replication/${name}.js`, import.meta.url)

export default async ({ quick }) => {
  const size = quick ? 10_000 : 100_000
  const tenthSize = 10_000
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
    ['deflated', "The same, with the peers' deflated", 'KB', 1.3],
    ['heal', 'Size of a sync after 500 commits on each side', 'KB', 0.3],
  ]
  const rows = workloads.map(([workload, title, unit, target]) => {
    // Sizes don't vary, and memory needs a fresh process, since a WASM heap never shrinks.
    const timed = unit === 'ms' && !quick
    const measure = (library, layout, once, count = size) =>
      runAlone(script('measure'), library, layout, workload, count, ...(once ? ['once'] : []))
    // A peer's better layout counts.
    const best = (peer, ...run) =>
      LAYOUTS[peer].map((layout) => measure(peer, layout, ...run)).reduce((a, b) => (a.warm < b.warm ? a : b))
    const peers = ['yjs', 'loro'].map((peer) => best(peer, !timed))
    // Automerge is too slow for the whole size, so its figure is scaled from a tenth.
    const scale = workload === 'memory' || workload === 'heal' ? 1 : size / tenthSize
    const scaled = best('automerge', true, tenthSize).first * scale
    peers.push({ first: scaled, warm: scaled })
    const weft = measure('weft', '', !timed)
    const ratio = (run) => (weft[run] / Math.min(...peers.map((peer) => peer[run]))).toFixed(2)
    const figures = [weft, ...peers].map(({ warm }) => figure(warm / (unit === 'KB' ? 1000 : 1), unit))
    return [title, ...figures, ratio('warm'), timed ? ratio('first') : '', String(target)]
  })

  const { floor, awaited, together } = runAlone(script('durable'), size / 10)
  return [
    {
      title: 'Replication',
      columns: ['Workload', 'Weft', 'Yjs', 'Loro', 'Automerge', 'Ratio', 'First run', 'Target'],
      rows,
    },
    {
      title: 'Durable writes',
      columns: ['Write', 'Each', 'Ratio', 'Target'],
      rows: [
        ['The floor: one signature, and one LevelDB put with fsync', figure(floor, 'µs'), '', ''],
        ['Awaited one by one', figure(awaited, 'µs'), `${(awaited / floor).toFixed(2)} of the floor`, '1.3'],
        [`${tenth} issued together`, figure(together, 'µs'), `${(together / awaited).toFixed(2)} of awaited`, '0.1'],
      ],
    },
  ]
}
