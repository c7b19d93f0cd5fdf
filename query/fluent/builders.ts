import { fromValue } from '../../core/convert.ts'
import type { EntityKind, Path } from '../../core/entities.ts'
import { WeftError } from '../../core/errors.ts'
import { checkName, type Value } from '../../core/values.ts'
import type { Direction } from '../algorithms/options.ts'
import { type EdgeRef, NodeRef } from '../values/query-value.ts'
import { toCondition } from './condition.ts'
import type { EntityOf, Filter } from './filter-types.ts'
import type { Runner } from './runner.ts'
import type { AnySchema, EdgeType, Label, LabelAt, PropertyKey, TypeAt, ValueOf } from './schema-types.ts'
import { expansion, ordering, paging, type Step, toNames } from './steps.ts'

/** One name, or several of which any will do. */
export type OneOrMore<T> = T | readonly T[]

/** What `Nodes` and `Edges` share. A step returns a new builder and runs nothing; each ending runs it anew. */
export abstract class Builder<S, K extends EntityKind, L> implements Iterable<EntityOf<S, K, L>> {
  readonly #runner: Runner
  readonly #steps: readonly Step[]

  /** @internal */
  constructor(runner: Runner, steps: readonly Step[]) {
    this.#runner = runner
    this.#steps = steps
  }

  /** Keeps what passes the filter. Throws INVALID_ARGUMENT for an unknown operator or an `undefined` value. */
  where(filter: Filter<S, K, L>): this {
    return this.#with({ kind: 'where', condition: toCondition(filter, this.#runner.integers) })
  }

  /** Drops repeats. A walk gives a result once for each way that leads to it. */
  distinct(): this {
    return this.#with({ kind: 'distinct' })
  }

  /** Sorts as Cypher does, with absent values as the highest. A second call straight after breaks ties. */
  orderBy(key: PropertyKey<S, K, L>, direction: 'asc' | 'desc' = 'asc'): this {
    return this.#with(ordering(key, direction))
  }

  /** Drops the first `count` results so far. */
  skip(count: number): this {
    return this.#with(paging('skip', count))
  }

  /** Keeps the first `count` results so far. */
  limit(count: number): this {
    return this.#with(paging('limit', count))
  }

  /** Every result, as a snapshot. */
  toArray(): EntityOf<S, K, L>[] {
    const runner = this.#runner
    return runner.collect(this.#steps, 'entity', (entity, graph) => runner.toEntity(entity, graph) as EntityOf<S, K, L>)
  }

  /** Reads all results first, so that the loop's body may write. */
  [Symbol.iterator](): Iterator<EntityOf<S, K, L>> {
    return this.toArray().values()
  }

  /** The first result, if there is one. */
  first(): EntityOf<S, K, L> | undefined {
    return this.limit(1).toArray()[0]
  }

  /** The only result. Throws NOT_FOUND if there is none, and TOO_MANY_RESULTS if there are several. */
  one(): EntityOf<S, K, L> {
    const results = this.limit(2).toArray()
    if (results.length === 1) return results[0]
    throw results.length === 0
      ? new WeftError('NOT_FOUND', 'one() found nothing. Use first() where there may be no result.')
      : new WeftError(
          'TOO_MANY_RESULTS',
          'one() found several results. Narrow the filter, or use distinct() or first().',
        )
  }

  /** How many results there are. */
  count(): number {
    return this.#runner.collect(this.#steps, 'count', Number)[0]
  }

  /** The id of each result. */
  ids(): string[] {
    return this.#runner.collect(this.#steps, 'entity', (entity, { nodes, edges }) =>
      (entity instanceof NodeRef ? nodes : edges).idOf((entity as NodeRef | EdgeRef).slot),
    )
  }

