import { expectTypeOf } from 'vitest'
import {
  clone,
  float,
  type LocalDate,
  type NodeProperties,
  open,
  type PropertyValue,
  type Replica,
} from '../../index.ts'

const schema = {
  nodes: {
    Person: {
      properties: {
        email: { type: 'string', required: true, unique: true },
        age: { type: 'integer', min: 0 },
        role: { type: 'string', enum: ['admin', 'guest'], required: true, default: 'guest' },
      },
    },
    Author: { extends: 'Person', properties: { genres: { type: 'list<string>', enum: ['verse', 'prose'] } } },
    Poet: { extends: 'Author' },
    Book: {
      key: ['title'],
      properties: {
        title: { type: 'string' },
        price: { type: 'float' },
        printed: { type: 'date' },
        ratings: { type: 'list', items: 'integer' },
      },
    },
    Note: { additional: true, properties: { text: { type: 'string' } } },
  },
  edges: {
    KNOWS: { from: ['Person'], to: ['Person'], properties: { since: { type: 'integer', required: true } } },
    WROTE: { from: ['Author'], to: ['Book'] },
    ABOUT: { from: ['Note'] },
  },
} as const

const db = await open<typeof schema>()
const { graph } = db
expectTypeOf(await (await open()).defineSchema(schema)).toEqualTypeOf<Replica<typeof schema>>()

// Reading

expectTypeOf<NodeProperties<typeof schema, 'Poet'>>().toEqualTypeOf<{
  email: string
  role: 'admin' | 'guest'
  age?: number
  genres?: ('verse' | 'prose')[]
}>()
expectTypeOf(graph.nodes('Book').one().properties).toEqualTypeOf<{
  title: string
  price?: number
  printed?: LocalDate
  ratings?: number[]
}>()
expectTypeOf(graph.nodes('Person').values('email')).toEqualTypeOf<string[]>()
expectTypeOf(graph.nodes('Person').values('age')).toEqualTypeOf<(number | null)[]>()
expectTypeOf(graph.nodes(['Person', 'Book']).values('title')).toEqualTypeOf<(string | null)[]>()
expectTypeOf(graph.nodes(['Person', 'Book']).one().properties.title).toEqualTypeOf<string | undefined>()
expectTypeOf(graph.nodes('Note').values('anything')).toEqualTypeOf<PropertyValue[]>()
expectTypeOf(graph.outgoing('ada', 'KNOWS')[0].properties.since).toEqualTypeOf<number>()
graph.node('ada')?.properties.email
// @ts-expect-error There is no such label.
graph.nodes('Persn')
// @ts-expect-error There is no such type.
graph.edges('KNOW')
// @ts-expect-error There is no such type.
graph.neighbors('ada', { type: 'KNOW' })
// @ts-expect-error A person has no title.
graph.nodes('Person').one().properties.title
// @ts-expect-error A parent doesn't have its subtype's keys.
graph.nodes('Person').orderBy('genres')

// Filters

graph.nodes('Author').where({ age: { gte: 2 }, role: 'admin', genres: { includes: 'verse' }, email: { contains: '@' } })
graph.nodes('Person').where({ or: [{ age: null }, { not: { age: { in: [1, 2n] } } }, (n) => n.properties.email > 'a'] })
graph.nodes('Note').where({ text: 'x', anything: 1 })
// @ts-expect-error There is no such key.
graph.nodes('Person').where({ emial: 'a' })
// @ts-expect-error Nor in a branch.
graph.nodes('Person').where({ or: [{ emial: 'a' }] })
// @ts-expect-error An age is a number.
graph.nodes('Person').where({ age: '3' })
// @ts-expect-error An age is a number.
graph.nodes('Person').where({ age: { gt: '3' } })
// @ts-expect-error Only strings start with something.
graph.nodes('Person').where({ age: { startsWith: '3' } })
// @ts-expect-error There is no such operator.
graph.nodes('Person').where({ age: { greater: 3 } })
// @ts-expect-error The enum lacks it.
graph.nodes('Person').where({ role: 'owner' })

// Walks

