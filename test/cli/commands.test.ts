import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { gunzipSync } from 'node:zlib'
import { Command } from 'commander'
import { parse } from 'csv-parse/sync'
import { describe, expect, test } from 'vitest'
import { CATALOG } from '../../cli/catalog.ts'
import { complete } from '../../cli/shell/completion.ts'
import { onOneLine } from '../../cli/shell/history.ts'
import { Session } from '../../formats/cypher/session.ts'
import { open } from '../../index.ts'
import { scratchFolder } from '../support/replicas.ts'
import { weft } from './host.ts'

/** A folder with these files, and commands that run in it on a replica in memory. */
async function desk(files = {}) {
  const cwd = scratchFolder()
  for (const [name, data] of Object.entries(files)) writeFileSync(join(cwd, name), data)
  const db = await open()
  const run = (argv, setting = {}) =>
    weft(cwd, Array.isArray(argv) ? argv : argv.split(' '), { replica: db, ...setting })
  return { cwd, db, run }
}

describe('the frame', () => {
  const entries = Object.values(CATALOG).flatMap(Object.entries)

  test.each(entries)('weft %s --help shows an example, and the examples use real flags', async (name, entry) => {
    const command = new Command(name)
    ;(await entry.load())(command, {})
    for (const words of [[name], ...command.commands.map((sub) => [name, sub.name()])]) {
      const { status, stdout } = await weft('.', [...words, '--help'])
      expect(status).toBe(0)
      expect(stdout).toMatch(new RegExp(`^Examples?:\n  .*weft .*${name}`, 'm'))
    }
    const flags = [command, ...command.commands].flatMap(({ options }) => options.map(({ long }) => long))
    expect(flags).toEqual(expect.arrayContaining(entry.examples.join(' ').match(/(?<= )--[a-z-]+/g) ?? []))
  })

  test('docs/cli.md lists every command', () => {
    const page = readFileSync(new URL('../../docs/cli.md', import.meta.url), 'utf8')
    expect(entries.map(([name]) => name).filter((name) => !new RegExp(`^\\|.*\`${name}\\b`, 'm').test(page))).toEqual(
      [],
    )
  })

  test('-d may stand before or after the command, and beats WEFT_DB, which beats the current folder', async () => {
    const cwd = scratchFolder()
    for (const name of ['.', 'a', 'b']) await weft(cwd, ['init', name, '--name', name])
    const nameOf = async (argv, env = {}) => JSON.parse((await weft(cwd, [...argv, '-f', 'json'], { env })).stdout).name
    for (const argv of [
      ['-d', 'a', 'status'],
      ['status', '-d', 'a'],
      ['status', '--db=a'],
    ])
      expect(await nameOf(argv, { WEFT_DB: 'b' })).toBe('a')
    expect([await nameOf(['status'], { WEFT_DB: 'b' }), await nameOf(['status'])]).toEqual(['b', '.'])
  })

  test.each([['status'], ['query', 'RETURN 1'], ['import', '-'], ['export', 'out/'], ['shell']])(
    'weft %s makes no replica',
    async (...argv) => {
      const cwd = scratchFolder()
      expect(await weft(cwd, argv)).toMatchObject({ status: 1, stdout: '', stderr: expect.stringContaining('init') })
      expect(readdirSync(cwd)).toEqual([])
    },
  )

  test.each([
    [0, 'status', /^$/],
    [1, 'query RETRN', /Did you mean RETURN/],
    [1, 'import missing.csv', /missing.csv: There is no such file/],
    [1, 'schema apply missing.json', /missing.json: There is no such file/],
    [2, 'qury', /Did you mean query/],
    [2, 'query', /missing required argument/],
    [2, 'schema aply x', /Did you mean 'apply'/],
    [2, 'status --fromat json', /Did you mean --format/],
    [2, 'status --format xml', /Allowed choices/],
    [2, 'import --delimiter ab', /one character/],
    [2, 'query x -p novalue', /name=value/],
  ])('the exit status is %i for weft %s', async (status, line, stderr) => {
    const outcome = await (await desk()).run(line)
    expect(outcome).toMatchObject({ status, stderr: expect.stringMatching(stderr) })
    expect(outcome.stdout === '').toBe(status !== 0)
  })

  const PRINTERS = ['status', 'members', 'identity', 'schema', 'quarantine', 'log', 'show HEAD', 'history 1', 'blame 1']
  test.each([...PRINTERS, 'diff HEAD~1', 'conflicts', 'tag', 'verify', 'run s.cypher', 'import P.csv'])(
    'weft %s prints JSON and CSV',
    async (line) => {
      const { run } = await desk({ 'P.csv': 'id,name\n1,Ada\n', 's.cypher': 'RETURN 1 AS n' })
      await run('import P.csv')
      const [json, csv] = [await run(`${line} --format json`), await run(`${line} --format csv`)]
      expect([json.status, csv.status], json.stderr + csv.stderr).toEqual([0, 0])
      expect(JSON.parse(json.stdout)).toBeTypeOf('object')
      expect(parse(csv.stdout)[0].join()).toMatch(/^[\w,]+$/)
    },
  )
})

