import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { writeFileSync } from 'node:fs'
import { createServer } from 'node:net'
import { join } from 'node:path'
import { jetstream, jetstreamManager } from '@nats-io/jetstream'
import { connect } from '@nats-io/transport-node'
import { onTestFinished } from 'vitest'
import { scratchFolder } from '../support/replicas.ts'

export async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'))
  await Promise.all(servers.map((server) => once(server, 'listening')))
  const ports = servers.map((server) => server.address().port)
  await Promise.all(servers.map((server) => once(server.close(), 'close')))
  return ports
}

/** A nats-server on loopback, until the test ends. `config` is in the server's own syntax. */
export async function startServer({ config = '', flags = ['-js'], port = 0 } = {}) {
  port ||= (await freePorts(1))[0]
  const folder = scratchFolder()
  writeFileSync(join(folder, 'nats.conf'), config)
  const argv = ['-a', '127.0.0.1', '-p', String(port), '-sd', folder, '-c', join(folder, 'nats.conf'), ...flags]
  let child
  const server = {
    port,
    host: `127.0.0.1:${port}`,
    url: `nats://127.0.0.1:${port}/team`,
    folder,
    start: () =>
      new Promise((resolve, reject) => {
        let log = ''
        child = spawn('nats-server', argv, { stdio: ['ignore', 'ignore', 'pipe'] })
        child.on('error', reject).on('exit', () => reject(new Error(log)))
        child.stderr.on('data', (text) => {
          log += text
          if (log.includes('Server is ready')) resolve()
        })
      }),
    async kill(signal = 'SIGKILL') {
      if (child.kill(signal)) await once(child, 'exit')
    },
  }
  onTestFinished(() => server.kill())
  await server.start()
  return server
}

export async function startCluster(settings = '') {
  const ports = await freePorts(6)
  const routes = ports.slice(3).map((port) => `"nats://127.0.0.1:${port}"`)
  const config = (i) =>
    `server_name: n${i}\ncluster { name: c, listen: "127.0.0.1:${ports[3 + i]}", routes: [${routes}]\n${settings} }`
  const servers = []
  for (const i of [0, 1, 2]) servers.push(await startServer({ config: config(i), port: ports[i] }))
  return servers
}

/** What an operator can do to the stream `team`. */
export async function operatorOf({ host }) {
  const connection = await connect({ servers: host })
  onTestFinished(() => connection.close())
  const { streams } = await jetstreamManager(connection)
  const state = async () => (await streams.info('team')).state
  return {
    streams,
    state,
    async publish(messages, options = {}) {
      for (const data of messages) await jetstream(connection).publish('weft.team', data, options)
    },
    async messages() {
      const { first_seq, last_seq } = await state()
      const messages = []
      for (let seq = first_seq; seq <= last_seq; seq++) messages.push((await streams.getMessage('team', { seq })).data)
      return messages
    },
  }
}
