import { expect, test } from 'vitest'
import { Edge, float, Node, open, type Path } from '../../index.ts'

async function airports() {
  const db = await open()
  await db.transaction((tx) => {
    const add = (id: string, properties: object) =>
      tx.addNode({ id, labels: ['Airport'], properties: { code: id, ...properties } })
    add('AKL', { country: 'NZ', runways: 2, tags: ['hub'] })
    add('CHC', { country: 'NZ', runways: float(2), tags: 'hub' })
    add('WLG', { country: 'NZ', runways: 1 })
    add('SYD', { country: 'AU', size: { gates: 60 } })
    tx.addNode({ id: 'NZ', labels: ['Country'] })
    for (const [id, dist] of Object.entries({ 'AKL-WLG': 300, 'WLG-CHC': 190, 'AKL-CHC': 460, 'CHC-SYD': 1320 })) {
      tx.addEdge({ id, type: 'route', from: id.slice(0, 3), to: id.slice(4), properties: { dist } })
    }
    tx.addEdge({ id: 'in', type: 'contains', from: 'NZ', to: 'AKL' })
  })
  return db
}

const { graph } = await airports()
const all = graph.nodes('Airport')
const sortedIds = (builder: { ids(): string[] }) => builder.ids().sort().join(' ')
const stops = (paths: Path[]) => paths.map(({ nodes }) => nodes.map(({ id }) => id).join(' ')).sort()
const failure = (code: string, message = /./) =>
  expect.objectContaining({ code, message: expect.stringMatching(message) })

test('nodes and edges are read by id, as snapshots', () => {
  expect(graph.node('NZ')).toStrictEqual(new Node('NZ', ['Country'], {}))
  expect(graph.edge('in')).toStrictEqual(new Edge('in', 'contains', 'NZ', 'AKL', {}))
  expect([graph.node('in'), graph.edge('NZ')]).toEqual([undefined, undefined])
  all.where({ code: 'WLG' }).one().properties.runways = 9
  expect(graph.node('WLG')?.properties.runways).toBe(1)
})

test("a node's edges and neighbours are read by direction and type", () => {
  expect(
    graph
      .outgoing('AKL')
      .map(({ to }) => to)
      .sort(),
  ).toEqual(['CHC', 'WLG'])
  expect(graph.incoming('AKL').map(({ id }) => id)).toEqual(['in'])
  expect([graph.incoming('AKL', 'route'), graph.outgoing('AKL', 'none'), graph.outgoing('none')]).toEqual([[], [], []])
  expect(graph.neighbors('AKL').sort()).toEqual(['CHC', 'NZ', 'WLG'])
  expect(graph.neighbors('CHC', { direction: 'in', type: 'route' }).sort()).toEqual(['AKL', 'WLG'])
})

test.each([
  [{}, 'AKL CHC SYD WLG'],
  [{ country: 'NZ', runways: { gte: 2 } }, 'AKL CHC'],
  [{ runways: 2 }, 'AKL CHC'],
  [{ runways: { ne: 2 } }, 'WLG'],
  [{ not: { runways: 2 } }, 'WLG'],
  [{ runways: null }, 'SYD'],
  [{ runways: { ne: null, lt: 2 } }, 'WLG'],
  [{ runways: { or: [{ exists: false }, { lte: 1 }] } }, 'SYD WLG'],
  [{ code: { in: ['AKL', 'SYD', 1] } }, 'AKL SYD'],
  [{ code: { contains: 'L', not: { startsWith: 'A' } } }, 'WLG'],
  [{ or: [{ code: { endsWith: 'D' } }, { and: [{ country: 'NZ' }, { runways: { gt: 1 } }] }] }, 'AKL CHC SYD'],
  [{ or: [] }, ''],
  [{ tags: ['hub'] }, 'AKL'],
  [{ tags: { includes: 'hub' } }, 'AKL'],
  [{ size: { eq: { gates: 60 } } }, 'SYD'],
])('the filter %j keeps %j', (filter, expected) => {
  expect(sortedIds(all.where(filter))).toBe(expected)
})

test('a function sees only what the steps before it let through, and no more than is needed', () => {
  const seen: string[] = []
  const first = all
    .where({ country: 'NZ' })
    .orderBy('code', 'desc')
    .where(({ id }) => seen.push(id) === 2)
    .first()
  expect([first?.id, seen]).toEqual(['CHC', ['WLG', 'CHC']])
  expect(
    sortedIds(all.where({ country: 'AU' }).where((node) => (node.properties.size as { gates: number }).gates)),
  ).toBe('SYD')
})

