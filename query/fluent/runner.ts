import type { Integers } from '../../core/convert.ts'
import { type Edge, type Node, Path } from '../../core/entities.ts'
import { assert, WeftError } from '../../core/errors.ts'
import type { Graph, GraphAccess } from '../../materialize/graph.ts'
import type { Slot } from '../../materialize/slots.ts'
import { contextual } from '../cypher/functions/definition.ts'
import { QueryEngine } from '../engine.ts'
import type { QueryContext } from '../execution.ts'
import { EdgeRef, isQueryList, NodeRef, type QueryValue } from '../values/query-value.ts'
import { Binding } from './binding.ts'
import type { Step } from './steps.ts'
import { type Output, PREDICATE_FUNCTION } from './translation.ts'

interface BuilderContext extends QueryContext {
  passes(predicate: number, entity: NodeRef | EdgeRef): boolean
}

const CALL_PREDICATE = contextual(
  'chance',
  PREDICATE_FUNCTION,
  ['position: INTEGER', 'entity: NODE | RELATIONSHIP'],
  'BOOLEAN',
  'Calls a function that was given to a builder.',
  (context, position, entity) => (context as BuilderContext).passes(Number(position), entity),
)

// Apart from the replica's own, so that users' queries neither see the function above nor lose their cached plans.
const engines = new WeakMap<Graph, QueryEngine>()

function engineFor(graph: Graph): QueryEngine {
  let engine = engines.get(graph)
  if (!engine) {
    engine = new QueryEngine()
    engine.functions.add(CALL_PREDICATE)
    engines.set(graph, engine)
  }
  return engine
}

/** Runs builders on one view of a graph, through the planner and operators that Cypher uses. */
export class Runner {
  constructor(
    readonly access: GraphAccess,
    readonly integers: Integers,
  ) {}

  /** Runs to the end, and gives each result in the form that `read` makes of it. */
  collect<T>(steps: readonly Step[], output: Output, read: (value: QueryValue, graph: Graph) => T): T[] {
    const results: T[] = []
    this.#run(new Binding(steps, output), '', (value, graph) => results.push(read(value, graph)))
    return results
  }

  explain(steps: readonly Step[]): string {
    return this.#run(new Binding(steps, 'entity'), 'EXPLAIN ', () => {}) ?? ''
  }

  toEntity(entity: QueryValue, graph: Graph): Node | Edge {
    const { slot } = entity as NodeRef | EdgeRef
    return entity instanceof NodeRef ? graph.toNode(slot, this.integers) : graph.toEdge(slot, this.integers)
  }

  /** An edge that a walk stepped onto and then left by its near end is no part of the path. */
  toPath(way: QueryValue, graph: Graph): Path {
    const from = graph.edges.from.values
    const to = graph.edges.to.values
    const parts = partsOf(way)
    const nodes: Slot[] = []
    const edges: Slot[] = []
    for (const [i, part] of parts.entries()) {
      if (part instanceof EdgeRef) {
        const edge = part.slot
        const near = nodes.at(-1) ?? (parts[i + 1]?.slot === from[edge] ? to[edge] : from[edge])
        if (nodes.length === 0) nodes.push(near)
        nodes.push(near === from[edge] ? to[edge] : from[edge])
        edges.push(edge)
      } else if (nodes.length === 0) nodes.push(part.slot)
      else if (nodes.at(-1) !== part.slot) {
        nodes.pop()
        edges.pop()
      }
    }
    return pathOf(graph, nodes, edges, this.integers)
  }

  /** Returns the plan, if the statement asks for it. */
  #run(binding: Binding, prefix: string, take: (value: QueryValue, graph: Graph) => void): string | undefined {
    const graph = this.access()
    let failure: { thrown: unknown } | undefined
    const context: BuilderContext = {
      graph,
      params: binding.params,
      integers: this.integers,
      timeMs: 0,
      deadlineMs: Infinity,
      writer: refuseWriting,
      passes: (position, entity) => {
        try {
          const verdict = binding.predicates[position](this.toEntity(entity, graph))
          // The function may have read another view, which shows the graph in another state.
          this.access()
          return toVerdict(verdict)
        } catch (thrown) {
          failure = { thrown }
          throw thrown
        }
      },
    }
    const execution = engineFor(graph)
      .prepare(prefix + binding.text)
      .startRaw(context)
    try {
      for (;;) {
        const step = execution.step()
        for (const row of execution.rows) take(row[0], graph)
        if (step === 'done') break
        execution.rows.length = 0
      }
    } catch (error) {
      // The program gets its own error back, not one that points into a statement that it never wrote.
      throw failure ? failure.thrown : error
    }
    return execution.plan
  }
}

export function pathOf(graph: Graph, nodes: readonly Slot[], edges: readonly Slot[], integers: Integers): Path {
  return new Path(
    nodes.map((node) => graph.toNode(node, integers)),
    edges.map((edge) => graph.toEdge(edge, integers)),
  )
}

function partsOf(way: QueryValue): (NodeRef | EdgeRef)[] {
  return isQueryList(way) ? way.flatMap(partsOf) : [way as NodeRef | EdgeRef]
}

function toVerdict(result: unknown): boolean {
  if (!(result instanceof Promise)) return Boolean(result)
  throw new WeftError(
    'INVALID_ARGUMENT',
    "A filter's function returned a promise, but builders don't wait. Drop its async.",
  )
}

function refuseWriting(): never {
  assert(false, 'a builder only to read')
}
