import { isInteger } from '../../../core/values.ts'
import type { Slot } from '../../../materialize/slots.ts'
import { badArgument, describeTyped } from '../../values/errors.ts'
import type { Select } from '../plan/operators.ts'
import type { Compiler } from './compiler.ts'
import { located } from './evaluate.ts'
import { compileValue } from './expression.ts'
import { PAUSE, type Pipeline, ROW, type Rows, SearchStep } from './pipeline.ts'
import { type Round, RoundFinder } from './repeat.ts'
import { checkGrowth } from './row-buffer.ts'
import { Trail } from './walk.ts'

// The shortest matches of any pattern. A breadth-first search goes over places: a node, and how much of the pattern
// lies behind. It ignores that no edge may repeat, and notes every way into each place. Then, for each length in
// turn, the matches of that length are traced back from their last place, guided by the distances.

interface Place {
  readonly node: Slot
  /** One past the last segment once the pattern is complete. */
  readonly segment: number
  /** The rounds made in that segment, counted only as far as it matters. */
  readonly count: number
  /** The fewest edges from the start. */
  distance: number
  readonly arrivals: Arrival[]
}

interface Arrival {
  readonly from: Place
  /** Left out for the move from one segment to the next. */
  readonly round?: Round
}

interface Goal {
  readonly place: Place
  /** How many more paths, or lengths, are wanted. */
  wanted: number
  /** Whether the last trace passed over a way for being too long. */
  mayBeLonger: boolean
}

interface TraceStep {
  readonly place: Place
  /** The way out of `place` that the match takes. */
  readonly taken?: Arrival
  readonly edgesLeft: number
  readonly edgesUsed: number
  /** The rounds of the place's segment that come after it. */
  readonly rounds: number
  tried: number
}

/** Up to this bound on a segment's rounds, the search itself keeps to it. Past it, only the trace does. */
const COUNTED_ROUNDS = 32

export class SelectStep extends SearchStep {
  readonly #finders: RoundFinder[]
  readonly #tests: Pipeline[]
  readonly #check: Pipeline
  readonly #count: () => number
  readonly #maxLength: number