test("a function's own error comes back as it is", () => {
  const mine = new RangeError('mine')
  const fail = () => {
    throw mine
  }
  expect(() => all.where(fail).count()).toThrow(expect.toSatisfy((error) => error === mine))
  expect(() => all.where(async () => false).count()).toThrow(failure('INVALID_ARGUMENT', /promise/))
})

test('a walk gives a node once for each way to it', () => {
  const from = graph.from('AKL')
  expect(sortedIds(from.out('route', { hops: [1, 2] }))).toBe('CHC CHC SYD WLG')
  expect(sortedIds(from.out('route', { hops: [0, Infinity] }).distinct())).toBe('AKL CHC SYD WLG')
  expect(sortedIds(from.out('route', { hops: 2, where: { dist: { lt: 500 } } }))).toBe('CHC')
  expect(sortedIds(from.out('route', { hops: [1, 3], where: ({ to }) => to !== 'WLG' }))).toBe('CHC SYD')
  expect(sortedIds(graph.from('SYD').both().both())).toBe('AKL SYD WLG')
  expect(sortedIds(from.both(['route', 'contains']).withLabel('Country'))).toBe('NZ')
  expect(graph.from(['WLG', 'none', 'AKL', 'WLG']).ids()).toEqual(['WLG', 'AKL', 'WLG'])
})

test('edges are filtered, sorted and left by either end', () => {
  expect(graph.from('CHC').inEdges('route').orderBy('dist').from().ids()).toEqual(['WLG', 'AKL'])
  expect(graph.from('CHC').bothEdges().orderBy('dist', 'desc').values('dist')).toEqual([1320, 460, 190])
  expect(
    sortedIds(
      graph
        .edges('route')
        .where({ dist: { lt: 200 } })
        .to()
        .outEdges(),
    ),
  ).toBe('CHC-SYD')
})

test('steps apply in the order in which they are written', () => {
  const sorted = all.orderBy('country', 'desc').orderBy('code', 'desc')
  expect(sorted.ids()).toEqual(['WLG', 'CHC', 'AKL', 'SYD'])
  expect([sorted.skip(1).limit(2).ids(), sorted.limit(2).skip(1).ids()]).toEqual([['CHC', 'AKL'], ['CHC']])
  expect(sorted.limit(2).where({ runways: 2 }).ids()).toEqual(['CHC'])
  expect(sorted.limit(2).orderBy('code').out().ids()).toEqual(['SYD', 'CHC'])
  expect(all.orderBy('runways').values('runways')).toEqual([1, 2, 2, null])
})

test('paths lead from the start to each result', () => {
  const two = graph
    .from('NZ')
    .out()
    .out('route', { hops: [1, 2] })
    .where({ code: 'CHC' })
  expect(stops(two.paths())).toEqual(['NZ AKL CHC', 'NZ AKL WLG CHC'])
  expect(two.distinct().out().limit(5).paths()).toMatchObject([
    { nodes: { 0: { id: 'NZ' } }, edges: { 0: { id: 'in' } } },
  ])
  expect(stops(graph.from('NZ').paths())).toEqual(['NZ'])
  expect(stops(graph.from('SYD').inEdges().paths())).toEqual(['SYD CHC'])
  expect(stops(graph.from('SYD').inEdges().to().paths())).toEqual(['SYD'])
  expect(stops(graph.edges('contains').paths())).toEqual(['NZ AKL'])
  expect(stops(graph.edges('contains').from().paths())).toEqual(['AKL NZ'])
})

test('one() insists on exactly one result', () => {
  expect(graph.nodes('Country').one().id).toBe('NZ')
  expect(() => all.one()).toThrow(failure('TOO_MANY_RESULTS'))
  expect(() => graph.nodes('None').one()).toThrow(failure('NOT_FOUND'))
  expect(graph.nodes('None').first()).toBeUndefined()
})

test('a builder is immutable, copies its arguments, and reads the graph when it ends', async () => {
  const db = await airports()
  const countries = ['AU']
  const base = db.graph.nodes('Airport').where({ country: { in: countries } })
  base.limit(0)
  countries.push('NZ')
  expect(base.count()).toBe(1)
  await db.query("CREATE (:Airport {country: 'AU'})")
  expect(base.count()).toBe(2)
  await db.close()
  expect(() => base.count()).toThrow(failure('CLOSED'))
})

