import { spawnSync } from 'node:child_process'
import { expect, test } from 'vitest'
import { clone, float, open } from '../../index.ts'
import { add, failure, propertiesOf, update } from '../support/replicas.ts'

const thrown = (code, message) => expect.objectContaining(failure(code, message))

test('a transaction is one commit, and gives its callback’s value', async () => {
  const db = await open()
  const body = (tx) => tx.addEdge({ type: 'KNOWS', from: tx.addNode({ id: 'ada' }), to: tx.addNode() })
  const id = await db.transaction(body, { message: 'Two friends' })
  expect(db.graph.outgoing('ada').map((edge) => edge.id)).toEqual([id])
  const log = []
  for await (const { message } of db.log()) log.push(message)
  expect(log).toEqual(['Two friends', null])
})

test('a throw leaves nothing, and reaches the caller as it is', async () => {
  const db = await open()
  await add(db, 'ada', { born: 1815 })
  const before = [db.heads, await db.digest()]
  const mine = new Error('mine')
  const body = (tx) => {
    tx.updateNode('ada', { born: 0 })
    tx.addEdge({ type: 'R', from: 'ada', to: tx.addNode({ id: 'new' }) })
    throw mine
  }
  await expect(db.transaction(body)).rejects.toBe(mine)
  expect([db.heads, await db.digest()]).toEqual(before)
})

test('nobody else sees a transaction until it commits', async () => {
  const db = await open()
  await add(db, 'ada', { born: 1815 }, ['Person'])
  const tx = await db.begin()
  const born = async (reader) =>
    (await reader.query('MATCH (p:Person) RETURN p.born AS born ORDER BY born')).rows.map((row) => row.born)
  tx.updateNode('ada', { born: 1816 })
  await tx.query('CREATE (:Person {born: 1900})')
  expect([await born(db), await born(tx), await born(db)]).toEqual([[1815], [1816, 1900], [1815]])
  expect([propertiesOf(db, 'ada'), propertiesOf(tx, 'ada')]).toEqual([{ born: 1815 }, { born: 1816 }])
  await tx.commit()
  expect(await born(db)).toEqual([1816, 1900])
})

test('a savepoint or a statement that fails undoes only its own part', async () => {
  const db = await open()
  await db.transaction(async (tx) => {
    tx.addNode({ id: 'outer', properties: { n: 1 } })
    const failing = tx.savepoint(async () => {
      await tx.savepoint(() => tx.addNode({ id: 'inner' }))
      tx.updateNode('outer', { n: 2 })
      throw new Error('undo')
    })
    await expect(failing).rejects.toThrow('undo')
    await expect(tx.query('UNWIND [1, 0] AS d CREATE ({n: 1 / d})')).rejects.toMatchObject({ code: 'CYPHER_ERROR' })
  })
  expect((await clone(db)).graph.nodes().toArray()).toEqual([{ id: 'outer', labels: [], properties: { n: 1 } }])
})

test('savepoints that overlap end the transaction instead of undoing the wrong writes', async () => {
  const db = await open()
  const body = (tx) =>
    Promise.allSettled([
      tx.savepoint(async () => {
        await null
        throw new Error('first')
      }),
      tx.savepoint(async () => {
        tx.addNode({ id: 'second' })
        await new Promise(setImmediate)
      }),
    ])
  await expect(db.transaction(body)).rejects.toMatchObject(failure('TRANSACTION_ENDED'))
  expect(db.graph.nodes().count()).toBe(0)
})

test('a stream sees one state to its end, and a slow consumer holds no writer up', async () => {
  const db = await open()
  await db.query('UNWIND range(1, 20000) AS i CREATE (:Item {v: 1})')
  let sum = 0
  for await (const { v } of db.stream('MATCH (n:Item) RETURN n.v AS v')) {
    if (sum === 0) await db.query('MATCH (n:Item) SET n.v = 1000')
    sum += v
  }
  expect(sum).toBe(20_000)
})

