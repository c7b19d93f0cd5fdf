import { execFile, spawn } from 'node:child_process'
import { once } from 'node:events'
import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import { StdioClientTransport } from '@modelcontextprotocol/client/stdio'
import { expect, onTestFinished, test, vi } from 'vitest'
import { open } from '../../index.ts'
import { weft } from '../cli/host.ts'
import { agentIn, connected, memory } from './agent.ts'

const pathOf = (file) => fileURLToPath(new URL(`../../${file}`, import.meta.url))
const WEFT = pathOf('dist/cli/main.js')
const node = async (...args) => (await promisify(execFile)(process.execPath, args)).stdout
const SOON = { timeout: 60_000 }

/** An agent whose `weft mcp` is a process of its own. */
async function agentAt(folder, name) {
  const transport = new StdioClientTransport({
    command: process.execPath,
    args: [WEFT, '-d', folder, 'mcp', '--write'],
  })
  const agent = await connected(transport, name)
  onTestFinished(() => agent.client.close())
  return { ...agent, pid: transport.pid }
}

const note = ({ call }) => call('write', { query: 'CREATE (:Note)' })
const notes = async ({ call }) => (await call('read', { query: 'MATCH (n:Note) RETURN count(n) AS n' })).rows[0].n

test('agents and commands share one folder, and each agent outlives the others', async () => {
  const folder = await memory()
  const [first, second] = await Promise.all([agentAt(folder, 'first'), agentAt(folder, 'second')])
  await note(first)
  await Promise.all([first, second, first, second].map(note))
  await node(WEFT, '-d', folder, 'query', 'CREATE (:Note)')
  expect(await notes(second)).toBe(6)
  const { commits } = await second.call('history', { limit: 6 })
  expect(commits.map(({ agent }) => agent).sort()).toEqual(['first', 'first', 'first', 'second', 'second', undefined])

  await first.client.close()
  await note(second)
  const third = await agentIn(folder, ['--write', '--timeout', '100'])
  // Its first batch shows that it has started, and its second never ends.
  const query = `UNWIND [1, 100000] AS size CALL (size) {
    UNWIND range(1, size) AS a UNWIND range(1, size) AS b WITH a WHERE a + b = 2 CREATE (:Note)
  } IN TRANSACTIONS OF 1 ROW`
  const cutShort = third.refusal('write', { query })
  await expect.poll(async () => (await third.call('history', { limit: 1 })).commits[0].agent, SOON).toBe('planner')
  process.kill(second.pid, 'SIGKILL')
  expect(await cutShort).toMatch(/^CONNECTION_FAILED.*history/)
  expect(await notes(third)).toBe(8)
})

test('an agent works while weft serve holds the folder, and after it has stopped', async () => {
  const folder = await memory()
  const server = spawn(process.execPath, [WEFT, '-d', folder, 'serve', '--port', '0'], {
    stdio: ['ignore', 'pipe', 'ignore'],
  })
  onTestFinished(() => void server.kill('SIGKILL'))
  await once(server.stdout, 'data')
  const agent = await agentIn(folder, ['--write'])
  await note(agent)
  expect(await agent.refusal('read', { query: 'CREATE ()' })).toMatch(/^READ_ONLY/)
  expect(await agent.refusal('read', { query: "LOAD CSV FROM 'file:///weft.holder' AS row RETURN row" })).toMatch(
    /doesn't support LOAD CSV here/,
  )
  server.kill('SIGTERM')
  await once(server, 'exit')
  await note(agent)
  expect(await notes(agent)).toBe(2)
})

test('two agents with a folder each sync while both are at work', async () => {
  const folder = await memory()
  await weft(folder, ['clone', '.', '../copy'])
  const agents = [await agentIn(folder, ['--write']), await agentIn(join(folder, '../copy'), ['--write'])]
  await Promise.all(agents.map(note))
  await Promise.all([agents[0].call('sync', { peer: '../copy' }), agents[1].call('sync')])
  expect(await Promise.all(agents.map(notes))).toEqual([2, 2])
})

test('an agent that is idle lets go of the folder, and waits for a program that has it', async () => {
  const folder = await memory()
  const agent = await agentIn(folder, ['--write'])
  await note(agent)
  expect(existsSync(join(folder, 'weft.holder'))).toBe(true)
  const now = performance.now.bind(performance)
  const later = vi.spyOn(performance, 'now').mockImplementation(() => now() + 60_000)
  onTestFinished(() => later.mockRestore())
  const db = await vi.waitFor(() => open(folder), SOON)
  const counting = notes(agent)
  await db.query('CREATE (:Note)')
  await db.close()
  expect(await counting).toBe(2)
})

test('the example of two agents with one memory runs', async () => {
  const output = await node(pathOf('examples/agent-memory/main.js'))
  expect(output).toContain('the planner recalls 0 memories')
  expect(output).toContain('the topics are: billing, release.')
  expect(output).toMatch(/"failing payments":\n {2}tester on release: Payments fail.*\n {2}planner on billing/)
  expect(output).toMatch(/planner: on track \((won|lost)\)/)
  expect(output).toMatch(/tester: blocked \((won|lost)\)/)
})