test('a loop sees one state while its body writes', async () => {
  const db = await airports()
  await db.transaction((tx) => {
    const runways: unknown[] = []
    for (const { properties } of tx.graph.nodes('Airport').where({ country: 'NZ' })) {
      runways.push(properties.runways)
      for (const id of tx.graph.nodes('Airport').ids()) tx.removeNode(id)
      tx.addNode({ labels: ['Airport'], properties: { country: 'NZ' } })
    }
    expect(runways.sort()).toEqual([1, 2, 2])
  })
})

test("a transaction's view has its writes and the replica's does not, even inside a filter", async () => {
  const db = await airports()
  const tx = await db.begin()
  for (const id of ['AKL', 'WLG']) tx.updateNode(id, { runways: 7 })
  const changed = tx.graph
    .nodes()
    .where(({ id, properties }) => db.graph.node(id)?.properties.runways !== properties.runways)
  expect(changed.values('runways')).toEqual([7, 7])
  expect(db.graph.nodes('Airport').where({ runways: 7 }).count()).toBe(0)
  await tx.rollback()
  expect(() => changed.count()).toThrow(failure('TRANSACTION_ENDED'))
})

test.each(['__proto__', 'constructor', 'a`b', 'a\\u0060) DELETE n //', '$p0', 'a\nb', "it's", '😀'])(
  '%j is just a name',
  async (name) => {
    const db = await open()
    const properties = Object.fromEntries([[name, name]])
    await db.transaction((tx) => {
      tx.addNode({ id: name, labels: [name], properties })
      tx.addEdge({ type: name, from: name, to: name, properties })
    })
    const walk = db.graph.nodes(name).where(properties).out(name, { where: properties }).orderBy(name)
    expect([walk.values(name), db.graph.from(name).ids()]).toEqual([[name], [name]])
  },
)

test('with bigint integers, values come out as bigints and counts stay numbers', async () => {
  const db = await open({ integers: 'bigint' })
  await db.transaction((tx) => tx.addNode({ properties: { n: 5n } }))
  const five = db.graph.nodes().where({ n: 5 }).skip(0).limit(1)
  expect([five.values('n'), five.count()]).toEqual([[5n], 1])
})

test('explain shows the index that a filter uses', async () => {
  const db = await airports()
  const wide = db.graph.nodes('Airport').where({ runways: { gt: 1 } })
  expect(wide.explain()).not.toMatch(/RangeSeek/)
  await db.query('CREATE INDEX FOR (a:Airport) ON (a.runways)')
  expect(wide.explain()).toMatch(/RangeSeek/)
})

test.each<[RegExp, () => unknown]>([
  [/Did you mean 'startsWith'/, () => all.where({ code: { startWith: 'A' } })],
  [/\{ eq: map \}/, () => all.where({ size: { terminals: 60 } })],
  [/is undefined/, () => all.where({ code: undefined })],
  [/is empty/, () => all.where({ code: {} })],
  [/an array/, () => all.where({ code: { in: 'AKL' } })],
  [/an array/, () => all.where({ or: { code: 'AKL' } } as never)],
  [/a string/, () => all.where({ code: { contains: 1 } })],
  [/an object or a function/, () => all.where('code' as never)],
  [/Did you mean 'hops'/, () => all.out('route', { hop: 1 } as never)],
  [/\[min, max\]/, () => all.out('route', { hops: [2, 1] })],
  [/no option 'hops'/, () => all.outEdges('route', { hops: 1 } as never)],
  [/Did you mean 'desc'/, () => all.orderBy('code', 'DESC' as never)],
  [/whole number/, () => all.limit(-1)],
  [/non-empty string/, () => graph.nodes([])],
  [/An id/, () => graph.from(1 as never)],
  [/Did you mean 'type'/, () => graph.neighbors('AKL', { types: [] } as never)],
])('a wrong argument is refused at once: %s', (message, call) => {
  expect(call).toThrow(expect.objectContaining({ name: 'WeftError', message: expect.stringMatching(message) }))
})

test('a function may run a builder of the very shape that is calling it', () => {
  const within = (hops: number): string[] =>
    all
      .where(
        ({ id }) => id === 'SYD' || (hops > 0 && graph.outgoing(id).some(({ to }) => within(hops - 1).includes(to))),
      )
      .ids()
  expect(within(1).sort()).toEqual(['CHC', 'SYD'])
  expect(within(2).sort()).toEqual(['AKL', 'CHC', 'SYD', 'WLG'])
})
