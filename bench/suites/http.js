import { fork } from 'node:child_process'
import { once } from 'node:events'
import { open } from 'weftdb'
import { figure, inScratchFolder, timed } from '../harness.js'
import { ACCOUNTS, Load } from '../http/load.js'

const CONNECTIONS = 64
/** Memory is read after each. */
const STRETCHES = 6

export default async ({ quick }) => {
  const timeMs = quick ? 3000 : 30_000
  const echo = await measure('echo', '', timeMs)
  const weft = await inScratchFolder(async (folder) => {
    const result = await measure('weft', folder, timeMs)
    return { ...result, lost: await lostWrites(folder, result.deposits) }
  })
  const row = (title, read, target = '') => [title, read(weft), read(echo), target]
  const latency = (kind) => (run) => [0.5, 0.99].map((share) => figure(percentile(run[kind], share))).join(' / ')
  const memory = (key) => (run) => run.states.map((state) => figure(state[key] / 2 ** 20)).join(', ')
  const [first, last] = [weft.states[0], weft.states.at(-1)]
  const held = ({ heapUsed, external }) => heapUsed + external
  return [
    {
      title: `HTTP: ${CONNECTIONS} connections for ${timeMs / 1000} s on loopback, four reads to a durable write`,
      columns: ['Measure', 'Weft', 'A bare `node:http` echo', 'Target'],
      rows: [
        row('Requests a second', (run) => figure(run.requests / (run.elapsedMs / 1000))),
        row("The server's CPU time a request", (run) => figure((1000 * run.cpuMs) / run.requests, 'µs')),
        row('Reads, median / 99th percentile, in ms', latency('reads')),
        row('Writes, median / 99th percentile, in ms', latency('writes')),
        row('Errors', (run) => figure(run.errors), '0'),
        [
          'Writes lost or doubled, after a kill and a new open',
          `${weft.lost} of ${figure(sum(weft.deposits))}`,
          '',
          '0',
        ],
        row(`Heap in MiB, every ${timeMs / STRETCHES / 1000} s`, memory('heapUsed'), 'flat'),
        row('Resident memory in MiB, at the same times', memory('rss'), 'flat'),
        [
          "Memory kept for each commit, which is the log's index",
          figure((held(last) - held(first)) / weft.laterWrites, 'B'),
          '',
          '',
        ],
      ],
    },
  ]
}

async function measure(kind, folder, timeMs) {
  const server = fork(new URL('../http/server.js', import.meta.url), [kind, folder, ACCOUNTS], {
    execArgv: ['--expose-gc'],
  })
  const exited = once(server, 'exit')
  const answer = async () => {
    const [message] = await Promise.race([once(server, 'message'), exited.then(() => [])])
    if (!message) throw new Error(`The ${kind} server has stopped.`)
    return message
  }
  const state = () => server.send('state') && answer()
  try {
    const load = new Load(await answer(), CONNECTIONS)
    await load.run(timeMs / 10)
    const { cpuMs } = await state()
    const stretches = []
    for (let i = 0; i < STRETCHES; i++) {
      const [elapsedMs, times] = await timed(() => load.run(timeMs / STRETCHES))
      stretches.push({ elapsedMs, ...times, state: await state() })
    }
    load.agent.destroy()
    const [reads, writes] = ['reads', 'writes'].map((key) =>
      Float64Array.from(stretches.flatMap((each) => each[key])).sort(),
    )
    return {
      ...{ reads, writes, requests: reads.length + writes.length, errors: load.errors, deposits: load.deposits },
      elapsedMs: sum(stretches.map((each) => each.elapsedMs)),
      cpuMs: stretches.at(-1).state.cpuMs - cpuMs,
      states: stretches.map((each) => each.state),
      laterWrites: writes.length - stretches[0].writes.length,
    }
  } finally {
    // With no chance to close, so that only what was stored before its answer counts.
    server.kill('SIGKILL')
    await exited
  }
}

async function lostWrites(folder, deposits) {
  const db = await open(folder, { create: false })
  const gaps = Array.from(deposits, (count, number) => Math.abs(count - db.graph.node(`a${number}`).properties.balance))
  await db.close()
  return sum(gaps)
}

const sum = (figures) => figures.reduce((total, each) => total + each, 0)
const percentile = (sorted, share) => sorted[Math.floor(share * (sorted.length - 1))]
