// Each command here is a process of its own.
import { execFileSync } from 'node:child_process'
import { randomInt } from 'node:crypto'
import { cpSync, existsSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { describe, expect, onTestFinished, test } from 'vitest'
import { WebSocket } from 'ws'
import { reaching } from '../../cli/channel/notice.ts'
import { clone, open } from '../../index.ts'
import { add, scratchFolder } from '../support/replicas.ts'
import { makeCertificate } from './certificate.ts'
import { addNoise, arrival, relayTo, served } from './network.ts'
import { launch, MAIN, output, run, SOON, serving } from './processes.ts'

/** A folder with the replica `hq` in it, and what `fill` returned. */
async function workplace(fill = (db) => add(db, 'ada', { name: 'Ada' }, ['Person'])) {
  const cwd = scratchFolder()
  const db = await open(join(cwd, 'hq'), { name: 'hq' })
  const filled = await fill(db)
  await db.close()
  return { cwd, filled }
}

const NAMES = 'MATCH (p:Person) RETURN p.name AS name ORDER BY name'
const namesIn = async (cwd, folder) =>
  JSON.parse(await output(cwd, ['-d', folder, 'query', NAMES, '-f', 'json'])).map(({ name }) => name)

async function inFolder(cwd, folder, read) {
  const db = await open(join(cwd, folder), { create: false })
  return Promise.resolve(read(db)).finally(() => db.close())
}

test('a clone whose server is killed goes on from its last whole segment', async () => {
  const [segments, segmentBytes] = [8, 1_100_000]
  const relay = await relayTo(undefined)
  const { cwd, filled: invite } = await workplace(async (db) => {
    await addNoise(db, segments, segmentBytes)
    return db.invite({ url: relay.url })
  })
  const first = await serving(cwd, 'hq')
  const wholeSegments = randomInt(2, segments - 1)
  Object.assign(relay, {
    port: first.port,
    cutAfterBytes: wholeSegments * segmentBytes + randomInt(50_000, segmentBytes - 50_000),
    inPlaceOfCut: () => first.kill(),
  })
  expect(await run(cwd, ['clone', invite, 'field'])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('Run the same clone again'),
  })

  const second = await serving(cwd, 'hq')
  Object.assign(relay, { port: second.port, silent: false, down: [] })
  await output(cwd, ['clone', invite, 'field'])
  expect(Math.round(Buffer.concat(relay.down).length / segmentBytes)).toBe(segments - wholeSegments)
  await second.kill('SIGINT')
  const state = async (db) => [await db.digest(), db.graph.nodes().count(), db.members().length]
  expect(await inFolder(cwd, 'field', state)).toEqual([await inFolder(cwd, 'hq', (db) => db.digest()), segments, 2])
})

test('with a certificate, a newcomer joins in two commands, but only if it trusts that certificate', async () => {
  const { cwd } = await workplace()
  makeCertificate(cwd)
  const { url } = await serving(cwd, 'hq', '--cert', 'cert.pem', '--key', 'key.pem')
  const invite = await output(cwd, ['-d', 'hq', 'invite'])
  expect(invite).toContain(`https://127.0.0.1:${new URL(url).port}/#invite=`)
  expect(await run(cwd, ['clone', invite, 'field'])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('NODE_EXTRA_CA_CERTS'),
  })
  expect(existsSync(join(cwd, 'field'))).toBe(false)
  const env = { NODE_EXTRA_CA_CERTS: join(cwd, 'cert.pem') }
  await output(cwd, ['clone', invite, 'field'], { env })
  await inFolder(cwd, 'field', (db) => add(db, 'bob', { name: 'Bob' }, ['Person']))
  expect(await output(cwd, ['-d', 'field', 'sync'], { env })).toMatch(/^Sent 1 commit and received 0/)
  expect(await namesIn(cwd, 'hq')).toEqual(['Ada', 'Bob'])
})

