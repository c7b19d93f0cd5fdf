import { expectTypeOf } from 'vitest'
import { type Edge, type Node, open, type PropertyValue, type SchemaDefinition } from '../../index.ts'

const db = await open()
const anyName: string = 'Anything'

await db.transaction((tx) => {
  const id = tx.addNode({ labels: [anyName], properties: { a: 1, b: [{ c: new Date() }], d: null } })
  tx.addEdge({ type: anyName, from: id, to: tx.addNode({}) })
  tx.updateNode(id, { a: null })
  // @ts-expect-error A function is no value.
  tx.updateNode(id, { a: () => 1 })
  // @ts-expect-error An edge needs a type.
  tx.addEdge({ from: id, to: id })
})

const walk = db.graph
  .nodes('Airport')
  .where({ country: 'NZ', runways: { gte: 2 }, or: [{ a: { in: [1, 'x'] } }, { not: { b: null } }] })
  .where((node) => node.properties.code === 'AKL')
  .out('route', { where: { dist: { lt: 500 } }, hops: [1, 2] })
  .both(['a', anyName])
  .in()
  .orderBy(anyName, 'desc')
expectTypeOf(walk.toArray()).toEqualTypeOf<Node[]>()
expectTypeOf(walk.outEdges().first()).toEqualTypeOf<Edge | undefined>()
expectTypeOf(walk.values('code')).toEqualTypeOf<PropertyValue[]>()
expectTypeOf(db.graph.node('x')).toEqualTypeOf<Node | undefined>()
expectTypeOf(db.graph.outgoing('x', 'T')).toEqualTypeOf<Edge[]>()
db.graph.pageRank({ label: anyName, weight: anyName })
// @ts-expect-error A direction is one of two words.
walk.orderBy('code', 'down')
// @ts-expect-error PageRank has no depth.
db.graph.pageRank({ maxDepth: 2 })

// A schema that is only known at run time leaves everything loose.
declare const loaded: SchemaDefinition
const stillLoose = await db.defineSchema(loaded)
expectTypeOf(stillLoose.graph.nodes(anyName).out(anyName).one()).toEqualTypeOf<Node>()

// So does one that declares no edges, for edges.
const nodesOnly = await db.defineSchema({ nodes: { Person: {} } })
expectTypeOf(nodesOnly.graph.nodes('Person').outEdges(anyName).one()).toEqualTypeOf<Edge>()

// Without `as const` the names are known, and the types are not.
const widened = { nodes: { Person: { properties: { age: { type: 'integer' } } } } }
const { graph } = await open<typeof widened>()
expectTypeOf(graph.nodes('Person').values('age')).toEqualTypeOf<PropertyValue[]>()
// @ts-expect-error There is no such key.
graph.nodes('Person').values('aeg')
