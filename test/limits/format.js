// For each limit of the format, the ways in which exactly `amount` can reach a replica whose graph is open to all.
import { deflateRawSync } from 'node:zlib'
import { compareBytes, fromHex } from '../../dist/core/bytes.js'
import { makeCommit } from '../../dist/core/commit.js'
import { packSegment } from '../../dist/oplog/segment.js'
import { commitOf, identityNumbered, payloadOf, plainSegment, segmentOf } from '../fuzz/forge.js'
import { cbor } from '../support/reference.js'

const AUTHOR = identityNumbered(0)
const EMPTY = cbor([[]])

const receive = (db, commits) => db.kernel.receive(segmentOf(db.id, commits))
const commitOn = (db, content) => commitOf({ author: AUTHOR, parents: db.heads.map(fromHex), body: EMPTY, ...content })
const fromPeer = (content) => (db, amount) => receive(db, [commitOn(db, content(amount))])
const setting = (wire) => ({ body: cbor([['k'], [5, 'n', 0, wire]]) })
const local = (node) => (db, amount) => db.transaction((tx) => tx.addNode(node(amount)))
const localValue = (value) => local((amount) => ({ id: 'n', properties: { k: value(amount) } }))

/** Two bytes to a letter, so that a count of UTF-16 units would fall short. */
const textOf = (sizeBytes) => 'é'.repeat(sizeBytes >> 1) + 'e'.repeat(sizeBytes & 1)
const nested = (depth, wrap) => (depth === 0 ? 1 : wrap(nested(depth - 1, wrap)))

/** `total` in `count` parts that differ by one at most. */
const shares = (total, count) => Array.from({ length: count }, (_, i) => Math.floor((total + i) / count))

function chain(db, count, contentAt) {
  const commits = []
  const first = commitOn(db).fields[0]
  for (let i = 0; i < count; i++) {
    const parents = i === 0 ? first : [commits[i - 1].hash]
    commits.push(commitOf({ author: AUTHOR, parents, body: EMPTY, ...contentAt(i) }))
  }
  return commits
}

// From 64 KiB on, the head of a byte array has one size, so a small sample shows what surrounds them.
const PARTS = 17
const SAMPLE_BYTES = PARTS * 65_536
const partsOf = (sizeBytes) => shares(sizeBytes, PARTS).map((length) => new Uint8Array(length))
const addingParts = (sizeBytes) => cbor([['k'], [1, 'n', true, [], 0, [0, ...partsOf(sizeBytes)]]])
const COMMIT_OVERHEAD_BYTES = addingParts(SAMPLE_BYTES).length - SAMPLE_BYTES

function payloadOfSize(db, amount) {
  const payloadWith = (sizeBytes) => {
    const commits = chain(db, 2, (i) => ({ body: addingParts(shares(sizeBytes, 2)[i]) }))
    return cbor(payloadOf(db.id, commits))
  }
  return payloadWith(amount - (payloadWith(2 * SAMPLE_BYTES).length - 2 * SAMPLE_BYTES))
}

/** The body's array has 2 items, the names 1 and the op 4. The list is its tag and its zeros. */
function settingZeros(items) {
  const list = Buffer.alloc(5 + items - 7)
  list.writeUInt32BE(items - 7, list.writeUInt8(0x9a))
  return { body: Buffer.concat([setting(0).body.subarray(0, -1), list]) }
}

