// The built command as a process: in pipes, and in a real terminal, which tmux provides.
import { execFileSync, spawnSync } from 'node:child_process'
import { readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { expect, onTestFinished, test, vi } from 'vitest'
import { open } from '../../index.ts'
import { scratchFolder } from '../support/replicas.ts'

const WEFT = `'${process.execPath}' '${fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url))}'`

async function replicaFolder() {
  const folder = scratchFolder()
  const db = await open(folder)
  await db.query("CREATE (:City {name: '東京'}) FOREACH (i IN range(1, 5000) | CREATE (:Row {i: i}))")
  await db.close()
  return folder
}

test('a closed pipe is no error, a full disk is one, and the exit status reaches the shell', async () => {
  const cwd = await replicaFolder()
  const run = (line) => spawnSync('bash', ['-o', 'pipefail', '-c', `${WEFT} ${line}`], { cwd, encoding: 'utf8' })
  expect(run('export | head -1')).toMatchObject({ status: 0, stdout: '{"kind":"weft","format":1}\n', stderr: '' })
  expect(run("query 'UNWIND range(1, 100000) AS i RETURN i' -f csv | head -2")).toMatchObject({
    status: 0,
    stdout: 'i\n1\n',
    stderr: '',
  })
  expect(run('export > /dev/full')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('could not be written'),
  })
  expect([run('query RETRN').status, run('qury').status]).toEqual([1, 2])
})

/** The shell in a window of 60 columns. */
function terminal(cwd) {
  const env = { ...process.env, LC_ALL: 'C.UTF-8', WEFT_HISTORY: join(cwd, 'history') }
  const socket = join(scratchFolder(), 'socket')
  const tmux = (...args) =>
    execFileSync('tmux', ['-u', '-f', '/dev/null', '-S', socket, ...args], { env, encoding: 'utf8' })
  tmux('new-session', '-d', '-x', '60', '-y', '200', '-c', cwd, `${WEFT} shell; echo "status $?"; cat`)
  onTestFinished(() => void tmux('kill-session'))
  const screen = () => tmux('capture-pane', '-p', '-J').replace(/ +$/gm, '').trimEnd()
  /** Waits until the screen ends so. */
  const shows = (end) =>
    vi.waitFor(() => expect(screen()).toMatch(new RegExp(`${end.source}$`, 's')), { timeout: 60_000, interval: 30 })
  // To tmux, a bare ; at the end of an argument ends the command.
  const type = (text) => tmux('send-keys', '-l', text.replace(/;$/, '\\;'))
  const press = (...keys) => tmux('send-keys', ...keys)
  const enter = (text, end) => {
    type(text)
    press('Enter')
    return shows(end)
  }
  return { screen, shows, type, press, enter }
}

test('the shell completes, continues, draws, stops a query, holds a transaction and remembers', async () => {
  const cwd = await replicaFolder()
  const { screen, shows, type, press, enter } = terminal(cwd)
  await shows(/5,001 nodes.*weft>/)

  type('MATCH (c:Ci')
  await shows(/:Ci/)
  press('Tab')
  await shows(/:City/)
  await enter(')', /\.\.\.>/)
  await enter(':exit', /unfinished.*\.\.\.>/)
  await enter('RETURN c.name AS city;', /│ city │\n├──────┤\n│ 東京 │\n└──────┘\n1 row \([\d.]+ m?s\)\nweft>/)
  press('Up')
  await shows(/weft> MATCH \(c:City\) RETURN c.name AS city;/)
  press('C-c')
  await shows(/\^C\nweft>/)

  await enter('RETURN range(1, 40) AS r;', /40\] +│\n└─+┘\n1 row [^\n]*\nweft>/)
  expect(
    screen()
      .match(/^[┌│├└].*/gm)
      .filter((line) => line.length > 60),
  ).toEqual([])

  await enter('MATCH (a), (b), (c) WHERE a.i * b.i < -c.i RETURN a;', /RETURN a;/)
  press('C-c')
  await shows(/Stopped\.\nweft>/)
  await enter('RETRN 1;', /Did you mean RETURN.*weft>/)

  await enter(':begin', /weft \(transaction\)>/)
  await enter('CREATE (:Kept);', /Added 1 node.*\(transaction\)>/)
  await enter(':commit', /Made commit \w+\.\nweft>/)
  await enter(':at HEAD~1', /weft @HEAD~1>/)
  await enter('MATCH (k:Kept) RETURN k;', /0 rows.*@HEAD~1>/)
  await enter(':at', /present\.\nweft>/)
  await enter(':schema', /City.*name: string.*Kept.*weft>/)
  await enter(':help', /:rollback.*weft>/)
  await enter(':begin', /weft \(transaction\)>/)
  await enter('CREATE (:Lost);', /Added 1 node[^\n]*\nweft \(transaction\)>/)
  press('C-d')
  await shows(/rolled back\.\nstatus 0/)

  expect(readFileSync(join(cwd, 'history'), 'utf8')).toMatch(/^MATCH \(c:City\) RETURN c.name AS city;\n/)
  expect(statSync(join(cwd, 'history')).mode & 0o077).toBe(0)
  const next = terminal(cwd)
  await next.shows(/5,002 nodes.*weft>/)
  next.press('Up')
  await next.shows(/weft> CREATE \(:Lost\);/)
})
