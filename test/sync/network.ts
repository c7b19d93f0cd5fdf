import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { connect, createServer, type Socket } from 'node:net'
import { onTestFinished } from 'vitest'
import { serve } from '../../serve/index.ts'

/** Serves the replica on a free loopback port until the test ends. `events` fills with what `onPeer` is told. */
export async function served(db, options = {}) {
  const events = []
  const server = await serve(db, { port: 0, onPeer: (event) => events.push(event), ...options })
  onTestFinished(() => server.close())
  return Object.assign(server, { events })
}

export function linked(db, url, options = {}) {
  const link = db.connect(url, { maxBackoff: 20, ...options })
  onTestFinished(() => link.close())
  return link
}

/** Resolves once the link has this status. */
export function reaches(link, status) {
  return new Promise<void>((resolve) => {
    if (link.status === status) return resolve()
    const stop = link.on('status', (now) => now === status && resolve(stop()))
  })
}

/** Resolves once the node is visible on the replica. */
export function arrival(db, id) {
  return new Promise<void>((resolve) => {
    if (db.graph.node(id)) return resolve()
    const stop = db.subscribe(() => db.graph.node(id) && resolve(stop()))
  })
}

/** Writes commits that don't compress, so that each is stored and sent as a segment of its own. */
export async function addNoise(db, commits, sizeBytes) {
  for (let i = 0; i < commits; i++) {
    await db.transaction((tx) => tx.addNode({ properties: { noise: new Uint8Array(randomBytes(sizeBytes)) } }))
    await db.kernel.log.flush()
  }
}

/** A TCP relay to a loopback port, which a test can break in several ways. */
export async function relayTo(port) {
  const sockets = new Set<Socket>()
  const relay = {
    url: '',
    /** Undefined while the server is away. */
    port,
    connections: 0,
    /** All that has come from the server. */
    down: [] as Buffer[],
    /** Ends the connection once this many more bytes have come from the server. */
    cutAfterBytes: Infinity,
    /** If set, it is called in place of that cut, and the relay falls silent. */
    inPlaceOfCut: undefined,
    /** Drops all bytes, and keeps the connections open. */
    silent: false,
    cut() {
      for (const socket of sockets) socket.destroy()
    },
  }
  const server = createServer({ noDelay: true }, (near) => {
    relay.connections++
    if (relay.port === undefined) return void near.destroy()
    const far = connect({ port: relay.port, host: '127.0.0.1', noDelay: true })
    for (const [socket, other] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(socket)
      socket.on('error', () => {}).on('close', () => sockets.delete(socket) && other.end())
    }
    near.on('data', (data) => relay.silent || far.write(data))
    far.on('data', (data) => {
      if (relay.silent) return
      const passed = data.subarray(0, Math.min(data.length, relay.cutAfterBytes))
      relay.down.push(passed)
      near.write(passed)
      relay.cutAfterBytes -= passed.length
      if (relay.cutAfterBytes > 0) return
      relay.cutAfterBytes = Infinity
      relay.silent = relay.inPlaceOfCut !== undefined
      if (relay.silent) relay.inPlaceOfCut()
      else far.destroy()
    })
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  relay.url = `ws://127.0.0.1:${server.address().port}`
  onTestFinished(() => {
    relay.cut()
    server.close()
  })
  return relay
}
