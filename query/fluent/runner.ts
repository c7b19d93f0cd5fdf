import type { Integers } from '../../core/convert.ts'
import { type Edge, type Node, Path } from '../../core/entities.ts'
import { assert, WeftError } from '../../core/errors.ts'
import type { Graph, GraphAccess } from '../../materialize/graph.ts'
import type { Slot } from '../../materialize/slots.ts'
import { contextual } from '../cypher/functions/definition.ts'
import { explain } from '../cypher/plan/explain.ts'
import { QueryEngine } from '../engine.ts'
import type { QueryContext } from '../execution.ts'
import { EdgeRef, isQueryList, NodeRef, type QueryValue } from '../values/query-value.ts'
import { Binding, Shapes } from './binding.ts'
import type { Condition } from './condition.ts'
import type { Step } from './steps.ts'
import { type Output, PREDICATE_FUNCTION } from './translation.ts'

const NO_PARAMS = {}

/** One run of a builder. */
class BuilderContext implements QueryContext {
  readonly params = NO_PARAMS
  readonly integers: Integers
  readonly timeMs = 0
  readonly deadlineMs = Infinity
  /** What a filter's function threw. */
  failure: { thrown: unknown } | undefined

  constructor(
    private readonly runner: Runner,
    readonly graph: Graph,
    private readonly binding: Binding,
  ) {
    this.integers = runner.integers
  }

  writer(): never {
    assert(false, 'a builder only to read')
  }

  passes(position: number, entity: NodeRef | EdgeRef): boolean {
    const { predicate } = this.binding.holders[position] as Condition & { kind: 'predicate' }
    try {
      const verdict = predicate(this.runner.toEntity(entity, this.graph))
      // The function may have read another view, which shows the graph in another state.
      this.runner.access()
      return toVerdict(verdict)
    } catch (thrown) {
      this.failure = { thrown }
      throw thrown
    }
  }
}

const CALL_PREDICATE = contextual(
  'chance',
  PREDICATE_FUNCTION,
  ['position: INTEGER', 'entity: NODE | RELATIONSHIP'],
  'BOOLEAN',
  'Calls a function that was given to a builder.',
  (context, position, entity) => (context as BuilderContext).passes(Number(position), entity),
)

// An engine apart from the replica's, so that users' queries neither see the function above nor lose their plans.
const shapesByGraph = new WeakMap<Graph, Shapes>()

function shapesOf(graph: Graph): Shapes {
  let shapes = shapesByGraph.get(graph)
  if (!shapes) {
    shapes = new Shapes(new QueryEngine())
    shapes.engine.functions.add(CALL_PREDICATE)
    shapesByGraph.set(graph, shapes)
  }
  return shapes
}

/** Runs builders on one view of a graph, through the planner and operators that Cypher uses. */
export class Runner {
  constructor(
    readonly access: GraphAccess,
    readonly integers: Integers,
  ) {}

  /** Runs to the end, and gives each result in the form that `read` makes of it. */
  collect<T>(steps: readonly Step[], output: Output, read: (value: QueryValue, graph: Graph) => T): T[] {
    const graph = this.access()
    const binding = new Binding(steps, output, shapesOf(graph))
    const context = new BuilderContext(this, graph, binding)
    const execution = binding.statement.startRaw(context, binding.params)
    // Each result takes the place of its value, a step's worth at a time, so that the query sees the heap fill.
    const results: unknown[] = execution.rows
    try {
      for (let taken = 0, done = false; !done; ) {
        done = execution.step() === 'done'
        for (; taken < results.length; taken++) results[taken] = read(results[taken] as QueryValue, graph)
      }
    } catch (error) {
      // The program gets its own error back, not one that points into a statement that it never wrote.
      throw context.failure ? context.failure.thrown : error
    }
    return results as T[]
  }

  explain(steps: readonly Step[]): string {
    const graph = this.access()
    const { statement } = new Binding(steps, 'entity', shapesOf(graph))
    return explain(statement.planFor(graph).plan)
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
