import { execFileSync } from 'node:child_process'
import { cpSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { expect, test } from 'vitest'
import { scratchFolder } from './support/replicas.ts'

const main = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url))
const files = ['nodes', 'edges'].map((part) =>
  join(process.env.WEFT_DATA, 'air-routes', `air-routes-latest-${part}.csv`),
)

test('air-routes is imported, edited on two replicas and a copy, synced, queried and audited', async () => {
  const cwd = scratchFolder()
  const weft = (...argv) => execFileSync(process.execPath, [main, ...argv], { cwd, encoding: 'utf8', stdio: 'pipe' })
  const json = (...argv) => JSON.parse(weft(...argv, '--format', 'json'))
  const austin = "MATCH (x:airport {code:'AUS'})"

  weft('init', 'a', '--name', 'hq')
  weft('-d', 'a', 'import', ...files)
  weft('clone', 'a', 'b', '--name', 'field')
  cpSync(join(cwd, 'a'), join(cwd, 'a2'), { recursive: true })
  weft('-d', 'a', 'query', `${austin} SET x.runways = 3`)
  weft('-d', 'a2', 'query', `${austin} SET x.elev = 1`)
  weft('-d', 'b', 'query', `${austin} SET x.runways = 4, x.city = 'Austin TX'`)
  weft('-d', 'a', 'sync', 'a2')
  weft('-d', 'a', 'sync', 'b')

  // The counts are those that the data's publisher gives.
  const [a, b] = ['a', 'b'].map((replica) => json('-d', replica, 'status'))
  expect(b).toMatchObject({ nodes: 3749, edges: 57_645, digest: a.digest, heads: a.heads })
  expect(json('-d', 'b', 'query', 'MATCH ()-[:route]->() RETURN count(*) AS n')).toEqual([{ n: 50_637 }])
  const busiest = json(
    '-d',
    'b',
    'query',
    'MATCH (x:airport)-[:route]->() RETURN x.code, count(*) AS n ORDER BY n DESC LIMIT 3',
  )
  expect(busiest.map(Object.values)).toEqual([
    ['FRA', 310],
    ['IST', 309],
    ['CDG', 293],
  ])
  expect(json('-d', 'a', 'query', `${austin} RETURN x.runways, x.city, x.elev`).map(Object.values)).toEqual([
    [4, 'Austin TX', 1],
  ])
  expect(weft('-d', 'a', 'log')).toMatch(/field.*hq/s)
  expect(weft('-d', 'a', 'blame', '3')).toMatch(/runways.*4.*field/)
  expect(json('-d', 'b', 'verify')).toMatchObject({ ok: true, commits: b.commits })
})