test('a long query sees one state while writers come and go', async () => {
  const db = await open()
  await db.query('UNWIND range(1, 300) AS i CREATE (:Item {v: 0})')
  const read = () =>
    db.query('MATCH (a:Item), (b:Item) UNWIND range(1, 10) AS i RETURN collect(DISTINCT a.v + b.v + 0 * i) AS sums')
  const reads = []
  for (let i = 0; i < 4; i++) {
    reads.push(read())
    const write = db.query('MATCH (n:Item) SET n.v = n.v + 1')
    reads.push(new Promise(setImmediate).then(read))
    await write
  }
  for (const { rows } of await Promise.all(reads)) expect(rows[0].sums).toHaveLength(1)
})

test('a write through db inside a callback fails with the reason, and does not hang', async () => {
  const db = await open({ lockTimeout: 40 })
  await expect(db.transaction(() => db.query('CREATE ()'))).rejects.toMatchObject(failure('LOCK_TIMEOUT', /tx\.query/))
  expect(await add(db, 'after')).toBe('after')
})

test('a query that waits for the writer’s turn obeys its timeout and its signal', async () => {
  const db = await open()
  const tx = await db.begin()
  await expect(db.query('CREATE ()', {}, { timeout: 10 })).rejects.toMatchObject(failure('TIMEOUT'))
  await expect(db.query('CREATE ()', {}, { signal: AbortSignal.timeout(10) })).rejects.toMatchObject(failure('ABORTED'))
  await tx.rollback()
  await db.query('CREATE ()')
  expect(db.graph.nodes().count()).toBe(1)
})

test('close rolls back a transaction that was left open', async () => {
  const db = await open({ lockTimeout: 40 })
  const tx = await db.begin()
  tx.addNode()
  await db.close()
  await expect(tx.commit()).rejects.toMatchObject(failure('CLOSED'))
})

test('a callback may commit or roll back by itself', async () => {
  const db = await open()
  for (const end of ['commit', 'rollback']) await db.transaction((tx) => tx.addNode({ id: end }) && tx[end]())
  expect(db.graph.nodes().ids()).toEqual(['commit'])
})

test('a transaction that has ended refuses more', async () => {
  const db = await open()
  const leaked = await db.transaction((tx) => tx)
  expect(() => leaked.addNode()).toThrow(thrown('TRANSACTION_ENDED'))
  expect(() => leaked.graph.node('a')).toThrow(thrown('TRANSACTION_ENDED'))
})

test('values keep their type through the log, and are copied both ways', async () => {
  const db = await open()
  const list = [1, [2]]
  const bytes = Uint8Array.of(1)
  await add(db, 'v', {
    one: 1,
    whole: float(1),
    big: 2n ** 63n - 1n,
    zero: -0,
    list,
    bytes,
    marked: `\ufeff${'x'.repeat(99)}`,
    skipped: undefined,
  })
  list[1].push(3)
  bytes[0] = 9
  propertiesOf(db, 'v').list.push(4)
  const rest = { whole: 1, big: 2n ** 63n - 1n, zero: -0, bytes: Uint8Array.of(1), marked: `\ufeff${'x'.repeat(99)}` }
  expect(propertiesOf(db, 'v')).toEqual({ ...rest, one: 1, list: [1, [2]] })
  expect(propertiesOf(await clone(db, { integers: 'bigint' }), 'v')).toEqual({ ...rest, one: 1n, list: [1n, [2n]] })
})

test('__proto__ is an id, a label and a key like any other', async () => {
  const db = await open()
  const properties = JSON.parse('{"__proto__": {"__proto__": 1}, "constructor": 2}')
  await add(db, '__proto__', properties, ['__proto__'])
  expect(JSON.stringify((await clone(db)).graph.node('__proto__'))).toBe(
    JSON.stringify({ id: '__proto__', labels: ['__proto__'], properties }),
  )
})

const nested = (depth) => (depth === 0 ? 1 : [nested(depth - 1)])

