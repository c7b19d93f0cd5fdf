// Installs the package as users would. It needs the npm registry, and packs what is committed.
import { execFileSync } from 'node:child_process'
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs'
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

const PROGRAM = `import { open, type QueryResult } from 'weftdb'
const db = await (await open('./graph')).defineSchema({ nodes: { City: { properties: { name: { type: 'string' } } } } })
await db.transaction((tx) => tx.addNode({ labels: ['City'], properties: { name: 'Oslo' } }))
// @ts-expect-error There is no such label.
db.graph.nodes('Town')
const { rows }: QueryResult = await db.query('MATCH (c:City) RETURN c.name AS name')
console.log(rows[0].name)
await db.close()
`

function expectInstalls(folder, source) {
  const app = join(folder, 'app')
  mkdirSync(app)
  writeFileSync(join(app, 'package.json'), '{"type": "module"}')
  writeFileSync(join(app, 'main.ts'), PROGRAM)
  run(app, 'npm', 'install', '--engine-strict', '--prefer-offline', source)
  expect(run(app, join(app, 'node_modules/.bin/weft'), 'demo')).toContain('$ weft')
  run(app, join(root, 'node_modules/.bin/tsc'), '--strict', '--module', 'nodenext', '--target', 'esnext', 'main.ts')
  expect(run(app, process.execPath, 'main.js')).toBe('Oslo\n')
}

test('from npm pack in a fresh clone, the command and the library work, with types', { timeout: 300_000 }, () => {
  const folder = scratchFolder()
  run(folder, 'git', 'clone', '--quiet', root, 'clone')
  run(join(folder, 'clone'), 'npm', 'pack', '--pack-destination', folder)
  expectInstalls(
    folder,
    join(
      folder,
      readdirSync(folder).find((name) => name.endsWith('.tgz')),
    ),
  )
})

test('from a git URL, the command and the library work, with types', { timeout: 300_000 }, () => {
  expectInstalls(scratchFolder(), `git+${pathToFileURL(root)}`)
})
