import { assert } from '../../../core/errors.ts'
import { spend } from '../../values/budget.ts'
import type { Variable } from '../ast.ts'
import { chooseAccess, shareOf } from './access.ts'
import { type EdgeLink, plainLabelOf, reverseHop } from './links.ts'
import type { Hop, Scan } from './operators.ts'
import type { Planning } from './planning.ts'
import type { Link, Predicate, QueryGraph } from './query-graph.ts'

/** One step towards binding all of a query graph. */
export type Move = {
  readonly binds: readonly Variable[]
  /** The entities that it looks at, and the rows that it gives, for each incoming row. */
  readonly work: number
  readonly factor: number
} & (
  | { readonly kind: 'scan'; readonly scan: Scan }
  /** Starts at an edge: a bound one, or those that `scan` finds. */
  | { readonly kind: 'ends'; readonly link: EdgeLink; readonly scan?: Scan }
  | { readonly kind: 'follow'; readonly link: Link; readonly reversed: boolean }
)

/** Up to this size, each possible first move is tried. */
const SEARCHED_SIZE = 24
/** An order that departs from the written one must promise to be this much cheaper. */
const CLEAR_GAIN = 0.8
/** A scan that finds no more than this may come at any point: it multiplies nothing. */
const SINGLE = 1.5
/** The rounds that an open-ended chain is taken to have. */
const LIKELY_ROUNDS = 4

/** The cheapest order found: each possible first move is completed greedily. */
export function orderMoves(graph: QueryGraph, planning: Planning): Move[] {
  const search = new Search(graph, planning)
  const firsts = search.candidates()
  if (firsts.length < 2 || !planning.optimize || graph.nodes.size + graph.links.length > SEARCHED_SIZE) {
    return search.complete(firsts)
  }
  let best: Move[] = []
  let bestCost = Infinity
  for (const first of firsts) {
    const moves = new Search(graph, planning).complete([first])
    const cost = moves.reduceRight((later, { work, factor }) => work + factor * later, 1)
    if (best.length === 0 || cost < bestCost * CLEAR_GAIN) [best, bestCost] = [moves, cost]
  }
  return best
}

class Search {
  readonly #unbound: Set<Variable>
  readonly #links: Set<Link>

  constructor(
    private readonly graph: QueryGraph,
    private readonly planning: Planning,
  ) {
    this.#unbound = new Set(graph.unbound)
    this.#links = new Set(graph.links)
  }