test.each([
  ['a typo in a key', (tx) => tx.addNode({ lables: [] }), 'INVALID_ARGUMENT', /Did you mean 'labels'/],
  ['labels as a string', (tx) => tx.addNode({ labels: 'Person' }), 'INVALID_ARGUMENT', /array/],
  ['a number as an id', (tx) => tx.addNode({ id: 3 }), 'INVALID_VALUE', /string/],
  ['an edge without a type', (tx) => tx.addEdge({ from: 'ada', to: 'ada' }), 'INVALID_VALUE', /type/],
  ['an edge to nothing', (tx) => tx.addEdge({ type: 'R', from: 'ada', to: 'nobody' }), 'NOT_FOUND', /nobody/],
  ['an update of nothing', (tx) => tx.updateNode('nobody', {}), 'NOT_FOUND', /nobody/],
  ['half a surrogate pair', (tx) => tx.updateNode('ada', { a: 1, b: '\ud800' }), 'INVALID_VALUE', /surrogate/],
  ['an integer of 65 bits', (tx) => tx.updateNode('ada', { a: 1, b: 2n ** 63n }), 'INVALID_VALUE', /64 bits/],
  ['a Set', (tx) => tx.updateNode('ada', { b: new Set() }), 'INVALID_VALUE', /Set/],
  ['a key with a byte-order mark', (tx) => tx.updateNode('ada', { '\ufeffb': 1 }), 'INVALID_VALUE', /byte-order/],
  ['an id of 1,025 bytes', (tx) => tx.addNode({ id: `${'é'.repeat(512)}x` }), 'LIMIT_EXCEEDED', /1 KiB/],
  ['a string over 16 MiB', (tx) => tx.updateNode('ada', { b: 'x'.repeat(2 ** 24 + 1) }), 'LIMIT_EXCEEDED', /16 MiB/],
  ['a list 65 deep', (tx) => tx.updateNode('ada', { b: nested(65) }), 'LIMIT_EXCEEDED', /64/],
])('%s is refused, and writes nothing', async (_, call, code, message) => {
  const db = await open()
  await add(db, 'ada')
  const tx = await db.begin()
  expect(() => call(tx)).toThrow(thrown(code, message))
  expect(await tx.commit()).toBeNull()
})

test('what is just within the limits reaches a peer', async () => {
  const db = await open()
  const id = 'é'.repeat(512)
  await add(db, id)
  await update(db, id, { deep: nested(64), long: 'x'.repeat(2 ** 24) })
  expect(await (await clone(db)).digest()).toBe(await db.digest())
})

test('an unknown option is refused with the nearest name', async () => {
  await expect(open({ nmae: 'x' })).rejects.toMatchObject(failure('INVALID_ARGUMENT', /Did you mean 'name'/))
  await expect(open({ durability: 'dsik' })).rejects.toMatchObject(failure('INVALID_ARGUMENT', /Did you mean 'disk'/))
  await expect((await open()).query('RETURN 1', {}, { readonly: true })).rejects.toMatchObject(
    failure('INVALID_ARGUMENT', /'readOnly'/),
  )
})

test('a query that would exhaust the heap fails, and a large one runs after it', () => {
  const script = `import { open } from '${new URL('../../dist/index.js', import.meta.url)}'
    const db = await open()
    const lists = (count) => db.query('UNWIND range(1, $count) AS i WITH collect([i, toString(i)]) AS all RETURN size(all) AS n', { count })
    console.log(await lists(1e9).catch((error) => error.code), (await lists(3e5)).rows[0].n)`
  const { stdout, stderr } = spawnSync(
    process.execPath,
    ['--max-old-space-size=200', '--input-type=module', '-e', script],
    { encoding: 'utf8' },
  )
  expect(stdout, stderr).toBe('OUT_OF_MEMORY 300000\n')
})

test('commit takes a message, and a wrong argument leaves the transaction open', async () => {
  const db = await open()
  const tx = await db.begin({ message: 'At first', actor: 'ada' })
  tx.addNode({ id: 'a' })
  await expect(tx.savepoint('name')).rejects.toMatchObject(failure('INVALID_ARGUMENT', /must be a function/))
  await expect(tx.commit({ mesage: 'x' })).rejects.toMatchObject(failure('INVALID_ARGUMENT', /'message'/))
  expect(await db.show(await tx.commit({ message: 'At last' }))).toMatchObject({ message: 'At last', actor: 'ada' })
})
