import fc from 'fast-check'
import { expect, test } from 'vitest'
import { Dag } from '../../oplog/dag.ts'
import { sha256 } from '../support/reference.js'

test('ancestry equals a walk of the parents, in any DAG and after appends are taken back', () => {
  const commit = fc.record({
    author: fc.nat(5),
    back: fc.array(fc.oneof(fc.nat(3), fc.nat(40)), { minLength: 1, maxLength: 3 }),
    undone: fc.nat(9),
  })
  const property = fc.property(fc.array(commit, { maxLength: 120, size: 'max' }), (commits) => {
    const dag = new Dag()
    const pasts = []
    const authors = []
    for (const [i, { author, back, undone }] of commits.entries()) {
      const parents = dag.size === 0 ? [] : [...new Set(back.map((distance) => Math.max(0, dag.size - 1 - distance)))]
      const restore = dag.savepoint()
      const index = dag.append(
        { hash: sha256(String(i)), author: { key: `k${author}`, keyBytes: new Uint8Array(32) }, timeMs: 0 },
        parents,
      )
      if (undone === 0) restore()
      else {
        pasts.push(new Set([index, ...parents.flatMap((parent) => [...pasts[parent]])]))
        authors.push(`k${author}`)
      }
    }
    const all = [...pasts.keys()]
    const tips = (among) => among.filter((a) => !among.some((b) => a !== b && pasts[b].has(a)))
    expect(all.map((b) => all.filter((a) => dag.isSeenBy(a, b)).join())).toEqual(
      all.map((b) => all.filter((a) => pasts[b].has(a)).join()),
    )
    expect(dag.heads).toEqual(tips(all))
    expect(dag.authorTips).toEqual(dag.authors.map(({ key }) => tips(all.filter((index) => authors[index] === key))))
    const known = all.filter((index) => index % 17 === 11)
    expect(dag.outside(known)).toEqual(all.filter((index) => !known.some((other) => pasts[other].has(index))))
  })
  fc.assert(property, { seed: 1, numRuns: 200 })
})