expectTypeOf(graph.nodes('Poet').out('KNOWS').out('WROTE').values('title')).toEqualTypeOf<string[]>()
expectTypeOf(graph.nodes('Book').in('WROTE').values('email')).toEqualTypeOf<string[]>()
expectTypeOf(graph.nodes('Book').both('WROTE').values('email')).toEqualTypeOf<string[]>()
expectTypeOf(
  graph
    .nodes('Book')
    .in('WROTE', { hops: [0, 1] })
    .values('email'),
).toEqualTypeOf<(string | null)[]>()
expectTypeOf(graph.nodes('Note').out('ABOUT').withLabel('Book').values('title')).toEqualTypeOf<string[]>()
expectTypeOf(graph.from('ada').outEdges('WROTE').to().distinct().limit(1).values('title')).toEqualTypeOf<string[]>()
graph.nodes('Person').out('KNOWS', { where: { since: { lt: 1850 } }, hops: [1, 2] })
graph.shortestPath('a', 'b', { type: 'KNOWS', label: ['Person'], weight: 'since' })
// @ts-expect-error A book knows nobody.
graph.nodes('Book').out('KNOWS')
// @ts-expect-error The walk has reached books.
graph.nodes('Author').out('WROTE').values('email')
// @ts-expect-error That edge has no such key.
graph.nodes('Person').out('KNOWS', { where: { until: 1 } })
// @ts-expect-error That edge has no keys at all.
graph.nodes('Author').out('WROTE', { where: { since: 1 } })
// @ts-expect-error No edge has such a key.
graph.shortestPath('a', 'b', { weight: 'dist' })

// Writing

const tx = await db.begin()
tx.addNode({ labels: ['Person'], properties: { email: 'a', age: null } })
tx.addNode({ id: 'ada', labels: ['Poet'], properties: { email: 'a', genres: ['verse'], role: 'admin' } })
tx.addNode({ labels: ['Book'], properties: { title: 't', price: float(2) } })
tx.addNode({ labels: ['Person', 'Book'], properties: { email: 'a', title: 't' } })
tx.addNode({ labels: ['Note'], properties: { anything: [1], title: 5 } })
tx.addNode({ labels: ['Note'] })
tx.addEdge({ type: 'KNOWS', from: 'a', to: 'b', properties: { since: 1833 } })
tx.addEdge({ type: 'WROTE', from: 'a', to: 'b', properties: {} })
tx.updateNode('ada', { age: null, role: 'guest' })
tx.updateEdge('e', { since: 1 })
expectTypeOf(tx.graph).toEqualTypeOf(graph)
// @ts-expect-error The email is required.
tx.addNode({ labels: ['Person'] })
// @ts-expect-error It is required of a subtype too.
tx.addNode({ labels: ['Poet'], properties: { age: 3 } })
// @ts-expect-error A key is required.
tx.addNode({ labels: ['Book'], properties: {} })
// @ts-expect-error There is no such key.
tx.addNode({ labels: ['Person'], properties: { email: 'a', aeg: 3 } })
// @ts-expect-error That key is a book's.
tx.addNode({ labels: ['Person'], properties: { email: 'a', title: 't' } })
// @ts-expect-error An age is a number.
tx.addNode({ labels: ['Person'], properties: { email: 'a', age: '3' } })
// @ts-expect-error The enum holds for each item.
tx.addNode({ labels: ['Author'], properties: { email: 'a', genres: ['drama'] } })
// @ts-expect-error There is no such label.
tx.addNode({ labels: ['Persn'], properties: { email: 'a' } })
// @ts-expect-error There is no such label.
tx.addLabel('ada', 'Persn')
// @ts-expect-error `since` is required.
tx.addEdge({ type: 'KNOWS', from: 'a', to: 'b' })
// @ts-expect-error That type has no keys.
tx.addEdge({ type: 'WROTE', from: 'a', to: 'b', properties: { until: 1 } })
// @ts-expect-error An age is a number.
tx.updateNode('ada', { age: 'old' })
// @ts-expect-error What is required can't be cleared.
tx.updateNode('ada', { email: null })
// @ts-expect-error No edge has such a key.
tx.updateEdge('e', { until: 1 })

// A schema written in place needs no `as const`, and a cycle of `extends` doesn't hang the compiler.

const inline = await db.defineSchema({
  nodes: { A: { extends: 'B', properties: { a: { type: 'boolean', required: true } } }, B: { extends: 'A' } },
})
expectTypeOf(inline.graph.nodes('A').values('a')).toEqualTypeOf<boolean[]>()
const write = await inline.begin()
// @ts-expect-error No node has such a key.
write.updateNode('a', { b: true })
// @ts-expect-error There is no such key.
write.addNode({ labels: ['A'], properties: { a: true, b: true } })

// A typed replica goes wherever a replica is taken.

await db.sync(await clone(db))
await (await open()).sync(db)