describe('weft query', () => {
  test('takes parameters as JSON or text, prints rows on stdout, and tells of writes on stderr', async () => {
    const { run } = await desk()
    const params = ['a=007', 'b=9007199254740993', 'c=[2.0]', 'd=x=y'].flatMap((each) => ['-p', each])
    const outcome = await run(['query', 'CREATE () RETURN [$a, $b, $c, $d] AS v', ...params, '-f', 'jsonl'])
    expect(outcome.stdout).toBe('{"v":["007",9007199254740993,[2.0],"x=y"]}\n')
    expect(outcome.stderr).toMatch(/^Added 1 node, in commit/)
    expect((await run('query - --at HEAD~1 -f csv', { input: 'MATCH (n) RETURN count(n)' })).stdout).toBe(
      'count(n)\n0\n',
    )
  })

  test('sends a terminal no control character, and no Arrow', async () => {
    const { run } = await desk()
    const terminal = { columns: 80, color: false }
    expect((await run(['query', "RETURN '\\u001b[2J' AS t", '-f', 'csv'], { terminal })).stdout).toBe('t\n\\u001b[2J\n')
    expect(await run(['query', 'RETURN 1', '-f', 'arrow'], { terminal })).toMatchObject({ status: 1, stdout: '' })
  })
})

describe('files', () => {
  test('weft import takes a folder or standard input, and says what it made', async () => {
    const { cwd, run } = await desk()
    mkdirSync(join(cwd, 'data'))
    for (const [name, data] of [
      ['P.csv', 'id,h\n1,1.5\n2,2\n'],
      ['README.md', '# No data'],
    ])
      writeFileSync(join(cwd, 'data', name), data)
    expect((await run('import data --dry-run')).stdout).toMatch(/h \(float\).*would add 2 nodes/s)
    expect((await run('import data')).stdout).toMatch(/added 2 nodes and 0 edges, in commit/)
    expect((await run('import data')).stdout).toMatch(/Nothing changed/)
    const outcome = await run('import --type R --skip-bad-rows -f csv', { input: 'from,to\n1,2\n1,3\n' })
    expect(outcome).toMatchObject({ status: 0, stdout: 'kind,name,added,changed,unchanged\nedges,R,1,0,0\n' })
    expect(outcome.stderr).toMatch(/Skipped standard input, line 3, column 'to'/)
  })

  test.each(['g.jsonl', 'g.graphml', 'g.csv', 'g.tsv.gz', 'out/'])('weft export %s is read back', async (file) => {
    const { cwd, db, run } = await desk()
    await db.query("CREATE (:P {name: '=Ada'})-[:R {w: 1.0}]->()")
    expect((await run(`export ${file}`)).status).toBe(0)
    const copy = await open()
    await weft(cwd, ['import', file], { replica: copy })
    expect(await copy.digest()).toBe(await db.digest())
    if (file.endsWith('.gz')) expect(String(gunzipSync(readFileSync(join(cwd, file))))).toMatch(/^~id\t/)
  })

  test('an export that fails leaves the file as it was', async () => {
    const { cwd, run } = await desk({ 'old.csv': 'old' })
    for (const file of ['old.csv', 'new.csv'])
      expect((await run(['export', file, '-q', 'RETURN 1 / 0'])).status).toBe(1)
    expect([readFileSync(join(cwd, 'old.csv'), 'utf8'), existsSync(join(cwd, 'new.csv'))]).toEqual(['old', false])
  })

  test('weft schema apply reads UTF-16, and names the line of a slip', async () => {
    const { db, run } = await desk({
      's.json': Buffer.from('\ufeff{"nodes": {"Café": {}}}', 'utf16le'),
      'bad.json': '{\n"nodes": {},\n}',
    })
    await run('schema apply s.json')
    expect(Object.keys(db.schema().nodes)).toEqual(['Café'])
    expect((await run('schema apply bad.json')).stderr).toMatch(/bad.json, line 3/)
  })
})

describe('a script', () => {
  test('piped into the shell runs with its commands, and no prompt', async () => {
    const { run } = await desk()
    const input = `:format csv
      :param n => 1 + 1
      :begin
      CREATE (:Gone);
      :rollback
      CREATE (:P {n: $n,
                  s: ';'});
      MATCH (x) RETURN x.n;
      :at HEAD~1
      MATCH (x) RETURN count(x)`
    expect(await run('shell', { input })).toMatchObject({ status: 0, stdout: 'x.n\n2\ncount(x)\n0\n' })
  })

  test.each([
    ['CREATE ();\n:begin\nCREATE ();\n  RETURN x;\nCREATE ();', /s.cypher: .*line 4, column 10.*stay, in 1 commit/s],
    ['CREATE ();\n:begin\nCREATE ();', /rolled back/],
    ['CREATE ();\n:comit\n', /Did you mean ':commit'/],
  ])('stops at its first failure, and keeps only what was committed: %#', async (text, message) => {
    const { db, run } = await desk({ 's.cypher': text })
    expect(await run('run s.cypher')).toMatchObject({ status: 1, stderr: expect.stringMatching(message) })
    expect(db.graph.nodes().count()).toBe(1)
  })
})

describe('the shell', () => {
  test.each([
    ['MATCH (p:Pe', ['Person']],
    ['MATCH (p:`Pe', ['`Pet shop`']],
    ['MATCH ()-[:', ['KNOWS']],
    ['MATCH (p {na', ['name']],
    ['RETURN p.si', ['since']],
    ['RETURN toUp', ['toUpper(']],
    ['OPTIO', ['OPTIONAL']],
    ['unwi', ['unwind']],
    [':rol', [':rollback']],
    [':format mer', ['mermaid']],
  ])('completes %j', async (line, words) => {
    const db = await open()
    await db.query("CREATE (:Person {name: 'Ada'})-[:KNOWS {since: 1}]->(:`Pet shop`)")
    expect(complete(line, '', new Session(db))[0]).toEqual(words)
  })

  test('keeps a statement in the history as one line that means the same', () => {
    expect(onOneLine("RETURN 'a\n//b', // why\n  2;\n")).toBe("RETURN 'a\\n//b', 2;")
  })
})
