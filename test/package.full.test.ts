// Installs the package as users would. It needs the npm registry, and packs what is committed.
import { execFileSync } from 'node:child_process'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { expect, test } from 'vitest'
import { scratchFolder } from './support/replicas.ts'

const root = fileURLToPath(new URL('..', import.meta.url))
// Without the variables of the npm script that runs this test, which would steer the npm that it starts.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_(local_)?prefix)/.test(name)),
)
const run = (cwd, command, ...parameters) =>
  execFileSync(command, parameters, { cwd, env, encoding: 'utf8', stdio: 'pipe' })

const NEWEST_LTS = 26
const SLOW = { timeout: 300_000 }

const PROGRAM = `import { open, type QueryResult } from 'weftdb'
const db = await (await open('./graph')).defineSchema({ nodes: { City: { properties: { name: { type: 'string' } } } } })
await db.transaction((tx) => tx.addNode({ labels: ['City'], properties: { name: 'Oslo' } }))
// @ts-expect-error There is no such label.
db.graph.nodes('Town')
const { rows }: QueryResult = await db.query('MATCH (c:City) RETURN c.name AS name')
console.log(rows[0].name)
await db.close()
`

const tool = (name) => join(root, 'node_modules', '.bin', name)

/** Returns the folder of a new project that has it installed. */
function install(...parameters) {
  const app = scratchFolder()
  writeFileSync(join(app, 'package.json'), '{"type": "module"}')
  writeFileSync(join(app, 'main.ts'), PROGRAM)
  run(app, 'npm', 'install', '--engine-strict', '--prefer-offline', '--no-audit', ...parameters)
  run(app, tool('tsc'), '--strict', '--module', 'nodenext', '--target', 'esnext', 'main.ts')
  return app
}

function expectToWork(app, node) {
  expect(run(app, node, join(app, 'node_modules/.bin/weft'), 'demo')).toContain('$ weft')
  expect(run(app, node, 'main.js')).toBe('Oslo\n')
}

test('from npm pack in a fresh clone, it works with no install script, on this Node and the newest LTS', SLOW, () => {
  const folder = scratchFolder()
  run(folder, 'git', 'clone', '--quiet', root, '.')
  const tarball = join(folder, run(folder, 'npm', 'pack', '--silent').trim())
  run(folder, tool('publint'), 'run', '--strict', tarball)
  run(folder, tool('attw'), '--profile', 'esm-only', tarball)

  const newest = `node-${process.platform}-${process.arch}`
  const app = install('--ignore-scripts', tarball, `${newest}@${NEWEST_LTS}`)
  expectToWork(app, process.execPath)
  const node = join(app, 'node_modules', newest, 'bin', 'node')
  expect(run(app, node, '--version')).toContain(`v${NEWEST_LTS}.`)
  expectToWork(app, node)
})

test('from a git URL, the command and the library work, with types', SLOW, () => {
  const app = install(`git+${pathToFileURL(root)}`)
  expectToWork(app, process.execPath)
  expect(run(app, join(app, 'node_modules/.bin/weft'), '--version')).toMatch(/^\d+\.\d+\.\d+\n$/)
})