  /** One property of each result, or null where it is absent. */
  values<Key extends PropertyKey<S, K, L>>(key: Key): ValueOf<S, K, L, Key>[] {
    checkName(key, 'The key of values')
    const { integers } = this.#runner
    return this.#runner.collect(
      this.#steps,
      { key },
      (value) => fromValue(value as Value, integers) as ValueOf<S, K, L, Key>,
    )
  }

  /** The way from the start to each result. After `distinct()`, the first that was found. */
  paths(): Path[] {
    return this.#runner.collect(this.#steps, 'way', (way, graph) => this.#runner.toPath(way, graph))
  }

  /** The plan that `toArray()` would run, as Cypher's EXPLAIN prints it. */
  explain(): string {
    return this.#runner.explain(this.#steps)
  }

  /** @internal */
  protected toNodes<M>(step: Step): Nodes<S, M> {
    return new Nodes(this.#runner, [...this.#steps, step])
  }

  /** @internal */
  protected follow<M>(direction: Direction, type: unknown, options: object): Nodes<S, M> {
    return this.toNodes(expansion(direction, 'node', type, options, this.#runner.integers))
  }

  /** @internal */
  protected toEdges<T>(direction: Direction, type: unknown, options: object): Edges<S, T> {
    return new Edges(this.#runner, [...this.#steps, expansion(direction, 'edge', type, options, this.#runner.integers)])
  }

  #with(step: Step): this {
    const Same = this.constructor as new (runner: Runner, steps: readonly Step[]) => this
    return new Same(this.#runner, [...this.#steps, step])
  }
}

export interface EdgeOptions<S, T> {
  /** Only edges that pass this filter. */
  readonly where?: Filter<S, 'edge', T>
}

export interface HopOptions<S, T, H> extends EdgeOptions<S, T> {
  /** How many edges to follow: a number, or [min, max]. Within the step no edge is used twice. */
  readonly hops?: H
}

type Hops = number | readonly [min: number, max: number]

/** With no hops at all, a walk ends where it began. */
type Stays<H, L> = H extends readonly [infer Min, unknown] ? (0 extends Min ? L : never) : 0 extends H ? L : never

/** The labels at the far end of an edge that touches an `L` at either end. */
type Across<S, L, T> = T extends unknown
  ?
      | (T extends TypeAt<S, L, 'from'> ? LabelAt<S, T, 'to'> : never)
      | (T extends TypeAt<S, L, 'to'> ? LabelAt<S, T, 'from'> : never)
  : never

/** A lazy selection of nodes, each with one of the labels `L`. */
export class Nodes<S = AnySchema, L = Label<S>> extends Builder<S, 'node', L> {
  /** Keeps the nodes that have this label, or one of these. */
  withLabel<M extends Label<S>>(label: OneOrMore<M>): Nodes<S, M> {
    return this.toNodes({ kind: 'where', condition: { kind: 'labels', names: toNames(label ?? null, 'A label') } })
  }

  /** The node at the end of each outgoing edge of this type. With no type, of any. */
  out<T extends TypeAt<S, L, 'from'>, const H extends Hops = 1>(
    type?: OneOrMore<T>,
    options: HopOptions<S, NoInfer<T>, H> = {},
  ): Nodes<S, LabelAt<S, T, 'to'> | Stays<H, L>> {
    return this.follow('out', type, options)
  }

  /** The node at the start of each incoming edge. */
  in<T extends TypeAt<S, L, 'to'>, const H extends Hops = 1>(
    type?: OneOrMore<T>,
    options: HopOptions<S, NoInfer<T>, H> = {},
  ): Nodes<S, LabelAt<S, T, 'from'> | Stays<H, L>> {
    return this.follow('in', type, options)
  }

  /** The node at the other end of each edge, whichever way it points. */
  both<T extends TypeAt<S, L, 'from'> | TypeAt<S, L, 'to'>, const H extends Hops = 1>(
    type?: OneOrMore<T>,
    options: HopOptions<S, NoInfer<T>, H> = {},
  ): Nodes<S, [H] extends [1] ? Across<S, L, T> : LabelAt<S, T, 'from'> | LabelAt<S, T, 'to'> | Stays<H, L>> {
    return this.follow('both', type, options)
  }

  /** Each node's outgoing edges. */
  outEdges<T extends TypeAt<S, L, 'from'>>(type?: OneOrMore<T>, options: EdgeOptions<S, NoInfer<T>> = {}): Edges<S, T> {
    return this.toEdges('out', type, options)
  }

  /** Each node's incoming edges. */
  inEdges<T extends TypeAt<S, L, 'to'>>(type?: OneOrMore<T>, options: EdgeOptions<S, NoInfer<T>> = {}): Edges<S, T> {
    return this.toEdges('in', type, options)
  }

  /** Each node's edges, whichever way they point. */
  bothEdges<T extends TypeAt<S, L, 'from'> | TypeAt<S, L, 'to'>>(
    type?: OneOrMore<T>,
    options: EdgeOptions<S, NoInfer<T>> = {},
  ): Edges<S, T> {
    return this.toEdges('both', type, options)
  }
}

/** A lazy selection of edges, each of one of the types `T`. */
export class Edges<S = AnySchema, T = EdgeType<S>> extends Builder<S, 'edge', T> {
  /** The node that each edge starts at. */
  from(): Nodes<S, LabelAt<S, T, 'from'>> {
    return this.toNodes({ kind: 'end', end: 'from' })
  }

  /** The node that each edge points to. */
  to(): Nodes<S, LabelAt<S, T, 'to'>> {
    return this.toNodes({ kind: 'end', end: 'to' })
  }
}
