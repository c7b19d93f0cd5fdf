// Invites and other peers' URLs. They are only read, and never called.
import assert from 'node:assert/strict'
import fc from 'fast-check'
import { fromHex } from '../../../dist/core/bytes.js'
import { networkPeer } from '../../../dist/replica/peers.js'
import { readToken } from '../../../dist/sync/invite.js'
import { cbor } from '../../support/reference.js'
import { GRAPH_ID, OWNER } from '../history.js'
import { byteChanges, textChanges, treeChanges } from '../mutations.js'
import { outcomeOf } from '../outcome.js'

const TERMS = [fromHex(GRAPH_ID), OWNER.keyBytes, new Uint8Array(16), 1, 2n * 10n ** 12n]
const FIELDS = [1, ...TERMS, OWNER.sign('weft/invite', TERMS)]
const tokenOf = (bytes) => Buffer.from(bytes).toString('base64url')
const TOKEN = tokenOf(cbor(FIELDS))
const URLS = [
  `https://hub.example:7447/#invite=${TOKEN}`,
  `ws://[::1]:7447/path?a=b#invite=${TOKEN}`,
  'nats://user:p%40ss@a.example:4222,b.example/plant?replicas=3&creds=file',
]

const GENUINE = readToken(TOKEN)
const expectGenuine = (token) => assert.deepEqual(readToken(token), GENUINE, 'a changed invite was taken')

const WAYS = {
  bytes: (change) => expectGenuine(tokenOf(change(cbor(FIELDS)))),
  fields: (change) => expectGenuine(tokenOf(cbor(change(FIELDS)))),
  token: (change) => expectGenuine(Buffer.from(change(Buffer.from(TOKEN))).toString('latin1')),
  url: (change, sample) => networkPeer(change(URLS[sample])),
}

const sample = fc.nat(URLS.length - 1)
export const inputs = fc.oneof(
  fc.tuple(fc.constantFrom('bytes', 'token'), byteChanges),
  fc.tuple(fc.constant('fields'), treeChanges()),
  fc.tuple(fc.constant('url'), textChanges(URLS, ['%', '%ff', '99999', '\\']), sample),
)

export const attempt = ([way, ...how]) => outcomeOf(() => WAYS[way](...how))
