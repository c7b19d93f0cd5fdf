// Each arbitrary here gives a function that changes a valid input a little. It prints as the edits that it makes.
import fc from 'fast-check'
import { isInteger } from './forge.js'

function changes(edit, apply) {
  const count = fc.constantFrom(1, 1, 1, 2, 2, 4)
  return fc.tuple(count, fc.array(edit, { minLength: 4, maxLength: 4 })).map(([used, all]) => {
    const edits = all.slice(0, used)
    return Object.assign((input) => edits.reduce(apply, input), { [fc.toStringMethod]: () => fc.stringify(edits) })
  })
}

/** Unbiased, or the start of each input would get most of the edits. */
export const place = fc.noBias(fc.nat())

const EDGE_BYTES = [
  0, 1, 0x17, 0x18, 0x1b, 0x5f, 0x7f, 0x80, 0x9a, 0x9f, 0xa1, 0xc0, 0xc2, 0xd6, 0xed, 0xf7, 0xfb, 0xff,
]

export const byteChanges = changes(
  fc.record({
    kind: fc.constantFrom('flip', 'flip', 'set', 'set', 'insert', 'remove', 'repeat', 'cut'),
    at: place,
    byte: fc.oneof(fc.constantFrom(...EDGE_BYTES), fc.nat(255)),
  }),
  (bytes, { kind, at: anywhere, byte }) => {
    const at = anywhere % (bytes.length + 1)
    const [added, removed] = {
      flip: [[bytes[at] ^ (1 << (byte % 8))], 1],
      set: [[byte], 1],
      insert: [[byte], 0],
      remove: [[], 1 + (byte % 4)],
      repeat: [bytes.subarray(at, at + byte), 0],
      cut: [[], bytes.length],
    }[kind]
    return Buffer.concat([bytes.subarray(0, at), Buffer.from(added), bytes.subarray(at + removed)])
  },
)

export const ODD_TEXTS = [
  ...['', ' ', '\0', '__proto__', 'constructor', 'toString', '\ufeff', `\ufeff${'x'.repeat(70)}`, '😀', '\u2028'],
  ...['x'.repeat(1024), 'x'.repeat(1025), '(a*)*b', '(', '(a{999}){999}', 'Europe/Oslo', 'Mars/Olympus'],
]

const ODD_INTEGERS = [0, 7, 8, 31, 32, 53, 63].flatMap((bits) => {
  const power = 1n << BigInt(bits)
  return bits === 63 ? [power - 1n, -power] : [power - 1n, power, -power]
})

const nested = (depth) => (depth === 0 ? 1n : [0n, nested(depth - 1)])

const oddItem = fc.oneof(
  fc.constantFrom(null, true, false, [], [[]], nested(63), nested(65), nested(200)),
  fc.constantFrom(...ODD_TEXTS),
  fc.constantFrom(...ODD_INTEGERS),
  fc.bigInt(0n, 16n),
  fc.constantFrom(0, 16, 32, 64).map((length) => new Uint8Array(length)),
)

const isBranch = (item) => typeof item === 'object' && item !== null && !(item instanceof Uint8Array)

function slotsOf(branch) {
  return Object.keys(branch).flatMap((key) => [[branch, key], ...(isBranch(branch[key]) ? slotsOf(branch[key]) : [])])
}

function copyOf(item) {
  if (!isBranch(item)) return item
  if (Array.isArray(item)) return item.map(copyOf)
  const entries = Object.entries(item).map(([key, value]) => [key, copyOf(value)])
  return Object.setPrototypeOf(Object.fromEntries(entries), Object.getPrototypeOf(item))
}

/** For decoded input: arrays and objects within each other. `donors` lend their parts, as the input itself does. */
export function treeChanges(donors = []) {
  const lent = slotsOf(donors).map(([branch, key]) => branch[key])
  const kind = fc.constantFrom('odd', 'odd', 'alike', 'alike', 'alike', 'borrow', 'nudge', 'nudge', 'remove', 'repeat')
  return changes(fc.record({ kind, at: place, from: place, odd: oddItem }), (input, { kind, at, from, odd }) => {
    const tree = copyOf(input)
    const slots = slotsOf(tree)
    if (slots.length === 0) return tree
    const [branch, key] = slots[at % slots.length]
    const old = branch[key]
    const parts = [...slots.map(([other, name]) => other[name]), ...lent]
    const pick = (choices) => copyOf(choices[from % choices.length])
    if (kind === 'odd') branch[key] = odd
    else if (kind === 'borrow') branch[key] = pick(parts)
    else if (kind === 'nudge' && isInteger(old)) branch[key] = BigInt.asIntN(64, BigInt(old) + pick([1n, -1n]))
    else if (kind === 'remove' && Array.isArray(branch)) branch.splice(Number(key), 1)
    else if (kind === 'remove') delete branch[key]
    else if (kind === 'repeat' && Array.isArray(branch)) branch.splice(Number(key), 0, copyOf(old))
    else branch[key] = pick([...parts, ...ODD_TEXTS].filter((part) => part?.constructor === old?.constructor))
    return tree
  })
}

const tokensOf = (text) => text.match(/\w+|'[^']*'|\s+|./gsu) ?? []

/** For text. Puts tokens of the `samples` or of `extras`, or a run of a sample's, in place of a few. */
export function textChanges(samples, extras = []) {
  const runs = samples.map(tokensOf)
  const token = fc.oneof(
    { arbitrary: fc.constantFrom(...new Set(runs.flat())), weight: 6 },
    { arbitrary: fc.constantFrom(...extras, ...ODD_TEXTS, '\ud800', '\udc00'), weight: 3 },
    fc.string({ unit: 'binary', maxLength: 3 }),
  )
  const added = fc.oneof(
    { arbitrary: fc.array(token, { maxLength: 2 }), weight: 8 },
    {
      arbitrary: fc
        .tuple(fc.constantFrom(...runs), fc.nat(40), fc.nat(20))
        .map(([run, at, n]) => run.slice(at, at + n)),
      weight: 3,
    },
  )
  // Many repeats are how a recursive parser runs out of stack.
  const times = fc.noBias(fc.nat(49)).map((draw) => (draw === 49 ? 5000 : 1))
  return changes(fc.record({ at: place, removed: fc.constantFrom(1, 1, 0, 0, 2, 4), added, times }), (text, edit) => {
    const tokens = tokensOf(text)
    const piece = edit.added.join('')
    return tokens
      .toSpliced(edit.at % (tokens.length + 1), edit.removed, piece.repeat(piece.length < 100 ? edit.times : 1))
      .join('')
  })
}
