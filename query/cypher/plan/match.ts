import type { Expression, Variable } from '../ast.ts'
import { binary, read } from './expressions.ts'
import { hoist, isBrief } from './hoist.ts'
import { type Move, orderMoves } from './join-order.ts'
import { type ChainLink, type EdgeLink, plainLabelOf, reverseHop, type Shape } from './links.ts'
import type { Leg, Operator, Scan } from './operators.ts'
import { planChain, planSelector } from './paths.ts'
import type { Planning } from './planning.ts'
import { type Link, type Predicate, QueryGraph } from './query-graph.ts'

/** The operators that match a query graph. `rows` is how many are expected to come in. */
export function planMatch(graph: QueryGraph, planning: Planning, rows = 1): Operator[] {
  return new MatchBuilder(graph, planning, rows).build(orderMoves(graph, planning))
}

/** Turns moves into operators, and puts each predicate as early as it may run. */
class MatchBuilder {
  readonly #plan: Operator[]
  readonly #unbound: Set<Variable>
  readonly #followed = new Set<Link>()
  /** The predicates that have run in full. */
  readonly #settled = new Set<Predicate>()
  /** The labels that a scan or an expansion has checked itself. */
  readonly #checked = new Map<Variable, string | undefined>()

  constructor(
    private readonly graph: QueryGraph,
    private readonly planning: Planning,
    private rows: number,
  ) {
    this.#plan = [...graph.prelude]
    this.#unbound = new Set(graph.unbound)
  }

