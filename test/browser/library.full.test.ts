import { randomBytes } from 'node:crypto'
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { deflateRawSync } from 'node:zlib'
import { ED25519_TORSION_SUBGROUP, ed25519 } from '@noble/curves/ed25519.js'
import { bytesToNumberLE, numberToBytesLE } from '@noble/curves/utils.js'
import { sha512 } from '@noble/hashes/sha2.js'
import { chromium } from 'playwright-core'
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest'
import { encode } from '../../core/cbor.ts'
import { platform } from '../../core/platform.node.ts'
import { verify } from '../../core/signature.ts'
import * as weft from '../../index.ts'
import { add, scratchFolder } from '../support/replicas.ts'
import { buildWithVite, host, LAUNCH_OPTIONS, launch } from './chromium.ts'

const PAGE = `<link rel="icon" href="data:,"><script type="module">
  import * as weft from 'weftdb'
  import { platform } from './node_modules/weftdb/dist/core/platform.browser.js'
  import { verify } from './node_modules/weftdb/dist/core/signature.js'
  globalThis.modules = { weft, platform, verify }
</script>`

const folder = mkdtempSync(join(tmpdir(), 'weft-test-'))
let warnings
let site
let browser

beforeAll(async () => {
  writeFileSync(join(folder, 'index.html'), PAGE)
  warnings = buildWithVite(folder)
  site = await host(folder)
  browser = await launch()
})

afterAll(async () => {
  await browser?.close()
  site?.close()
  rmSync(folder, { recursive: true })
})

/** `run` takes a function of the modules and one argument. A `WeftError` comes back as its code and message. */
async function newTab(context = undefined) {
  if (!context) {
    context = await browser.newContext()
    onTestFinished(() => context.close())
  }
  const page = await context.newPage()
  await page.goto(site.url)
  const run = (body, argument = undefined) =>
    page.evaluate(
      ([body, argument]) =>
        Function(`return ${body}`)()(globalThis.modules, argument).catch(({ code, message }) => ({ code, message })),
      [String(body), argument],
    )
  return { context, page, run }
}

const inNode = (body, argument) => body({ weft, platform, verify }, argument)

test('the package builds with Vite with no settings, and no warning but of its size', () => {
  expect(warnings).toBe('')
})

test('a browser writes the same commits as Node, byte for byte, and each reads what the other packed', async () => {
  const origin = await weft.open()
  const start = { bundle: await origin.bundle(), identity: origin.exportIdentity() }
  const write = async ({ weft }, { bundle, identity }) => {
    const db = await weft.clone(new Blob([bundle]), { identity, now: () => 1_700_000_000_000 })
    await db.defineSchema({
      nodes: { User: { properties: { email: { type: 'string', unique: true, pattern: '.+@.+' } } } },
    })
    const zero = Number('0')
    const properties = {
      numbers: [zero / zero, 1 / zero - 1 / zero, -zero, 1 / zero, weft.float(1), 0.1, 5e-324, 2 ** 32, -(2n ** 63n)],
      texts: ['\uFEFFa', `\uFEFF${'a'.repeat(100)}`, '\0', 'é😀'.repeat(200), ''],
      bytes: Uint8Array.of(0, 255),
      map: { 10: 1, 2: 2, b: [null], ['__proto__']: true },
      at: new Date(1),
    }
    await db.transaction((tx) => tx.addNode({ id: '😀', labels: ['Ünï'], properties }), { message: '\uFEFFhello' })
    await db.query(`CREATE (:User {email: 'a@example.org', seen: datetime('2024-03-31T02:30[Europe/Paris]'),
      took: duration('P1Y2DT-0.5S'), at: point({latitude: 1.5, longitude: 2})})`)
    await db.query("MATCH (u:User) WHERE u.email =~ '\\\\w@.*' MERGE (u)-[:HAS]->(:Tag {n: 5.0})")
    return { heads: db.heads, digest: await db.digest(), edges: db.graph.edges().count(), bundle: await db.bundle() }
  }
  const read = async ({ weft }, bundle) => {
    const db = await weft.clone(bundle)
    const { texts } = db.graph.node('😀').properties
    return { heads: db.heads, digest: await db.digest(), ok: (await db.verify()).ok, texts }
  }
  const { run } = await newTab()
  const [there, here] = [await run(write, start), await inNode(write, start)]
  const { heads, digest } = here
  expect(there).toMatchObject({ heads, digest, edges: 1 })
  const readHere = await inNode(read, there.bundle)
  expect(readHere).toMatchObject({ heads, digest, ok: true })
  expect(await run(read, here.bundle)).toEqual(readHere)
})