  complete(firsts: readonly Move[]): Move[] {
    const moves: Move[] = []
    const score = ({ work, factor }: Move) => work + 4 * factor
    for (let options = firsts; options.length > 0; options = this.candidates()) {
      let best = options[0]
      if (this.planning.optimize) for (const move of options) if (score(move) < score(best) * CLEAR_GAIN) best = move
      moves.push(best)
      for (const variable of best.binds) this.#unbound.delete(variable)
      if (best.kind !== 'scan') this.#links.delete(best.link)
      for (const { variable, needs } of this.graph.paths) if (this.#areBound(needs)) this.#unbound.delete(variable)
    }
    assert(this.#links.size === 0, 'each part of a pattern to be reachable')
    return moves
  }

  candidates(): Move[] {
    const { optimize, writes } = this.planning
    const moves: Move[] = []
    spend(16 * (this.#links.size + this.#unbound.size))
    for (const link of this.#links) {
      if (link.kind === 'edge' && this.#isBound(link.edges)) return [this.#ends(link)]
      if (!this.#areBound(this.graph.needsOf(link))) continue
      if (this.#isBound(link.left)) moves.push(this.#follow(link, false))
      else if (this.#isBound(link.right)) moves.push(this.#follow(link, true))
    }
    const connected = moves.length > 0
    const searches = moves.some((move) => move.kind === 'follow' && move.link.kind === 'selector')
    // While a statement writes, a label that holds one node now may hold millions by its end.
    if (connected && (!optimize || (writes && !searches))) return moves
    for (const node of this.graph.nodes) {
      if (this.#isBound(node)) continue
      const move = this.#scan(node)
      if (!connected || (move.work <= SINGLE && move.factor <= SINGLE) || searches) moves.push(move)
      // Nothing can beat it, and looking on would make a MATCH of thousands of nodes quadratic.
      if (move.work <= SINGLE && this.graph.nodes.size > SEARCHED_SIZE) return moves
    }
    if (!connected && optimize) for (const link of this.#links) if (link.kind === 'edge') moves.push(this.#ends(link))
    return moves
  }

  #isBound(variable: Variable): boolean {
    return !this.#unbound.has(variable)
  }

  #areBound(variables: readonly Variable[]): boolean {
    return variables.every((variable) => this.#isBound(variable))
  }

  #access(variable: Variable, labels: readonly string[]) {
    const conditions = this.graph
      .predicatesOn(variable)
      .flatMap((predicate) => predicate.conditions)
      .filter((condition) => condition.variable === variable && this.#areBound(condition.needs))
    return chooseAccess(variable, labels, conditions, this.planning)
  }

  #scan(node: Variable): Move {
    const { scan, found } = this.#access(node, this.graph.labels.get(node) ?? [])
    const factor = Math.min(
      found,
      Math.max(this.#count(node), scan.source.kind === 'all' ? found : 1) * this.#share([node]),
    )
    return { kind: 'scan', scan, binds: [node], work: found, factor }
  }

  #ends(link: EdgeLink): Move {
    const { left, right, edges, hop } = link
    const binds = [edges, left, right].filter((variable) => !this.#isBound(variable))
    if (this.#isBound(edges)) return { kind: 'ends', link, binds, work: 1, factor: this.#share(binds) }
    const { scan, found } = this.#access(edges, hop.types?.length === 1 ? hop.types : [])
    const factor = this.#edgeCount(hop, left, right) * this.#share(binds)
    // An edge's ends lie anywhere in memory, where a node's edges lie side by side.
    const work = found * (1 + [left, right].filter((end) => this.graph.predicatesOn(end).length > 0).length)
    return {
      kind: 'ends',
      link,
      scan,
      binds,
      work,
      factor: scan.source.kind === 'all' ? factor : Math.min(factor, found),
    }
  }

  #follow(link: Link, reversed: boolean): Move {
    const [from, to] = reversed ? [link.right, link.left] : [link.left, link.right]
    const into = this.#isBound(to)
    const own = link.kind === 'selector' ? link.shape.declared : [link.edges]
    const groups = link.kind === 'chain' ? link.groups.map(({ list }) => list) : []
    const binds = [...new Set([to, ...own, ...groups])].filter((variable) => !this.#isBound(variable))
    const targets = Math.max(1, this.#count(to))
    let work: number
    let reached: number
    if (link.kind === 'edge') {
      const hop = reversed ? reverseHop(link.hop) : link.hop
      const sources = Math.max(1, this.#count(from))
      work = into ? 2 : 1 + this.#edgeCount(hop, from, undefined) / sources
      reached = this.#edgeCount(hop, from, to) / sources
    } else if (link.kind === 'chain') {
      const nodeCount = Math.max(1, this.planning.statistics.count('node', undefined))
      const degree = link.body.links.reduce(
        (product, each) => (product * this.#edgeCount((each as EdgeLink).hop, undefined, undefined)) / nodeCount,
        1,
      )
      reached = Math.min(1 + degree, 1e6) ** Math.min(link.max, LIKELY_ROUNDS)
      work = 1 + reached
    } else {
      // A search between two nodes meets in the middle. One with an open end covers the graph.
      const edgeCount = 1 + this.planning.statistics.count('edge', undefined)
      work = into ? Math.sqrt(edgeCount) : edgeCount
      reached = targets
    }
    return {
      kind: 'follow',
      link,
      reversed,
      binds,
      work,
      factor: (into ? reached / targets : reached) * this.#share(binds),
    }
  }

  /** The rarest label that the node is known to have. */
  #labelOf(node: Variable | undefined): string | undefined {
    const { statistics, labels } = this.planning
    let rarest: string | undefined
    for (const label of (node && labels.get(node)) ?? []) {
      if (rarest === undefined || statistics.count('node', label) < statistics.count('node', rarest)) rarest = label
    }
    return rarest
  }

  #count(node: Variable): number {
    return this.planning.statistics.count('node', this.#labelOf(node))
  }

  /** How many edges fit a hop between nodes with the labels of these two. */
  #edgeCount({ direction, types }: Hop, from: Variable | undefined, to: Variable | undefined): number {
    const { statistics } = this.planning
    const [near, far] = [this.#labelOf(from), this.#labelOf(to)]
    let total = 0
    for (const type of types ?? [undefined]) {
      const share = (start?: string, end?: string) =>
        statistics.endShare(type, 'from', start) * statistics.endShare(type, 'to', end)
      const shares = (direction === 'in' ? 0 : share(near, far)) + (direction === 'out' ? 0 : share(far, near))
      total += statistics.count('edge', type) * shares
    }
    return total
  }

  /** The share of rows that pass the predicates which binding these variables makes ready. */
  #share(binds: readonly Variable[]): number {
    let share = 1
    for (const predicate of new Set(binds.flatMap((variable) => this.graph.predicatesOn(variable)))) {
      if (predicate.timing === 'late') continue
      if (predicate.needs.every((each) => this.#isBound(each) || binds.includes(each))) {
        share *= this.#shareOf(predicate, binds)
      }
    }
    return share
  }

  #shareOf({ expression, conditions }: Predicate, binds: readonly Variable[]): number {
    // Counts and samples have allowed for labels already.
    if (plainLabelOf(expression)) return 1
    const condition = conditions.find(({ variable }) => binds.includes(variable))
    if (!condition) return expression.kind === 'binary' && expression.operator === '<>' ? 0.9 : 0.5
    const { variable } = condition
    const link = this.graph.links.find((each) => each.kind === 'edge' && each.edges === variable) as
      | EdgeLink
      | undefined
    return shareOf(condition, link ? link.hop.types?.[0] : this.#labelOf(variable), this.planning)
  }
}