  build(moves: readonly Move[]): Operator[] {
    this.#bind([], this.graph.predicates, moves.length === 0)
    for (let i = 0; i < moves.length; i++) {
      const move = moves[i]
      const taken = this.#intersect(move, moves[i + 1]) ? [move, moves[++i]] : [move]
      if (taken.length === 1) this.#make(move)
      this.#bind(
        taken.flatMap(({ binds }) => binds),
        [],
        i === moves.length - 1,
      )
      for (const { factor } of taken) this.rows *= factor
      const last = this.#plan.length - 1
      this.#plan[last] = { ...this.#plan[last], estimate: this.rows }
    }
    return this.#plan
  }

  #make(move: Move): void {
    if (move.kind === 'scan') this.#scan(move.scan)
    else if (move.kind === 'ends') this.#ends(move.link, move.scan)
    else if (move.link.kind === 'edge') this.#expand(move.link, move.reversed)
    else {
      const { link, reversed } = move
      const to = reversed ? link.left : link.right
      const into = !this.#unbound.has(to)
      const planRound = (body: Shape, entry: Variable) => {
        const round = new QueryGraph(this.planning)
        round.addRound(body, entry)
        return planMatch(round, this.planning)
      }
      if (link.kind === 'selector') this.#plan.push(...planSelector(link, reversed, into, planRound, this.planning))
      else {
        this.#arriveAt([to], ([end]) => this.#plan.push(...planChain(link, reversed, end, planRound, this.planning)))
        this.#keepApart(link, this.#rivalEdges(link))
      }
    }
  }

  #scan(scan: Scan): void {
    this.#plan.push(scan)
    this.#checked.set(scan.variable, scan.label)
  }

  #ends(link: EdgeLink, scan: Scan | undefined): void {
    const { left, right, edges: edge, hop } = link
    if (scan) this.#scan(scan)
    if (hop.types && scan?.label === undefined) {
      const operands = hop.types.map((name) => ({ kind: 'label', name, at: 0 }) as const)
      this.#filter({ kind: 'hasLabels', subject: read(edge), labels: { kind: 'or', operands }, at: 0 })
    }
    this.#arriveAt(hop.direction === 'in' ? [right, left] : [left, right], ([from, to]) =>
      this.#plan.push({ kind: 'ends', edge, from, to, directed: hop.direction !== 'both' }),
    )
    this.#keepApart(link, this.#rivalEdges(link))
  }

  #expand(link: EdgeLink, reversed: boolean): void {
    const to = reversed ? link.left : link.right
    const into = !this.#unbound.has(to)
    const label = into ? undefined : this.graph.labels.get(to)?.[0]
    if (!into) this.#checked.set(to, label)
    const lists = this.#rivalEdges(link).filter(({ kind }) => kind !== 'edge')
    this.#plan.push({ kind: 'expand', ...this.#leg(link, reversed), to, into, label })
    this.#keepApart(link, lists)
  }

  /** Closes a cycle: an expansion, and then a probe from the node that it reached, become one intersection. */
  #intersect(first: Move, second: Move | undefined): boolean {
    if (!this.planning.optimize || first.kind !== 'follow' || second?.kind !== 'follow') return false
    const [a, b] = [first.link, second.link]
    if (a.kind !== 'edge' || b.kind !== 'edge' || a.hop.types?.length !== 1 || b.hop.types?.length !== 1) return false
    const to = first.reversed ? a.left : a.right
    const other = b.left === to ? b.right : b.left
    if (!this.#unbound.has(to) || (b.left !== to && b.right !== to) || this.#unbound.has(other)) return false
    if ([a, b].some((link) => this.#rivalEdges(link).some(({ kind }) => kind !== 'edge'))) return false
    this.#plan.push({ kind: 'intersect', legs: [this.#leg(a, first.reversed), this.#leg(b, b.left === to)], to })
    return true
  }

  #leg(link: EdgeLink, reversed: boolean): Leg {
    const apartFrom = this.#rivalEdges(link).filter(({ kind }) => kind === 'edge')
    this.#followed.add(link)
    const [from, hop] = reversed ? [link.right, reverseHop(link.hop)] : [link.left, link.hop]
    return { from, hop, edge: link.edges, apartFrom }
  }

  #rivalEdges(link: EdgeLink | ChainLink): Variable[] {
    return this.graph.rivalsOf(link).flatMap((other) => (this.#followed.has(other) ? [other.edges] : []))
  }

  #keepApart(link: EdgeLink | ChainLink, others: readonly Variable[]): void {
    this.#followed.add(link)
    if (others.length > 0) this.#plan.push({ kind: 'apart', edges: link.edges, others })
  }

  /** For an operator that can only bind its nodes: a bound one gets a stand-in, which must then equal it. */
  #arriveAt(nodes: readonly Variable[], emit: (ends: Variable[]) => void): void {
    const ends = nodes.map((node, i) =>
      this.#unbound.has(node) && nodes.indexOf(node) === i ? node : this.planning.newVariable('node'),
    )
    emit(ends)
    for (const [i, node] of nodes.entries()) if (ends[i] !== node) this.#filter(binary('=', read(ends[i]), read(node)))
  }

  /** Notes that variables are bound, and runs what was waiting for them, or for the end. */
  #bind(variables: readonly Variable[], waiting: readonly Predicate[], isEnd: boolean): void {
    const isReady = ({ needs }: { needs: readonly Variable[] }) => !needs.some((each) => this.#unbound.has(each))
    const fresh = [...variables]
    for (const variable of variables) this.#unbound.delete(variable)
    for (const path of this.graph.paths) {
      if (!isReady(path) || !this.#unbound.delete(path.variable)) continue
      this.#plan.push(path.op)
      fresh.push(path.variable)
    }
    const ready = [...new Set([...waiting, ...fresh.flatMap((each) => this.graph.predicatesOn(each))])].filter(isReady)
    const early = ready.filter(({ timing }) => timing === 'early')
    for (const predicate of early) if (isBrief(predicate.expression)) this.#settle(predicate)
    for (const { timing, expression } of isEnd ? [] : ready) {
      if (timing === 'twice') this.#plan.push({ kind: 'filter', where: expression, lenient: true })
    }
    for (const predicate of isEnd ? this.graph.predicates : early) this.#settle(predicate)
  }

  #settle(predicate: Predicate): void {
    if (this.#settled.has(predicate)) return
    this.#settled.add(predicate)
    const plain = plainLabelOf(predicate.expression)
    if (!plain || this.#checked.get(plain.variable) !== plain.label) this.#filter(predicate.expression)
  }

  #filter(where: Expression): void {
    this.#plan.push({ kind: 'filter', where: hoist(where, this.#plan, this.planning) })
  }
}
