import { figure, runAlone } from '../harness.js'
import { compare } from '../queries/compare.js'

function compareBuilder({ data, budgetMs }) {
  const results = runAlone(new URL('../queries/builder.js', import.meta.url), data, budgetMs)
  return {
    title: 'The builder beside Cypher (ms)',
    columns: ['Query', 'Builder', 'Cypher', 'Ratio', 'Target'],
    rows: results.map(([name, built, asked]) => [name, figure(built), figure(asked), figure(built / asked), '1']),
  }
}

export default async ({ data, quick }) => {
  const common = { data, budgetMs: quick ? 100 : 400, limitMs: 10_000, rowTarget: 1 }
  const size = quick ? 10_000 : 100_000
  const title = `UNWIND, MERGE and SET of ${figure(size)} rows`
  const merge = await compare({
    ...common,
    title,
    workload: 'merge',
    size,
    budgetMs: 3 * common.budgetMs,
  })
  if (!data) {
    console.error('The other query benchmarks need the public data: pass --data DIR.')
    return [merge]
  }
  return [
    await compare({ ...common, title: 'Queries on air-routes', workload: 'air-routes', meanTarget: 0.33 }),
    await compare({ ...common, title: 'LSQB on sf0.003', workload: 'lsqb' }),
    merge,
    compareBuilder(common),
  ]
}
