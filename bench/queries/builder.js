// Asks each question through the builder and in Cypher, in turns, so that both meet the same machine and heap.
import assert from 'node:assert'
import { median } from '../harness.js'
import { QUESTIONS } from './questions.js'
import { loaded } from './weft.js'
import { VARIANTS, WORKLOADS } from './workloads.js'

const [data, budgetMs] = process.argv.slice(2)
const { graph, params } = WORKLOADS['air-routes'](data)
const db = await loaded(graph())
const results = []
for (const [name, { cypher, build }] of Object.entries(QUESTIONS)) {
  const askers = [(given) => build(db.graph, given), (given) => db.query(cypher, given)]
  for (let run = 0; run < VARIANTS; run++) {
    const { rows } = await db.query(cypher, params(run))
    assert.deepStrictEqual(build(db.graph, params(run)), rows.flatMap(Object.values))
  }
  const times = askers.map(() => [])
  for (const endMs = performance.now() + 2 * budgetMs; performance.now() < endMs; ) {
    for (const [i, ask] of askers.entries()) {
      const startMs = performance.now()
      for (let run = 0; run < VARIANTS; run++) await ask(params(run))
      times[i].push((performance.now() - startMs) / VARIANTS)
    }
  }
  // The first half warms up.
  results.push([name, ...times.map((each) => median(each.slice(each.length >> 1)))])
}
await db.close()
console.log(JSON.stringify(results))
