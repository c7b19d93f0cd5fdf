import { once } from 'node:events'
import { type AddressInfo, connect, createServer, type Socket } from 'node:net'
import neo4j from 'neo4j-driver'
import { onTestFinished } from 'vitest'
import { open } from '../../index.ts'
import { serve } from '../../serve/index.ts'

export const SOON = { timeout: 60_000 }
/** Runs for far longer than any test. */
export const ENDLESS =
  'UNWIND range(1, 100000) AS a UNWIND range(1, 100000) AS b WITH a + b AS c WHERE c < 0 RETURN count(c)'

/** A new replica behind a Bolt port, with an admin's driver. */
export async function served(options = {}, db = undefined) {
  db ??= await open()
  const server = await serve(db, { port: 0, bolt: 0, ...options })
  onTestFinished(() => db.close())
  const token = await server.createToken({ name: 'ada', role: 'admin' })
  const driverFor = async (role, config = {}) =>
    driverAt(server.boltUrl, await server.createToken({ name: role, role }), config)
  const port = Number(new URL(server.boltUrl).port)
  return { db, server, token, port, driver: driverAt(server.boltUrl, token), driverFor }
}

export function driverAt(url, token, config = {}) {
  const auth = typeof token === 'string' ? neo4j.auth.basic('neo4j', token) : token
  const driver = neo4j.driver(url, auth, { useBigInt: true, maxTransactionRetryTime: 0, ...config })
  onTestFinished(() => driver.close())
  return driver
}

/** The first column of a query's rows. */
export async function column(driver, text, params = {}) {
  return (await driver.executeQuery(text, params)).records.map((record) => record.get(0))
}

/** A way to a Bolt port that can be cut. With `version`, the driver is made to propose only that. */
export async function relay(port, version = undefined) {
  const sockets = new Set<Socket>()
  const server = createServer(async (near) => {
    const far = connect(port, '127.0.0.1')
    for (const socket of [near, far]) sockets.add(socket.on('error', () => {}).setNoDelay())
    const [opening] = await once(near, 'data')
    const [major, minor] = version?.split('.').map(Number) ?? []
    if (version) opening.fill(0, 4).set([minor, major], 6)
    far.write(opening)
    near.pipe(far).pipe(near)
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const cut = () => {
    for (const socket of sockets) socket.destroy()
  }
  onTestFinished(() => {
    cut()
    server.close()
  })
  return { address: `127.0.0.1:${(server.address() as AddressInfo).port}`, cut }
}