test('a browser and Node give the verdicts of the rule on signatures with a part of small order', async () => {
  const { Point } = ed25519
  const order = Point.Fn.ORDER
  const scalar = () => bytesToNumberLE(randomBytes(64)) % order
  const message = encode(['weft/commit'])
  const torsion = ED25519_TORSION_SUBGROUP.map((hex) => Point.fromHex(hex))
  const cases = []
  for (const inKey of torsion) {
    for (const inNonce of torsion) {
      for (const secret of [scalar(), scalar(), 0n]) {
        const nonce = scalar()
        const key = Point.BASE.multiplyUnsafe(secret).add(inKey).toBytes()
        const r = Point.BASE.multiply(nonce).add(inNonce).toBytes()
        const k = bytesToNumberLE(sha512(Buffer.concat([r, key, message]))) % order
        const s = (nonce + k * secret) % order
        const holds =
          secret !== 0n &&
          inKey
            .multiplyUnsafe(k % 8n)
            .add(inNonce)
            .equals(Point.ZERO)
        const signature = (s) => Uint8Array.of(...r, ...numberToBytesLE(s, 32))
        const hex = Buffer.from(key).toString('hex')
        cases.push([hex, signature(s), holds], [hex, signature(s + order), false])
      }
    }
  }
  for (let i = 0; i < 20; i++) cases.push([randomBytes(32).toString('hex'), new Uint8Array(randomBytes(64)), false])
  const judge = async ({ verify }, cases) => cases.map(([key, signature]) => verify(key, signature, 'weft/commit', []))
  const verdicts = cases.map(([, , holds]) => holds)
  expect(verdicts).toContain(true)
  expect(await inNode(judge, cases)).toEqual(verdicts)
  expect(await (await newTab()).run(judge, cases)).toEqual(verdicts)
})

test('a browser hashes and inflates as Node does, and stops at the same limit', async () => {
  const zeros = new Uint8Array(deflateRawSync(Buffer.alloc(100_000)))
  const text = new Uint8Array(deflateRawSync(randomBytes(5000).toString('hex')))
  const inputs = [zeros, text, text.slice(0, -1), text.slice(0, 1024), Uint8Array.of(...text, 1, 2), Uint8Array.of(7)]
  // A stored block whose length and its complement disagree.
  inputs.push(Uint8Array.of(1, 1, 0, 0, 0, 42))
  const digest = async ({ platform }, inputs) =>
    inputs.flatMap((input) =>
      [99_999, 100_000].map((limitBytes) => {
        try {
          const bytes = platform.inflate(input, limitBytes)
          return [platform.crc32(bytes), ...platform.sha256(bytes)]
        } catch (error) {
          return error instanceof RangeError ? 'too large' : 'damaged'
        }
      }),
    )
  const here = await inNode(digest, inputs)
  expect([here[0], here[4], here.at(-1)]).toEqual(['too large', 'damaged', 'damaged'])
  expect(await (await newTab()).run(digest, inputs)).toEqual(here)
})

test('a replica outlives the browser, with its key, through a checkpoint', async () => {
  const profile = scratchFolder()
  const visit = async (body) => {
    const context = await chromium.launchPersistentContext(profile, LAUNCH_OPTIONS)
    return (await newTab(context)).run(body).finally(() => context.close())
  }
  const written = await visit(async ({ weft }) => {
    const db = await weft.open('notes')
    await db.query('UNWIND range(1, 50000) AS i CREATE (:Note {i: i})')
    await db.close()
    const again = await weft.open('notes')
    await Promise.all(Array.from({ length: 100 }, (_, i) => again.query('CREATE (:Late {i: $i})', { i })))
    return { key: again.key, heads: again.heads, digest: await again.digest() }
  })
  const read = await visit(async ({ weft }) => {
    const db = await weft.open('notes', { create: false })
    const checkpointed = (await db.kernel.log.store.get('checkpoint')) !== undefined
    const { ok } = await db.verify()
    return {
      key: db.key,
      heads: db.heads,
      digest: await db.digest(),
      nodes: db.graph.nodes().count(),
      ok,
      checkpointed,
    }
  })
  expect(read).toEqual({ ...written, nodes: 50_100, ok: true, checkpointed: true })
})