/** Each commit has all the earlier ones as parents, which a segment gives as small numbers. */
function denseSegment(db, items) {
  const hashes = db.heads.map(fromHex)
  const commits = []
  // The payload has 3 parts, 1 author and 1 signature of 2 items. Each row is 1 item that holds 6.
  for (let left = items - 7; left > 0; ) {
    left -= 7
    const count = left <= hashes.length ? left : Math.min(hashes.length, left - 9)
    const last = commits.at(-1)?.hash
    const dropped = new Set(hashes.filter((hash) => hash !== last).slice(0, hashes.length - count))
    const parents = hashes.filter((hash) => !dropped.has(hash))
    const commit = makeCommit({ author: AUTHOR, parents, timeMs: 1, message: null, actor: null, body: EMPTY })
    commits.push(commit)
    // Sorting is quick for a list that is all but sorted.
    hashes.push(commit.hash)
    hashes.sort(compareBytes)
    left -= count
  }
  const signature = AUTHOR.sign('weft/commit', [fromHex(db.id), commits.at(-1).hash])
  return packSegment({ commits, signatures: new Map([[commits.length - 1, signature]]) })
}

export const FORMAT_WAYS = {
  commitBytes: {
    'a write': localValue((amount) => partsOf(amount - COMMIT_OVERHEAD_BYTES)),
    "a peer's commit": fromPeer((amount) => ({ body: addingParts(amount - COMMIT_OVERHEAD_BYTES) })),
  },
  commitItems: {
    // Besides the zeros, the names take 2 items. Each node takes 1 in the body, 6 in its op, and its list's tag.
    'a write': (db, amount) =>
      db.transaction((tx) => {
        for (const zeros of shares(amount - 2 - 64 * 8, 64)) tx.addNode({ properties: { k: Array(zeros).fill(0) } })
      }),
    "a peer's commit": fromPeer(settingZeros),
  },
  commitParents: {
    // A segment has no room for them all, so two are older commits.
    "a peer's commit"(db, amount) {
      const hashes = [db.id, ...db.heads].map(fromHex)
      const commits = chain(db, amount - 2, () => ({}))
      return receive(db, [...commits, commitOn(db, { parents: [...hashes, ...commits.map(({ hash }) => hash)] })])
    },
  },
  valueBytes: {
    'a string': localValue(textOf),
    'a byte array': localValue((amount) => new Uint8Array(amount)),
    "a peer's string": fromPeer((amount) => setting(textOf(amount))),
    "a peer's byte array": fromPeer((amount) => setting(new Uint8Array(amount))),
  },
  valueNesting: {
    lists: localValue((amount) => nested(amount, (item) => [item])),
    'maps in a parameter': (db, amount) => db.query('CREATE ({k: $k})', { k: nested(amount, (k) => ({ k })) }),
    'a query that nests': (db, amount) =>
      db.query('CREATE ({k: reduce(k = 1, i IN range(1, $amount) | [k])})', { amount }),
    "a peer's lists": fromPeer((amount) => setting(nested(amount, (item) => [0, item]))),
  },
  nameBytes: {
    'an id': local((amount) => ({ id: textOf(amount) })),
    'a label': local((amount) => ({ labels: [textOf(amount)] })),
    'a key': local((amount) => ({ properties: { [textOf(amount)]: 1 } })),
    'a tag': (db, amount) => db.tag(textOf(amount)),
    "a peer's id": fromPeer((amount) => ({ body: cbor([[], [3, textOf(amount)]]) })),
  },
  messageBytes: {
    'a write': (db, amount) => db.query('CREATE ()', {}, { message: textOf(amount) }),
    "a peer's commit": fromPeer((amount) => ({ message: textOf(amount) })),
  },
  segmentBytes: {
    plain: (db, amount) => db.kernel.receive(plainSegment(payloadOfSize(db, amount))),
    deflated: (db, amount) =>
      db.kernel.receive(Buffer.concat([Uint8Array.of(1, 1), deflateRawSync(payloadOfSize(db, amount), { level: 1 })])),
  },
  segmentItems: { parents: (db, amount) => db.kernel.receive(denseSegment(db, amount)) },
  segmentCommits: {
    'a chain': (db, amount) =>
      receive(
        db,
        chain(db, amount, () => ({})),
      ),
  },
  segmentAuthors: {
    'a chain': (db, amount) =>
      receive(
        db,
        chain(db, amount, (i) => ({ author: identityNumbered(i) })),
      ),
  },
}