  constructor(
    private readonly op: Select,
    compiler: Compiler,
  ) {
    super(compiler.frame)
    this.#finders = op.segments.map(({ rounds }) => new RoundFinder(rounds, compiler))
    this.#tests = op.segments.map(({ test }) => compiler.pipeline(test))
    this.#check = compiler.pipeline(op.check)
    this.#maxLength = op.segments.reduce((sum, { rounds }) => sum + rounds.max * rounds.edges.length, 0)
    const count = compileValue(op.count, compiler)
    this.#count = located(op.count.at, () => {
      const value = count()
      if (isInteger(value) && value > 0) return Number(value)
      throw badArgument(`The number of shortest paths must be a positive integer, but is ${describeTyped(value)}.`)
    })
  }

  protected *search(): Rows {
    const { op, frame } = this
    const wanted = this.#count()
    const places = new Places()
    const start = places.reach(frame.slots[op.from.id], 0, 0, 0)
    let goals: Goal[] = []
    for (let length = 0; length <= this.#maxLength; length++) {
      const isExplored = length >= places.byDistance.length
      if (isExplored && goals.length === 0) return
      const level: Place[] = []
      // The list grows as it is read: the next segment starts at the same distance.
      for (const place of places.byDistance[length] ?? []) {
        if (place.distance !== length) continue
        if (place.segment === op.segments.length) goals.push({ place, wanted, mayBeLonger: true })
        else {
          level.push(place)
          if (yield* this.#endsSegment(place)) places.reach(place.node, place.segment + 1, 0, length, { from: place })
        }
        if (frame.tick()) yield PAUSE
      }
      for (const goal of goals) yield* this.#trace(goal, start, length)
      if (op.into && goals[0]?.wanted === 0) return
      goals = goals.filter((goal) => goal.wanted > 0 && (goal.mayBeLonger || !isExplored))
      for (const place of level) yield* this.#advance(place, places)
    }
  }

  *#endsSegment({ node, segment, count }: Place): Rows<boolean> {
    const { slots } = this.frame
    const { rounds, node: variable, test } = this.op.segments[segment]
    if (count < rounds.min) return false
    if (this.op.into && variable === this.op.to) return node === slots[variable.id]
    slots[variable.id] = node
    return test.length === 0 || (yield* this.#tests[segment].hasRow())
  }

  *#advance(from: Place, places: Places): Rows {
    const { min, max, edges } = this.op.segments[from.segment].rounds
    const distance = from.distance + edges.length
    if (from.count === max || distance > this.#maxLength) return
    const countsAll = max <= COUNTED_ROUNDS && this.op.segments.length > 1
    const count = countsAll ? from.count + 1 : Math.min(from.count + 1, min)
    for (const round of yield* this.#finders[from.segment].from(from.node)) {
      places.reach(round.exit, from.segment, count, distance, { from, round })
    }
  }

  /** Gives the matches of exactly this length that end at the goal, as long as it wants more. */
  *#trace(goal: Goal, start: Place, length: number): Rows {
    const { op, frame } = this
    const trail = new Trail()
    const steps: TraceStep[] = [{ place: goal.place, edgesLeft: length, edgesUsed: 0, rounds: 0, tried: 0 }]
    let found = false
    goal.mayBeLonger = false
    while (steps.length > 0 && goal.wanted > 0) {
      if (frame.tick()) yield PAUSE
      const step = steps[steps.length - 1]
      const taken = step.place.arrivals[step.tried++]
      if (!taken) {
        steps.pop()
        continue
      }
      const { from: place, round } = taken
      const edges = round?.edges ?? []
      const rounds = round ? step.rounds + 1 : 0
      const edgesLeft = step.edgesLeft - edges.length
      trail.cut(step.edgesUsed)
      if (rounds > op.segments[place.segment].rounds.max || edges.some((edge) => trail.has(edge))) continue
      if (place.distance > edgesLeft) {
        goal.mayBeLonger = true
        continue
      }
      for (const edge of edges) trail.push(edge)
      // Without this, a match that can't exist would be sought along every path of the graph.
      const isChoice = length > goal.place.distance && step.place.arrivals.length > 1
      if (isChoice && !(yield* this.#leadsBack(place, start, trail))) continue
      steps.push({ place, taken, edgesLeft, edgesUsed: trail.edges.length, rounds, tried: 0 })
      if (place !== start || edgesLeft > 0) continue
      this.#bind(steps)
      if (op.check.length > 0 && !(yield* this.#check.hasRow())) continue
      found = true
      if (!op.groups) goal.wanted--
      yield ROW
    }
    if (found && op.groups) goal.wanted--
  }

  /** Whether there is any way from the start to the place that avoids the trail. */
  *#leadsBack(place: Place, start: Place, trail: Trail): Rows<boolean> {
    const seen = new Set([place])
    const stack = [place]
    for (let next = stack.pop(); next; next = stack.pop()) {
      if (next === start) return true
      // Backwards, so that the earliest arrival, which came by a shortest way, is followed first.
      for (let i = next.arrivals.length - 1; i >= 0; i--) {
        const { from, round } = next.arrivals[i]
        if (seen.has(from) || round?.edges.some((edge) => trail.has(edge))) continue
        seen.add(from)
        stack.push(from)
      }
      this.frame.fuel -= next.arrivals.length
      if (this.frame.tick()) yield PAUSE
    }
    return false
  }

  #bind(steps: readonly TraceStep[]): void {
    let rounds: Round[] = []
    for (let i = steps.length - 1; i > 0; i--) {
      const { from, round } = steps[i].taken as Arrival
      if (round) rounds.push(round)
      else {
        this.frame.slots[this.op.segments[from.segment].node.id] = from.node
        this.#finders[from.segment].bind(rounds, this.op.reversed)
        rounds = []
      }
    }
  }
}

class Places {
  /** A place that was later reached by a shorter way is still listed under the longer one. */
  readonly byDistance: Place[][] = []
  /** By segment, then count, then node. */
  readonly #known: Map<Slot, Place>[][] = []

  reach(node: Slot, segment: number, count: number, distance: number, arrival?: Arrival): Place {
    this.#known[segment] ??= []
    this.#known[segment][count] ??= new Map()
    const known = this.#known[segment][count]
    let place = known.get(node)
    if (!place) {
      place = { node, segment, count, distance: Infinity, arrivals: [] }
      checkGrowth(known.set(node, place).size)
    }
    if (arrival) place.arrivals.push(arrival)
    if (distance < place.distance) {
      place.distance = distance
      this.byDistance[distance] ??= []
      this.byDistance[distance].push(place)
    }
    return place
  }
}