test.each([
  ['disk', 'strict'],
  ['process', 'relaxed'],
])("with the durability '%s', a write waits for a %s transaction", async (durability, expected) => {
  const completed = await (await newTab()).run(async ({ weft }, durability) => {
    const db = await weft.open('notes', { durability })
    const completed = []
    const { put } = IDBObjectStore.prototype
    IDBObjectStore.prototype.put = function (...parameters) {
      this.transaction.addEventListener('complete', ({ target }) => completed.push(target.durability))
      return put.apply(this, parameters)
    }
    await db.query('CREATE ()')
    return completed
  }, durability)
  expect(completed).toEqual([expected])
})

test('a write that IndexedDB fails rejects, and a reopen shows what was stored', async () => {
  const { context, page, run } = await newTab()
  const devtools = await context.newCDPSession(page)
  await devtools.send('Storage.overrideQuotaForOrigin', { origin: new URL(site.url).origin, quotaSize: 1_000_000 })
  const full = await run(async ({ weft }) => {
    globalThis.db = await weft.open('notes')
    await db.query('CREATE (:Kept)')
    const noise = Array.from({ length: 50 }, () => crypto.getRandomValues(new Uint8Array(60_000)))
    await db.query('CREATE (:Lost {noise: $noise})', { noise })
  })
  expect(full).toMatchObject({ code: 'STORAGE_FAILED', message: expect.stringContaining('Quota') })
  const labels = await run(async ({ weft }) => {
    await db.close()
    return (await (await weft.open('notes')).query('MATCH (n) RETURN labels(n) AS labels')).rows
  })
  expect(labels).toEqual([{ labels: ['Kept'] }])
})

test("a write rejects once the site's data has been cleared under it", async () => {
  const { context, page, run } = await newTab()
  await run(async ({ weft }) => void Object.assign(globalThis, { db: await weft.open('notes') }))
  const devtools = await context.newCDPSession(page)
  await devtools.send('Storage.clearDataForOrigin', { origin: new URL(site.url).origin, storageTypes: 'indexeddb' })
  expect(await run(() => db.query('CREATE ()'))).toMatchObject({ code: 'STORAGE_FAILED' })
})

test('a second tab is told why it is refused, and gets in once the first has gone', async () => {
  const first = await newTab()
  const second = await newTab(first.context)
  const write = async ({ weft }, name) => {
    const db = await weft.open(name)
    await db.query('CREATE ()')
    return db.graph.nodes().count()
  }
  expect(await first.run(write, 'notes')).toBe(1)
  expect(await second.run(write, 'notes')).toEqual({ code: 'LOCKED', message: expect.stringContaining('another tab') })
  expect(await second.run(write, 'other notes')).toBe(1)
  await first.page.reload()
  expect(await first.run(write, 'notes')).toBe(2)
  await first.page.close()
  expect(await second.run(write, 'notes')).toBe(3)
})

test('a clone that is refused leaves its name free, and one that succeeds can sync with its source by name', async () => {
  const origin = await weft.open({ access: 'open' })
  await add(origin, 'a')
  const outcome = await (await newTab()).run(
    async ({ weft }, bundle) => {
      const { code } = await weft.clone(bundle.subarray(0, -1), 'first').catch((error) => error)
      const left = await weft.open('first', { create: false }).catch(({ message }) => message)
      await (await weft.clone(bundle, 'first')).close()
      const second = await weft.clone('first', 'second')
      await second.query('CREATE ()')
      return { code, left, sent: (await second.sync('first')).sent }
    },
    await origin.bundle(),
  )
  expect(outcome).toEqual({ code: 'BAD_FILE', left: expect.stringContaining('There is no replica'), sent: 1 })
})

test('NATS is refused in a browser, with the way round', async () => {
  const refusal = await (await newTab()).run(({ weft }) => weft.clone('nats://127.0.0.1:1/team'))
  expect(refusal).toEqual({ code: 'UNSUPPORTED', message: expect.stringContaining('weft serve') })
})
