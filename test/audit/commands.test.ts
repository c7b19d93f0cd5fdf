import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test, vi } from 'vitest'
import { forward } from '../../cli/channel/forward.ts'
import { widthOf } from '../../formats/results/width.ts'
import { clone, open } from '../../index.ts'
import { weft } from '../cli/host.ts'
import { add, scratchFolder, update } from '../support/replicas.ts'

const START_MS = Date.UTC(2026, 2, 1, 9)
const ESC = '\x1b'

/**
 *     start - grant - load - tag - hq: runways 3 ----- hq: delete wlg
 *                               \ field: runways 4 -- field: a route from wlg
 */
async function airports({ name = 'field', message = 'Survey', value = 4 as unknown } = {}) {
  let minutes = 0
  const now = () => START_MS + 60_000 * minutes++
  const hq = await open({ name: 'hq', now })
  const field = await clone(hq, { name, now })
  await hq.transaction((tx) => {
    tx.addNode({ id: '3', labels: ['airport'], properties: { code: 'AUS', runways: 2 } })
    tx.addNode({ id: '65', labels: ['airport'], properties: { code: 'WLG' } })
  })
  await hq.tag('v1')
  await hq.sync(field)
  const write = async (db, work, note) => {
    await db.transaction(work, { message: note })
    return db.heads[0].slice(0, 12)
  }
  const third = await write(hq, (tx) => tx.updateNode('3', { runways: 3 }), 'Third runway')
  const survey = await write(field, (tx) => tx.updateNode('3', { runways: value }), message)
  const closing = await write(hq, (tx) => tx.removeNode('65'), 'Close Wellington')
  await write(field, (tx) => tx.addEdge({ id: 'r', type: 'route', from: '65', to: '3' }), 'New route')
  await hq.sync(field)
  const cwd = scratchFolder()
  const run = (line: string, setting = {}) => weft(cwd, line.split(' '), { replica: hq, ...setting })
  const json = async (line: string) => JSON.parse((await run(`${line} --format json`)).stdout)
  return { hq, field, third, survey, closing, cwd, run, json }
}

const REPORTS = ['log', 'log --graph', 'show HEAD~2', 'history 3', 'blame 3', 'diff v1', 'conflicts', 'tag', 'verify']

test('history gives each write, its author, the value before, and what became of it', async () => {
  const { run, third, survey } = await airports()
  const { stdout } = await run("history airport:code='AUS' --key runways")
  expect(stdout).toMatch(/^node 3 'AUS' :airport\n/)
  expect(stdout).toMatch(
    new RegExp(`${survey}  2026-03-01 09:\\d\\d:00Z  field\n  Survey\n  won +runways = 4 \\(was 2\\)`),
  )
  expect(stdout).toMatch(new RegExp(`${third} .* hq\n  Third runway\n  lost +runways = 3 \\(was 2\\)`))
  expect(stdout).toMatch(/overwritten +runways = 2\n$/)
  expect((await run('history airport:code=WLG')).stdout).toMatch(/^node 65 'WLG' :airport \(deleted\)\n/)
})

test('blame, show and diff give values with their authors, and old beside new', async () => {
  const { run, json, survey } = await airports()
  expect((await run('blame 3')).stdout).toMatch(new RegExp(`^runways +4 +field +${survey}`, 'm'))
  expect((await run(`show ${survey}`)).stdout).toContain("~ node 3 'AUS' :airport\n    runways: 2 -> 4\n")
  expect((await run('diff v1 --stat')).stdout).toBe('- 1 node removed\n~ 1 node changed\n')
  expect(await json('diff v1 HEAD')).toMatchObject([
    { id: '3', change: 'changed', before: { properties: { runways: 2 } }, after: { properties: { runways: 4 } } },
    { id: '65', change: 'removed', after: null },
  ])
})

