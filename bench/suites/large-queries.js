import { figure } from '../harness.js'
import { compare } from '../queries/compare.js'

export default async ({ data, quick }) => {
  if (!data) {
    console.error('The queries on the large graph are those of air-routes, and need the public data: pass --data DIR.')
    return []
  }
  const size = quick ? 20_000 : 1_000_000
  const title = `Queries on ${figure(size)} nodes and ${figure(5 * size)} edges`
  const limits = { budgetMs: quick ? 100 : 600, limitMs: 30_000 }
  return [await compare({ title, workload: 'skewed', data, size, ...limits, meanTarget: 1 })]
}
