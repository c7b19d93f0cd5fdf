import type { Properties } from './convert.ts'

export type EntityKind = 'node' | 'edge'

/** A snapshot of a node: changing it changes nothing in the graph. */
export class Node<P = Properties> {
  constructor(
    readonly id: string,
    /** Sorted, with inherited labels included. */
    readonly labels: string[],
    readonly properties: P,
  ) {}
}

/** A snapshot of an edge. `from` and `to` are node ids. */
export class Edge<P = Properties> {
  constructor(
    readonly id: string,
    readonly type: string,
    readonly from: string,
    readonly to: string,
    readonly properties: P,
  ) {}
}

/** A walk through the graph. `edges[i]` joins `nodes[i]` and `nodes[i + 1]`, in either direction. */
export class Path {
  constructor(
    readonly nodes: Node[],
    readonly edges: Edge[],
  ) {}
}