test('log filters, and draws branches that meet', async () => {
  const { run, json } = await airports()
  const messages = async (flags: string) => (await json(`log ${flags}`)).map(({ message }) => message)
  expect(await messages('--author field')).toEqual(['New route', 'Survey'])
  expect(await messages('--message RUNWAY')).toEqual(['Third runway'])
  expect(await messages('--node airport:code=WLG -n 1')).toEqual(['Close Wellington'])
  expect(await messages('--since today')).toEqual([])
  expect(await messages('--until yesterday')).toHaveLength(8)
  const marks = (await run('log --graph -n 5')).stdout.match(/^[│ ]*\*[│ ]*|├─╯/gm)
  expect(marks).toEqual(['* ', '│ * ', '* │ ', '│ * ', '├─╯', '* '])
})

test('conflicts come with both sides, as a row for each in CSV, and --accept settles them', async () => {
  const { run, json, third, survey } = await airports()
  expect((await run('conflicts 3')).stdout).toContain(
    `  won   ${survey}  field  runways = 4\n  lost  ${third}  hq  runways = 3\n`,
  )
  const rows = (await run('conflicts 3 --format csv')).stdout.trim().split('\n')
  expect(rows.map((row) => row.split(',').slice(3, 6).join())).toEqual([
    'key,status,value',
    'runways,won,4',
    'runways,lost,3',
  ])
  expect((await run('conflicts --accept')).stderr).toMatch(/^Settled 2 conflicts/)
  expect(await json('conflicts')).toEqual([])
})

test('revert names later work in its way, and restore brings a node back', async () => {
  const { hq, run, survey } = await airports()
  await update(hq, '3', { runways: 5 })
  expect(await run(`revert ${survey}`)).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringMatching(/node '3' had 'runways' written in \w{12} by 'hq'\n.*--force/),
  })
  expect((await run(`revert ${survey} --force`)).stdout).toContain('runways: 5 -> 3')
  expect((await run('restore airport:code=WLG')).stdout).toContain("+ node 65 'WLG' :airport")
  expect(hq.graph.neighbors('65')).toEqual(['3'])
})

test('every report fits 80 columns, and loses no text to do so', async () => {
  const words = 'The 滑走路 was measured again '.repeat(8)
  const { run } = await airports({ name: 'the field office of the southern region', message: words, value: words })
  for (const report of REPORTS) {
    const { stdout, status } = await run(report, { terminal: { columns: 80, color: false } })
    expect([report, status, stdout.split('\n').filter((line) => widthOf(line) > 80)]).toEqual([report, 0, []])
  }
  const squeezed = (text: string) => text.replace(/\s/g, '')
  expect(squeezed((await run('show HEAD~2')).stdout)).toContain(squeezed(`runways: 2 -> '${words}'`))
})

test('there is colour only on a terminal that has it', async () => {
  const { run } = await airports()
  for (const report of REPORTS) {
    const piped = (await run(report)).stdout
    const coloured = (await run(report, { terminal: { columns: 80, color: true } })).stdout
    expect(piped).not.toContain(ESC)
    expect(coloured).toContain(`${ESC}[`)
    expect(coloured.replace(new RegExp(`${ESC}\\[\\d+m`, 'g'), '')).toBe(piped)
    expect((await run(report, { terminal: { columns: 80, color: false } })).stdout).toBe(piped)
  }
})

test.each([undefined, { columns: 80, color: false }])(
  "a peer's name, message and values can't drive a terminal or forge a line (terminal: %j)",
  async (terminal) => {
    const hostile = `x${ESC}[2J\r\x07\x9b\u202e\nforged`
    const { hq, field, run, survey } = await airports({ name: hostile, message: hostile, value: hostile })
    await field.tag(hostile)
    await add(field, hostile, { [hostile]: 1, name: `${hostile}!` }, [hostile])
    await update(field, '3', { runways: 9 })
    const before = [await run('conflicts', { terminal }), await run('blame 3', { terminal })]
    await hq.sync(field)
    const after = []
    for (const line of [...REPORTS, `show ${survey}`, 'show HEAD~1', `revert ${survey}`, 'revert HEAD~1'])
      after.push(await run(line, { terminal }))
    for (const { stdout, stderr } of [...before, ...after]) {
      expect(terminal ? stdout + stderr : stdout).not.toMatch(/[^\n\P{Cc}]|\u202e/u)
      expect(stdout + stderr).not.toMatch(/^forged/m)
    }
    expect(after[0].stdout).toContain('[2J')
  },
)

