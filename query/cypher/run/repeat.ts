import type { Slot } from '../../../materialize/slots.ts'
import { EdgeRef, NodeRef } from '../../values/query-value.ts'
import type { Repeat, Rounds } from '../plan/operators.ts'
import type { Compiler } from './compiler.ts'
import type { Frame } from './frame.ts'
import { END, PAUSE, type Pipeline, ROW, type Rows, SearchStep } from './pipeline.ts'
import { Trail } from './walk.ts'

/** One match of a repeated pattern. */
export interface Round {
  readonly exit: Slot
  /** From left to right. */
  readonly edges: readonly Slot[]
  /** One for each group. */
  readonly items: readonly Slot[]
}

/** Finds the rounds that start at a node, and binds the variables of those that a path is made of. */
export class RoundFinder {
  readonly #frame: Frame
  readonly #pipeline: Pipeline
  #found: Round[] = []

  constructor(
    readonly rounds: Rounds,
    compiler: Compiler,
  ) {
    const { slots } = compiler.frame
    this.#frame = compiler.frame
    this.#pipeline = compiler.pipeline(rounds.plan, () => {
      const edges = rounds.edges.map(({ id }) => slots[id])
      this.#found.push({ exit: slots[rounds.exit.id], edges, items: rounds.groups.map(({ item }) => slots[item.id]) })
      return false
    })
  }

  *from(node: Slot): Rows<Round[]> {
    const found: Round[] = []
    this.#found = found
    this.#frame.slots[this.rounds.entry.id] = node
    this.#pipeline.start()
    while (this.#pipeline.next() !== END) yield PAUSE
    return found
  }

  /** `taken` is in the order of travel. */
  bind(taken: readonly Round[], reversed: boolean): void {
    const { slots, values } = this.#frame
    const { result, groups } = this.rounds
    if (!result && groups.length === 0) return
    const ordered = reversed ? taken.toReversed() : taken
    this.#frame.fuel -= taken.length
    if (result?.kind === 'edge') slots[result.id] = ordered[0].edges[0]
    else if (result) values[result.id] = ordered.flatMap(({ edges }) => edges.map((edge) => new EdgeRef(edge)))
    for (const [i, { item, list }] of groups.entries()) {
      values[list.id] = ordered.map(({ items }) =>
        item.kind === 'edge' ? new EdgeRef(items[i]) : new NodeRef(items[i]),
      )
    }
  }
}

/** Every run of rounds that uses no edge twice, depth first. */
export class RepeatStep extends SearchStep {
  readonly #finder: RoundFinder

  constructor(
    private readonly op: Repeat,
    compiler: Compiler,
  ) {
    super(compiler.frame)
    this.#finder = new RoundFinder(op.rounds, compiler)
  }

  protected *search(): Rows {
    const { frame } = this
    const { from, to, reversed, rounds } = this.op
    const trail = new Trail()
    const taken: Round[] = []
    /** For each round taken, and for the next: the rounds that are still to be tried in its place. */
    const untried: Round[][] = []
    for (let node = frame.slots[from.id]; ; ) {
      if (taken.length >= rounds.min) {
        frame.slots[to.id] = node
        this.#finder.bind(taken, reversed)
        yield ROW
      }
      if (taken.length < rounds.max) untried.push((yield* this.#finder.from(node)).reverse())
      let round: Round | undefined
      while (!round || round.edges.some((edge) => trail.has(edge))) {
        if (untried.length === 0) return
        if (frame.tick()) yield PAUSE
        taken.length = untried.length - 1
        trail.cut(taken.length * rounds.edges.length)
        round = untried[taken.length].pop()
        if (!round) untried.pop()
      }
      taken.push(round)
      for (const edge of round.edges) trail.push(edge)
      node = round.exit
    }
  }
}
