// Random histories. Few ids, keys and values, so that writes meet often.
import fc from 'fast-check'

const pick = (...choices) => fc.constantFrom(...choices)
const step = (kind, fields = {}) => fc.record({ kind: fc.constant(kind), ...fields }, { noNullPrototype: true })
const some = (fields) => fc.record(fields, { requiredKeys: [], noNullPrototype: true })
const weighted = (...pairs) => fc.oneof(...pairs.map(([weight, arbitrary]) => ({ weight, arbitrary })))

const LABELS = ['A', 'B', 'C']
const replica = fc.nat(4)
const node = pick('a', 'b', 'c', 'd')
const edge = pick('e', 'f', 'g')
const label = pick(...LABELS)
const type = pick('R', 'S')
const key = pick('x', 'y')
const value = pick(0, 1, 1, 1, 2, 2, 3, 'p', null)
const properties = some({ x: value, y: value })

const plainWrite = weighted(
  [
    6,
    step('addNode', {
      id: fc.option(node, { nil: undefined, freq: 8 }),
      labels: fc.subarray(LABELS, { maxLength: 2 }),
      properties,
    }),
  ],
  [5, step('addEdge', { id: fc.option(edge, { nil: undefined, freq: 8 }), type, from: node, to: node, properties })],
  [4, step('updateNode', { id: node, properties })],
  [2, step('updateEdge', { id: edge, properties })],
  [2, step('addLabel', { id: node, label })],
  [1, step('removeLabel', { id: node, label })],
  [2, step('removeNode', { id: node })],
  [1, step('removeEdge', { id: edge })],
  [1, step('mergeNodes', { id: node, into: node })],
)
const write = weighted(
  [12, plainWrite],
  [1, step('undone', { writes: fc.array(plainWrite, { maxLength: 3 }) })],
  [1, step('peek')],
)

const rule = fc
  .oneof(
    some({
      type: fc.constant('integer'),
      min: pick(1, 2),
      max: pick(2, 3),
      required: fc.boolean(),
      unique: fc.boolean(),
    }),
    some({ type: pick('any', 'string'), required: fc.boolean(), unique: fc.boolean() }),
    some({ enum: pick([1, 2], ['p', 0]), unique: fc.constant(true) }),
  )
  .map((made) => ((made.min ?? made.max) === undefined ? made : { ...made, type: 'integer' }))
const common = {
  properties: fc.dictionary(key, rule, { maxKeys: 2, noNullPrototype: true }),
  additional: pick(true, true, false),
}
const ends = fc.option(fc.subarray(LABELS, { minLength: 1 }))
const one = (names, definition) => fc.tuple(names, definition).map(([name, made]) => ({ [name]: made }))
const schema = weighted(
  [6, one(label, some({ ...common, extends: fc.option(label, { freq: 2 }) })).map((nodes) => ({ nodes }))],
  [3, one(type, some({ ...common, from: ends, to: ends })).map((edges) => ({ edges }))],
  [1, one(label, pick({ unique: [['y', 'x']] }, { key: ['x'] })).map((nodes) => ({ nodes }))],
  [1, pick({ mode: 'closed' }, { mode: 'open' }, { mode: 'warn' })],
)

// Unique keys and edge rules need several things to meet, which the mix above seldom brings about.
const uniqueOn = (made) => ({ properties: { [made]: { unique: true } } })
const pointedSchema = fc.oneof(
  one(label, key.map(uniqueOn)).map((nodes) => ({ nodes })),
  one(type, key.map(uniqueOn)).map((edges) => ({ edges })),
  schema,
)

const DATA = [
  [
    14,
    step('write', {
      at: replica,
      writes: fc.array(write, { minLength: 1, maxLength: 4 }),
      commits: pick(true, true, true, true, false),
    }),
  ],
  [4, step('sync', { at: replica, peer: replica })],
  [3, step('send', { at: replica, peer: replica, segments: fc.nat(3), twice: fc.boolean() })],
  [1, step('reopen', { at: replica, checkpoint: pick('write', 'keep', 'delete') })],
  [1, step('copy', { at: replica })],
]
const SCHEMA = [
  [5, step('defineSchema', { at: replica, schema: pointedSchema, quarantine: pick(true, true, false) })],
  [1, step('dropSchema', { at: replica, element: fc.nat(9) })],
]
const MEMBERS = [
  [
    3,
    step('grant', { at: replica, peer: replica, role: pick('reader', 'writer', 'writer', 'admin', 'admin', 'owner') }),
  ],
  [
    4,
    step('revoke', {
      at: pick(0, 0, 1, 2),
      peer: replica,
      after: fc.option(fc.nat(40), { freq: 2 }),
      keep: pick(undefined, undefined, 'writer'),
    }),
  ],
  [2, step('withdraw', { at: pick(0, 0, 1, 2), peer: replica })],
]

const stepsOf = (kinds) => fc.array(weighted(...kinds), { minLength: 1, maxLength: 60, size: 'max' })

export const histories = fc.record({
  access: pick('members', 'members', 'open'),
  /** Most histories start from a shared graph that has every id. */
  start: fc.option(
    fc.tuple(
      ...['a', 'b', 'c', 'd'].map((id) =>
        step('addNode', { id: fc.constant(id), labels: label.map((only) => [only]), properties }),
      ),
      ...['e', 'f', 'g'].map((id) => step('addEdge', { id: fc.constant(id), type, from: node, to: node, properties })),
    ),
    { freq: 3 },
  ),
  /** The first replica is the owner. */
  roles: fc.array(pick('writer', 'admin', 'admin'), { minLength: 1, maxLength: 3 }),
  clocks: fc.array(pick('true', 'true', 'frozen', 'ahead', 'behind', 'backwards'), { minLength: 5, maxLength: 5 }),
  steps: fc.oneof(
    stepsOf(DATA),
    stepsOf([...DATA, ...SCHEMA]),
    stepsOf([...DATA, ...MEMBERS]),
    stepsOf([...DATA, ...SCHEMA, ...MEMBERS]),
  ),
  /** Fixes the keys, so that a seed gives the same hashes again. */
  salt: fc.nat(255),
})
