import fc from 'fast-check'
import { expect, test } from 'vitest'
import { type Nodes, open } from '../../index.ts'

/** One step, said both ways. The Cypher takes `n` and leaves `n`. */
interface Step {
  readonly cypher: string
  build(nodes: Nodes): Nodes
}

const small = fc.integer({ min: 0, max: 3 })
const SYMBOLS = { eq: '=', ne: '<>', gt: '>', gte: '>=', lt: '<', lte: '<=' }
const ARROWS = { out: ['-', '->'], in: ['<-', '-'], both: ['-', '-'] }

const filter = fc.tuple(fc.constantFrom(...Object.entries(SYMBOLS)), small, fc.boolean()).map(
  ([[operator, symbol], value, negated]): Step => ({
    cypher: `WITH n WHERE ${negated ? 'NOT' : ''} n.k ${symbol} ${value}`,
    build: (nodes) => nodes.where(negated ? { not: { k: { [operator]: value } } } : { k: { [operator]: value } }),
  }),
)

const hop = fc
  .record({
    direction: fc.constantFrom('out', 'in', 'both'),
    type: fc.constantFrom('S', 'T', undefined),
    hops: fc.constantFrom<([number, number] | undefined)[]>(undefined, undefined, [0, 1], [1, 2], [2, 2]),
    filter: fc.constantFrom('none', 'object', 'function'),
  })
  .map(({ direction, type, hops = undefined, filter }): Step => {
    const edge = `[${type ? `:${type}` : ''}*${(hops ?? [1, 1]).join('..')} ${filter === 'none' ? '' : '{k: 1}'}]`
    const where = {
      none: undefined,
      object: { k: 1 },
      function: (edge: { properties: { k?: unknown } }) => edge.properties.k === 1,
    }[filter]
    return {
      cypher: `MATCH (n)${ARROWS[direction].join(edge)}(m) WITH m AS n`,
      build: (nodes) => nodes[direction](type, { hops, where }),
    }
  })

const page = fc.tuple(small, small).map(
  ([skip, limit]): Step => ({
    cypher: `WITH n ORDER BY n.k DESC, n.serial SKIP ${skip} LIMIT ${limit + 1}`,
    build: (nodes) =>
      nodes
        .orderBy('k', 'desc')
        .orderBy('serial')
        .skip(skip)
        .limit(limit + 1),
  }),
)

const plain = fc.constantFrom<Step[]>(
  { cypher: 'WITH DISTINCT n', build: (nodes) => nodes.distinct() },
  { cypher: 'WITH n WHERE n:B', build: (nodes) => nodes.withLabel('B') },
  {
    cypher: 'WITH n WHERE n.serial % 2 = 0',
    build: (nodes) => nodes.where((n) => Number(n.properties.serial) % 2 === 0),
  },
  { cypher: 'MATCH (n)<--(m) WITH m AS n', build: (nodes) => nodes.inEdges().from() },
)

const value = fc.option(small)
const nodes = fc.array(fc.tuple(fc.subarray(['A', 'B']), value), { minLength: 6, maxLength: 6 })
const edges = fc.array(fc.tuple(fc.nat(5), fc.nat(5), fc.constantFrom('S', 'T'), fc.constantFrom(1, 1, 2, null)), {
  minLength: 4,
})
const steps = fc.array(fc.oneof(filter, hop, hop, page, plain), { maxLength: 4 })

test('a builder gives the rows of the same question in Cypher', () =>
  fc.assert(
    fc.asyncProperty(nodes, edges, steps, fc.constantFrom('A', undefined), async (nodes, edges, steps, label) => {
      const db = await open()
      await db.transaction((tx) => {
        for (const [serial, [labels, k]] of nodes.entries())
          tx.addNode({ id: `n${serial}`, labels, properties: { k, serial } })
        for (const [from, to, type, k] of edges.slice(0, 9))
          tx.addEdge({ type, from: `n${from}`, to: `n${to}`, properties: { k } })
      })
      const text = [`MATCH (n${label ? `:${label}` : ''})`, ...steps.map(({ cypher }) => cypher), 'RETURN id(n) AS id']
      const expected = (await db.query(text.join('\n'))).rows.map(({ id }) => id).sort()
      const builder = steps.reduce((nodes, step) => step.build(nodes), db.graph.nodes(label))
      expect(builder.ids().sort()).toEqual(expected)
      expect(builder.count()).toBe(expected.length)
      const paths = builder.paths()
      expect(paths.map((path) => path.nodes.at(-1)?.id).sort()).toEqual(expected)
      const joins = ({ nodes, edges }: (typeof paths)[0]) =>
        edges.every(({ from, to }, i) => String([from, to].sort()) === String([nodes[i].id, nodes[i + 1].id].sort()))
      expect(paths.every(joins)).toBe(true)
    }),
    { numRuns: 150 },
  ))
