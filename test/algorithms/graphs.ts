import fc from 'fast-check'
import Graphology from 'graphology'
import { expect } from 'vitest'
import { type NodeScore, open } from '../../index.ts'

export type Link = readonly [from: string, to: string, weight?: number]

export interface Drawing {
  readonly ids: readonly string[]
  readonly links: readonly Link[]
}

/** With loops, parallel edges and lone nodes. */
export const drawings = (maxNodes = 12, maxLinks = 30) =>
  fc.integer({ min: 1, max: maxNodes }).chain((count) => {
    const ids = Array.from({ length: count }, (_, i) => `n${i}`)
    const link = fc.tuple(fc.constantFrom(...ids), fc.constantFrom(...ids), fc.integer({ min: 1, max: 4 }))
    return fc.record({ ids: fc.constant(ids), links: fc.array(link, { maxLength: maxLinks, size: 'max' }) })
  })

/** 'ab bc:5' has an edge from a to b, and one of weight 5 from b to c. */
export function drawing(text: string): Drawing {
  const links = text.split(' ').map((link): Link => [link[0], link[1], Number(link.slice(3) || 1)])
  return { ids: [...new Set(links.flatMap((link) => [link[0], link[1]]))], links }
}

/** Edge i has the id `e<i>`. Made backwards, the same graph has other slots. */
export async function replicaOf({ ids, links }: Drawing, backwards = false) {
  const db = await open()
  const inOrder = <T>(items: readonly T[]) => (backwards ? items.toReversed() : items)
  await db.transaction((tx) => {
    for (const id of inOrder(ids)) tx.addNode({ id, labels: ['N'] })
    for (const [i, [from, to, weight]] of inOrder([...links.entries()])) {
      tx.addEdge({ id: `e${i}`, type: 'T', from, to, properties: { weight } })
    }
  })
  return db
}

/** The same graph in graphology, with parallel edges joined into one. */
export function peerOf(
  { ids, links }: Drawing,
  type: 'directed' | 'undirected' = 'directed',
  join: (a: number, b: number) => number = Math.min,
) {
  const peer = new Graphology({ type })
  for (const id of ids) peer.addNode(id)
  for (const [from, to, weight = 1] of links) {
    peer.updateEdge(from, to, (old) => ({ weight: old.weight === undefined ? weight : join(old.weight, weight) }))
  }
  return peer
}

export const sum = (a: number, b: number) => a + b

export const asSets = (groups: string[][]) => groups.map((group) => group.toSorted().join()).sort()

export function expectScores(scores: NodeScore[], expected: Record<string, number>, digits = 7) {
  expect(scores.length).toBe(Object.keys(expected).length)
  for (const { id, score } of scores) expect(score, id).toBeCloseTo(expected[id], digits)
  expect(scores).toEqual(scores.toSorted((a, b) => b.score - a.score))
}