test('a name that two keys have is shown with the key', async () => {
  const { field, run } = await airports({ name: 'hq' })
  expect((await run('blame 3')).stdout).toContain(`hq (key ${field.key.slice(0, 12)})`)
})

test.each([
  ['log --author feld', 0, /Did you mean 'field'/],
  ['log --node nobody', 1, /no node 'nobody'/],
  ['log --since soon', 1, /must be a time/],
  ['log -n many', 2, /whole number/],
  ['log --graph --format json', 2, /draws text/],
  ['show v2', 1, /Did you mean 'v1'/],
  ['history', 2, /missing required argument/],
  ['blame airport:code=LHR', 1, /no node/],
  ['diff HEAD~99', 1, /before the first commit/],
  ['restore 3', 1, /not deleted/],
  ['tag v1', 1, /--force/],
  ['tag --delete', 2, /takes a tag's name/],
  ['verify --expect deadbeef', 1, /lacks commit deadbeef/],
  ['verify absent.weft', 1, /could not be read/],
  ['verify .', 2, /weft -d \. verify/],
])('weft %s exits with %i', async (line, status, message) => {
  const { run } = await airports()
  expect(await run(line)).toMatchObject({ status, stderr: expect.stringMatching(message) })
})

test('verify checks a bundle with no replica, and exits 1 once a byte of it is changed', async () => {
  const { hq, cwd } = await airports()
  const file = join(cwd, 'all.weft')
  writeFileSync(file, await hq.bundle())
  const verify = () => weft(cwd, ['verify', 'all.weft', '--expect', hq.heads[0], '--format', 'json'])
  expect(JSON.parse((await verify()).stdout)).toMatchObject({ ok: true, commits: 8, digest: await hq.digest() })
  const bytes = readFileSync(file)
  bytes[bytes.length >> 1] ^= 1
  writeFileSync(file, bytes)
  const { status, stdout } = await verify()
  expect([status, JSON.parse(stdout).ok]).toEqual([1, false])
})

test('a cursor from log --after resumes with the commits that came since', async () => {
  const { hq, run, json } = await airports()
  const { cursor } = (await json('log --after v1')).at(-1)
  await hq.transaction((tx) => tx.addNode({}), { message: 'Later' })
  expect(JSON.parse((await run(`log --after ${cursor} --format jsonl`)).stdout).message).toBe('Later')
})

test('log --follow lets other commands write to its folder, prints their commits, and ends at Ctrl-C', async () => {
  const cwd = scratchFolder()
  await weft(cwd, ['init'])
  const stop = new AbortController()
  const printed = []
  const stdout = { write: (text) => void printed.push(text) }
  const following = weft(cwd, ['log', '--follow'], { stdout, signal: stop.signal })
  await vi.waitFor(() => expect(printed.join('')).toContain('start the graph'), 60_000)
  expect(await weft(cwd, ['query', 'CREATE (:Person)', '-m', 'Meanwhile'], { forward })).toMatchObject({ status: 0 })
  await vi.waitFor(() => expect(printed.join('')).toMatch(/start the graph.*Meanwhile/s), 60_000)
  stop.abort()
  expect(await following).toMatchObject({ status: 0, stderr: '' })
})

test('squash makes a replica with the same digest and none of the history', async () => {
  const { hq, run, cwd } = await airports()
  expect((await run('squash fresh')).stdout).toMatch(/in fresh, with 1 node and 0 edges/)
  await using fresh = await open(join(cwd, 'fresh'))
  expect(await fresh.digest()).toBe(await hq.digest())
  expect((await weft(cwd, ['history', '65'], { replica: fresh })).status).toBe(1)
})
