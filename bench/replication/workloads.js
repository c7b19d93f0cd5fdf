// Each workload checks what it reads back, so a figure counts only with the right answer.
import assert from 'node:assert/strict'
import { deflateRawSync } from 'node:zlib'
import { settledResidentBytes, timed } from '../harness.js'

const entity = (i) => ({ id: `n${i}`, properties: { name: `node-${i}`, status: i % 3 ? 'active' : 'idle', seq: i } })
const range = (start, count) => Array.from({ length: count }, (_, i) => start + i)
const idsUpTo = (count) => range(0, count).map((i) => `n${i}`)

async function load(library, doc, count) {
  for (let start = 0; start < count; start += 1000) await library.add(doc, range(start, 1000).map(entity))
  return doc
}

async function checked(library, doc, count, figure) {
  assert.deepEqual(library.read(doc, idsUpTo(count), 'seq'), range(0, count))
  await library.close?.(doc)
  return figure
}

/** Each takes (library, entities in the large graph, a new path), and gives one figure. */
export const WORKLOADS = {
  async bulk(library, size, path) {
    const doc = await library.create(path)
    const [ms] = await timed(() => load(library, doc, size))
    return checked(library, doc, size, ms)
  },

  async small(library, size) {
    const doc = await library.create()
    const [ms] = await timed(async () => {
      for (let i = 0; i < size / 10; i++) await library.add(doc, [entity(i)])
    })
    return checked(library, doc, size / 10, ms)
  },

  async updates(library, size) {
    const doc = await load(library, await library.create(), 1000)
    const count = size / 10
    const [ms] = await timed(async () => {
      for (let i = 0; i < count; i++) await library.update(doc, `n${i % 1000}`, 'seq', 1000 + i)
    })
    assert.deepEqual(library.read(doc, idsUpTo(1000), 'seq'), range(count, 1000))
    return ms
  },

  async clone(library, size) {
    const source = await load(library, await library.create(), size)
    const ids = idsUpTo(size)
    const [ms, values] = await timed(async () => library.read(await library.clone(source), ids, 'seq'))
    assert.deepEqual(values, range(0, size))
    return ms
  },

  async open(library, size, path) {
    await library.save(await load(library, await library.create(path), size), path)
    const ids = idsUpTo(size)
    const [ms, doc] = await timed(async () => {
      const opened = await library.open(path)
      library.read(opened, ids, 'seq')
      return opened
    })
    return checked(library, doc, size, ms)
  },

  async memory(library, size, path) {
    const doc = await library.create(path)
    const before = await settledResidentBytes()
    await load(library, doc, size)
    return checked(library, doc, size, ((await settledResidentBytes()) - before) / size)
  },

  async sent(library, size) {
    return (await library.cloneBytes(await load(library, await library.create(), size))).length
  },

  async deflated(library, size) {
    const bytes = await library.cloneBytes(await load(library, await library.create(), size))
    return library.sendsDeflated ? bytes.length : Math.min(bytes.length, deflateRawSync(bytes).length)
  },

  async heal(library) {
    const a = await load(library, await library.create(), 1000)
    const b = await library.clone(a)
    for (const i of range(1000, 500)) await library.add(a, [entity(i)])
    for (const i of range(1500, 500)) await library.add(b, [entity(i)])
    const bytes = await library.heal(a, b)
    return checked(library, b, 2000, await checked(library, a, 2000, bytes))
  },
}
