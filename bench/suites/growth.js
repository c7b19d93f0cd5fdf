import { figure, runAlone } from '../harness.js'

const script = (path) => new URL(`../${path}/measure.js`, import.meta.url)
const JOBS = ['build', 'open', 'clone', 'write', 'sync', 'query']

const duration = (ms) => (ms < 1 ? figure(ms * 1000, 'µs') : ms < 1000 ? figure(ms, 'ms') : figure(ms / 1000, 's'))
const grown = (small, large) => `${duration(large)} (${(large / small).toFixed(1)}×)`

export default async ({ quick }) => {
  const size = quick ? 100_000 : 1_000_000
  const shapes = [
    ['graph', size, `${figure(size)} nodes and ${figure(5 * size)} edges`],
    ['commits', size, `${figure(size)} commits by 100 authors`],
    ['authors', size / 1000, `${figure(size / 1000)} authors with 100 commits each`],
    ['hub', size, `One node with ${figure(size)} edges`],
    ['hotKey', size, `One key written ${figure(size)} times`],
    ['branches', size / 10, `Merging two branches of ${figure(size / 10)} commits`],
    ['deleted', size, `Deleting ${figure(size)} nodes`],
  ].map(([shape, count, title]) => {
    const [small, large] = [count / 10, count].map((each) => runAlone(script('growth'), shape, each))
    return { shape, title, small, large }
  })
  const [graph, hub] = ['graph', 'hub'].map((name) => shapes.find(({ shape }) => shape === name))

  const workloads = ['bulk', 'small', 'updates', 'clone', 'open'].map((workload) => {
    const measure = (count) => runAlone(script('replication'), 'weft', '', workload, count).warm
    return grown(measure(size / 10), measure(size))
  })

  return [
    {
      title: 'Each figure, and how many times it is that of a tenth of the size',
      columns: ['Shape', 'Build', 'Open', 'Clone', 'Small write', 'Small sync', 'Point query'],
      rows: [
        ...shapes.map(({ title, small, large }) => [title, ...JOBS.map((job) => grown(small[job], large[job]))]),
        ['Target', '12×', '12×', '12×', '1.5×', '1.5×', '1.5×'],
      ],
    },
    {
      title: 'The replication workloads at ten times their size (target 12×)',
      columns: ['Load', 'New entities', 'Updates', 'Clone', 'Open'],
      rows: [workloads],
    },
    {
      title: 'On the largest graphs',
      columns: ['Figure', 'Weft', 'Target'],
      rows: [
        [`Resident memory with ${graph.title}`, figure(graph.large.resident / 1e6, 'MB'), '1,000 MB'],
        ['Its peak during the load', figure(graph.large.peak / 1e6, 'MB'), ''],
        ['A usual commit of 10,000 ops in that load', duration(graph.large.usualCommit), ''],
        ['The slowest, with a checkpoint or growing arrays', duration(graph.large.slowestCommit), ''],
        [`MERGE of an edge at the node with ${figure(size)}`, grown(hub.small.merge, hub.large.merge), '1.5×'],
      ],
    },
  ]
}