describe('while weft serve holds the folder', () => {
  test("commands read the caller's input and files, and give their own output and status", async () => {
    const { cwd } = await workplace()
    // It runs from another folder, so a path that it took as its own would be missed.
    const server = await serving(scratchFolder(), join(cwd, 'hq'))
    const rows = Array.from({ length: 3000 }, (_, i) => `r${i},${'é'.repeat(50)}\n`).join('')
    await output(cwd, ['-d', 'hq', 'import', '-', '--label', 'Row'], { input: `id,text\n${rows}` })
    writeFileSync(join(cwd, 'Person.csv'), 'id,name\nbob,Bob\n')
    await output(cwd, ['import', 'Person.csv'], { env: { WEFT_DB: 'hq' } })
    const script = `CREATE (:Person {name: 'Cy'});\nMATCH (r:Row) RETURN sum(size(r.text)) AS letters;\n`
    expect(await output(cwd, ['-d', 'hq', 'shell'], { input: script })).toContain('150000')
    expect(await run(cwd, ['-d', 'hq', 'query', 'RETURN nobody'])).toMatchObject({
      status: 1,
      stdout: '',
      stderr: expect.stringContaining('nobody'),
    })
    await output(cwd, ['clone', 'hq', 'copy'])
    expect(await namesIn(cwd, 'copy')).toEqual(['Ada', 'Bob', 'Cy'])
    await output(cwd, ['-d', 'hq', 'query', 'CREATE ()'])
    await output(cwd, ['-d', 'hq', 'sync', 'copy'])
    await output(cwd, ['-d', 'hq', 'query', 'CREATE ()'])
    await output(cwd, ['-d', 'copy', 'sync'])
    expect(await output(cwd, ['-d', 'hq', 'status'])).not.toMatch(/[1-9] unsent/)
    expect(await server.kill('SIGINT')).toMatchObject({ status: 0 })
    expect(existsSync(join(cwd, 'hq/weft.holder'))).toBe(false)
  })

  test('the shell works on a terminal, and a transaction dies with it', async () => {
    const { cwd } = await workplace()
    await serving(cwd, 'hq')
    const tmux = (...argv) => execFileSync('tmux', ['-S', join(cwd, 'tmux'), ...argv], { cwd, encoding: 'utf8' })
    const shows = (pattern) => expect.poll(() => tmux('capture-pane', '-p'), SOON).toMatch(pattern)
    tmux('new-session', '-d', 'env', `HOME=${cwd}`, process.execPath, MAIN, '-d', 'hq', 'shell')
    const shell = Number(tmux('display-message', '-p', '#{pane_pid}'))
    try {
      await shows(/>$/m)
      tmux('send-keys', ':begin', 'Enter', "CREATE (p:Person {name: 'Bob'}) RETURN toUpper(p.name); ", 'Enter')
      await shows(/BOB/)
    } finally {
      process.kill(shell, 'SIGKILL')
    }
    await output(cwd, ['-d', 'hq', 'query', "CREATE (:Person {name: 'Cy'})"])
    expect(await namesIn(cwd, 'hq')).toEqual(['Ada', 'Cy'])
  })

  test('only the owner can reach it, a copy of the folder is its own, and a kill leaves the folder usable', async () => {
    const { cwd } = await workplace()
    const server = await serving(cwd, 'hq')
    const file = join(cwd, 'hq/weft.holder')
    const notice = JSON.parse(readFileSync(file, 'utf8'))
    expect([file, dirname(notice.socket)].map((path) => statSync(path).mode & 0o777)).toEqual([0o600, 0o700])
    const guess = new WebSocket('ws://holder/command', reaching({ ...notice, secret: 'a guess' }))
    expect(await new Promise((resolve) => guess.on('error', resolve).on('open', resolve))).toBeInstanceOf(Error)

    cpSync(join(cwd, 'hq'), join(cwd, 'copy'), { recursive: true })
    await output(cwd, ['-d', 'copy', 'query', "CREATE (:Person {name: 'Copy'})"])
    await output(cwd, ['-d', 'hq', 'query', "CREATE (:Person {name: 'Bob'})"])
    await server.kill()
    expect(await namesIn(cwd, 'hq')).toEqual(['Ada', 'Bob'])
  })
})

test('weft sync --live passes on what other commands write, and stops with the reason when it is revoked', async () => {
  const cwd = scratchFolder()
  const owner = await open()
  await (await clone(await owner.invite({ url: (await served(owner)).url }), join(cwd, 'field'))).close()
  const live = launch(cwd, ['-d', 'field', 'sync', '--live'])
  await live.says(/Live: /)
  await output(cwd, ['-d', 'field', 'import', '-', '--label', 'Person'], { input: 'id,name\nada,Ada\n' })
  await arrival(owner, 'ada')
  await add(owner, 'bob', { name: 'Bob' }, ['Person'])
  await expect.poll(() => namesIn(cwd, 'field'), SOON).toEqual(['Ada', 'Bob'])
  await owner.revoke(owner.members().find(({ role }) => role === 'writer').key)
  expect(await live.ended).toMatchObject({ status: 1, stderr: expect.stringContaining('was revoked') })
})

test('short commands at once wait for each other, also two that each sync with the other', async () => {
  const { cwd } = await workplace()
  await (await clone(join(cwd, 'hq'), join(cwd, 'field'))).close()
  const names = ['Bob', 'Cy', 'Di', 'Ed']
  await Promise.all(names.map((name) => output(cwd, ['-d', 'hq', 'query', `CREATE (:Person {name: '${name}'})`])))
  await Promise.all([output(cwd, ['-d', 'hq', 'sync', 'field']), output(cwd, ['-d', 'field', 'sync', 'hq'])])
  expect(await namesIn(cwd, 'field')).toEqual(['Ada', ...names])
})

test('a program that holds the folder and takes no commands is named, after a wait', async () => {
  const cwd = scratchFolder()
  const db = await open(cwd)
  onTestFinished(() => db.close())
  expect(await run(cwd, ['status'])).toMatchObject({ status: 1, stderr: expect.stringMatching(/another process/i) })
})
