import { execFileSync } from 'node:child_process'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { compareText, fromHex, longerThan, toHex } from '../../core/bytes.ts'
import { decode, encode, wireInteger } from '../../core/cbor.ts'
import { CborWriter } from '../../core/cbor-writer.ts'
import { MAX_TIME_MS, makeCommit } from '../../core/commit.ts'
import { KeyTable, NONE } from '../../core/key-table.ts'
import { valueFromWire, valueToWire } from '../../core/value-codec.ts'
import { floatOf, integerOf, sameValue } from '../../core/values.ts'
import { WeftError } from '../../index.ts'
import { byCodePoint, cbor, sha256 } from '../support/reference.js'
import { failure } from '../support/replicas.ts'

const seeded = { seed: 1, numRuns: 500 }
const text = fc.string({ unit: 'binary', maxLength: 300, size: 'max' })
const int64 = fc.oneof(
  fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n),
  fc
    .tuple(
      fc.constantFrom(0n, 24n, 2n ** 8n, 2n ** 16n, 2n ** 31n, 2n ** 32n, 2n ** 53n),
      fc.bigInt(-2n, 2n),
      fc.constantFrom(1n, -1n),
    )
    .map(([edge, step, sign]) => sign * edge + step),
)
const { wire } = fc.letrec((tie) => ({
  wire: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(null, true, false),
    int64.map(wireInteger),
    text.filter((s) => s[0] !== '\ufeff'),
    fc.uint8Array({ maxLength: 300 }),
    fc.array(tie('wire')),
  ),
}))

test('cbor-x writes the subset as a separate encoder does', () => {
  fc.assert(
    fc.property(wire, (item) => toHex(encode(item)) === toHex(cbor(item))),
    seeded,
  )
})

test('so does the item writer, and what it has handed out stays as it was', () => {
  const writer = new CborWriter()
  const large = fc.nat(2 ** 21).map((length) => new Uint8Array(length).fill(length))
  const items = [
    ...fc.sample(wire, seeded),
    ...fc.sample(large, { seed: 1, numRuns: 9 }),
    ...fc.sample(fc.maxSafeInteger(), seeded),
  ]
  const written = items.map((item) => {
    writer.begin().item(item)
    return writer.take()
  })
  expect(written.map((bytes) => sha256(bytes))).toEqual(items.map((item) => sha256(cbor(item))))
})

test("a commit's hash is that of its CBOR, whatever the size of each part", () => {
  const hash = fc.uint8Array({ minLength: 32, maxLength: 32 })
  const timeMs = fc.oneof(fc.nat(70_000), fc.integer({ min: 0, max: MAX_TIME_MS }))
  const bodyBytes = fc.oneof(fc.nat(300), fc.integer({ min: 4000, max: 4200 }), fc.nat(70_000))
  const parts = fc.tuple(
    hash,
    fc.array(hash, { maxLength: 30 }),
    timeMs,
    fc.option(fc.string()),
    fc.option(fc.string({ minLength: 1 })),
    bodyBytes,
  )
  const property = fc.property(parts, ([keyBytes, parents, timeMs, message, actor, size]) => {
    const body = new Uint8Array(size).fill(size)
    const commit = makeCommit({ author: { key: toHex(keyBytes), keyBytes }, parents, timeMs, message, actor, body })
    return toHex(commit.hash) === sha256(cbor([keyBytes, parents, timeMs, message, actor, body])).toString('hex')
  })
  fc.assert(property, seeded)
})

test('every value comes back as it went', () => {
  const string = fc.oneof(
    text,
    text.map((s) => `\ufeff${s}`),
  )
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      int64.map(integerOf),
      fc.double().map(floatOf),
      fc.integer().map(floatOf),
      string,
      fc.array(tie('value')),
      fc.array(fc.tuple(fc.oneof(string, fc.constant('__proto__')), tie('value'))).map((pairs) => new Map(pairs)),
    ),
  }))
  fc.assert(
    fc.property(value, (sent) => sameValue(valueFromWire(decode(encode(valueToWire(sent)))), sent)),
    seeded,
  )
})

test('whatever bytes are accepted are the only encoding of their value', () => {
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 3 })
  const property = fc.property(wire, edits, (item, changes) => {
    const bytes = cbor(item)
    for (const [at, byte] of changes) bytes[at % bytes.length] = byte
    try {
      return toHex(encode(valueToWire(valueFromWire(decode(bytes))))) === toHex(bytes)
    } catch (error) {
      return error instanceof WeftError
    }
  })
  fc.assert(property, { seed: 1, numRuns: 3000 })
})

test.each([
  ['a map', 'a0'],
  ['a tag', 'c100'],
  ['a float', 'f93c00'],
  ['undefined', 'f7'],
  ['an indefinite array', '9fff'],
  ['an over-long integer', '1817'],
  ['an over-long length', '780161'],
  ['an integer of 65 bits', '1b8000000000000000'],
  ['a byte after the end', '0000'],
  ['an array longer than the input', '9affffffff'],
  ['a surrogate in UTF-8', '63eda080'],
  ['over-long UTF-8', '62c080'],
  ['a leading byte-order mark', '63efbbbf'],
  ['nesting without end', `${'81'.repeat(100_000)}00`],
  ['nothing', ''],
])('%s is refused', (_, hex) => {
  expect(() => decode(fromHex(hex))).toThrow(expect.objectContaining(failure('MALFORMED')))
})

test('the native string decoder changes nothing', () => {
  const strings = ['a'.repeat(100), 'é'.repeat(100), `x\ufeff${'水'.repeat(100)}`, '🐝'.repeat(50)]
  const script = `import { decode } from '${new URL('../../dist/core/cbor.js', import.meta.url)}'`
  const run = (disabled) =>
    execFileSync(
      process.execPath,
      [
        '--input-type=module',
        '-e',
        `${script}; console.log(JSON.stringify(decode(Buffer.from('${toHex(cbor(strings))}', 'hex'))))`,
      ],
      {
        env: { ...process.env, CBOR_NATIVE_ACCELERATION_DISABLED: disabled },
      },
    )
  for (const disabled of ['true', 'false']) expect(JSON.parse(run(disabled))).toEqual(strings)
})

test('text is ordered and measured as its UTF-8 is', () => {
  const property = fc.property(text, text, fc.nat(900), (a, b, limit) => {
    expect(Math.sign(compareText(a, b))).toBe(byCodePoint(a, b))
    expect(longerThan(a, limit)).toBe(Buffer.byteLength(a) > limit)
  })
  fc.assert(property, seeded)
})

test('a key table numbers keys as a list would, through truncations', () => {
  const steps = fc.array(
    fc.oneof(
      { weight: 20, arbitrary: fc.string({ unit: 'binary', maxLength: 2 }) },
      { weight: 1, arbitrary: fc.nat(100) },
    ),
    { maxLength: 300, size: 'max' },
  )
  const property = fc.property(steps, (played) => {
    const table = new KeyTable()
    const list = []
    for (const step of played) {
      if (typeof step === 'number') table.truncate(Math.min(step, list.length))
      if (typeof step === 'number') for (const gone of list.splice(step)) expect(table.findText(gone)).toBe(NONE)
      else expect(table.addText(step)).toBe(list.includes(step) ? list.indexOf(step) : list.push(step) - 1)
    }
    expect(list.map((key) => [table.findText(key), table.textAt(table.findText(key))])).toEqual([...list.entries()])
  })
  fc.assert(property, { seed: 1, numRuns: 100 })
})
