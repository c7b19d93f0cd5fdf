import { expect, test } from 'vitest'
import { add, meet, team, update } from '../support/replicas.ts'

/** Two admins make one change each to a shared graph, the second later, and meet. */
async function apart(first, second) {
  const [hq, field] = await team(['admin'])
  await hq.transaction((tx) => {
    for (const id of ['a', 'b']) tx.addNode({ id, labels: ['T'], properties: { n: 0 } })
  })
  await meet(hq, field)
  await first(hq)
  await second(field)
  await meet(hq, field)
  return [hq, field]
}

const doing = (change) => (db) => db.transaction(change)
const setting = (n) => (db) => update(db, 'a', { n })
const removing = doing((tx) => tx.removeNode('a'))
const joining = (to) => doing((tx) => tx.addEdge({ id: 'e', type: 'R', from: 'b', to }))
const extending = (label, parent) => (db) => db.defineSchema({ nodes: { [parent]: {}, [label]: { extends: parent } } })

const summary = async (db) =>
  (await db.conflicts()).map(({ type, kind, id, key, winner, losers }) => [
    [type, kind, id, key].join(' ').trim(),
    ...[winner, ...losers].map((side) => side && [side.authorName, side.value]),
  ])

test.each([
  ['two values', setting(1), setting(2), ['value node a n', ['admin0', 2], ['owner', 1]]],
  ['a value and a clear', setting(1), setting(null), ['value node a n', ['admin0', null], ['owner', 1]]],
  ['a delete and an add', (db) => add(db, 'a'), removing, ['delete node a', ['owner', true], ['admin0', false]]],
  ['a delete and an update', removing, setting(2), ['update node a n', ['owner', false], ['admin0', 2]]],
  ['a delete and an edge', removing, joining('a'), ['dormant edge e a', ['owner', false], ['admin0', true]]],
  [
    'a label added and removed',
    (db) => add(db, 'a', {}, ['T']),
    doing((tx) => tx.removeLabel('a', 'T')),
    ['label node a T', ['admin0', false], ['owner', true]],
  ],
  [
    'two ends',
    joining('a'),
    joining('b'),
    ['ends edge e', ['admin0', { type: 'R', from: 'b', to: 'b' }], ['owner', { type: 'R', from: 'b', to: 'a' }]],
  ],
  [
    'two modes',
    (db) => db.defineSchema({ mode: 'closed', nodes: { T: {} } }),
    (db) => db.defineSchema({ mode: 'warn' }),
    ['value schema mode', ['admin0', { kind: 'mode', mode: 'warn' }], ['owner', { kind: 'mode', mode: 'closed' }]],
  ],
])('%s make a conflict, which accepting settles', async (_, first, second, conflict) => {
  const [hq, field] = await apart(first, second)
  for (const db of [hq, field]) expect(await summary(db)).toEqual([conflict])
  const digest = await hq.digest()
  await hq.acceptConflicts(await hq.conflicts())
  await meet(hq, field)
  expect([await field.conflicts(), await field.digest()]).toEqual([[], digest])
})

test('types that come to extend each other are listed', async () => {
  const [hq, field] = await team(['admin'], { nodes: { A: {}, B: {} } })
  await extending('A', 'B')(hq)
  await extending('B', 'A')(field)
  await meet(hq, field)
  expect((await summary(hq)).map(([what]) => what)).toEqual([
    'extends schema type node A',
    'extends schema type node B',
  ])
})

test.each([
  ['equal values', setting(1), setting(1)],
  ['different keys', setting(1), (db) => update(db, 'a', { m: 1 })],
  ['two deletes', removing, removing],
])('%s make none', async (_, first, second) => {
  expect(await (await apart(first, second))[0].conflicts()).toEqual([])
})

test('writing the key again settles it, and since tells new conflicts from old', async () => {
  const [hq, field] = await apart(setting(1), setting(2))
  await update(hq, 'b', { n: 1 })
  await update(field, 'b', { n: 2 })
  const { heads } = hq
  await meet(hq, field)
  expect((await hq.conflicts({ since: heads })).map(({ id }) => id)).toEqual(['b'])
  await update(hq, 'a', { n: 2 })
  expect((await hq.conflicts()).map(({ id }) => id)).toEqual(['b'])
})
