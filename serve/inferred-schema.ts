import { setImmediate } from 'node:timers/promises'
import type { Version } from '../audit/version.ts'
import { compareText } from '../core/bytes.ts'
import { typeOf } from '../core/values.ts'
import type { GraphAccess } from '../materialize/graph.ts'
import { connectionsOf, type Kind, kindsOf } from '../query/cypher/procedures/survey.ts'
import { graphAt } from '../replica/audit.ts'
import type { Replica } from '../replica/replica.ts'

export interface InferredProperty {
  readonly key: string
  /** As a schema names them: `string`, `integer`, `date` and so on. */
  readonly types: string[]
  /** How many have it. */
  readonly count: number
}

interface Population {
  readonly count: number
  readonly properties: InferredProperty[]
}

/** What the visible data holds, declared or not. A node counts once for each of its labels. */
export interface InferredSchema {
  /** The label null stands for the nodes that have none. */
  readonly nodes: (Population & { readonly label: string | null })[]
  readonly edges: (Population & { readonly type: string })[]
  readonly connections: { readonly from: string; readonly type: string; readonly to: string }[]
}

/** By the heads that it was asked for at, or by the graph of a past version. */
const surveys = new WeakMap<object, Promise<InferredSchema>>()

/** Scans the graph once for each version. Writers don't wait for it, so what they commit meanwhile may be counted. */
export async function inferSchema<S>({ kernel }: Replica<S>, at?: Version): Promise<InferredSchema> {
  const past = at === undefined ? undefined : await graphAt(kernel, at)
  const key = past ?? kernel.heads
  const result = surveys.get(key) ?? survey(past ? () => past : kernel.read)
  surveys.set(key, result)
  return result
}

async function survey(access: GraphAccess): Promise<InferredSchema> {
  const complete = async <T>(scan: Generator<undefined, T>): Promise<T> => {
    while (true) {
      access()
      const step = scan.next()
      if (step.done) return step.value
      await setImmediate()
    }
  }
  const nodes = byLabel(await complete(kindsOf(access().nodes, typeOf)))
  const edges = byLabel(await complete(kindsOf(access().edges, typeOf)))
  const connections = await complete(connectionsOf(access()))
  return {
    nodes: nodes.map(([label, population]) => ({ label: label || null, ...population })),
    edges: edges.map(([type, population]) => ({ type, ...population })),
    connections: connections.map(([from, type, to]) => ({ from, type, to })),
  }
}

function byLabel(kinds: readonly Kind[]): [string, Population][] {
  const labelled = grouped(
    kinds.flatMap((kind) => (kind.labels.length > 0 ? kind.labels : ['']).map((label) => [label, kind] as const)),
  )
  return labelled.map(([label, group]) => {
    const properties = grouped(group.flatMap((kind) => [...kind.properties])).map(([key, seen]) => {
      return { key, types: [...new Set(seen.flatMap(({ types }) => [...types]))].sort(), count: total(seen) }
    })
    return [label, { count: total(group), properties }]
  })
}

/** Sorted by name. */
function grouped<T>(entries: readonly (readonly [string, T])[]): [string, T[]][] {
  const groups = new Map<string, T[]>()
  for (const [name, item] of entries) {
    const group = groups.get(name) ?? []
    if (group.push(item) === 1) groups.set(name, group)
  }
  return [...groups].sort(([a], [b]) => compareText(a, b))
}

function total(items: readonly { readonly count: number }[]): number {
  return items.reduce((sum, { count }) => sum + count, 0)
}
