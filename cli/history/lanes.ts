/** What is drawn to the left of one commit's text. */
export interface Gutter {
  /** Beside its first line. */
  readonly mark: string
  /** Beside its second line: the turns towards its parents. */
  readonly turns: string
  /** Beside any others. */
  readonly rest: string
}

// By the sum of the sides that a line leaves the cell by: up 1, down 2, left 4, right 8.
const STROKES = ' ╵╷│╴╯╮┤╶╰╭├─┴┬┼'

/** Draws the DAG beside a log. A lane is a column that leads down to a commit that is still to come. */
export class Lanes {
  readonly #awaited: (string | undefined)[] = []

  /** Call it for each commit, children first. */
  next(hash: string, parents: readonly string[]): Gutter {
    const lanes = this.#awaited
    const own = lanes.includes(hash) ? lanes.indexOf(hash) : this.#freeLane()
    lanes[own] = hash
    const above = [...lanes]
    lanes[own] = undefined
    const joined = new Set<number>()
    for (const parent of parents) {
      const lane = lanes.indexOf(parent)
      if (lane >= 0) joined.add(lane)
      // A parent keeps to the left, so that lanes close as soon as they can.
      if (lanes[own] === undefined && (lane < 0 || lane > own)) {
        if (lane >= 0) lanes[lane] = undefined
        lanes[own] = parent
      } else if (lane < 0) {
        const free = this.#freeLane(above)
        lanes[free] = parent
        joined.add(free)
      }
    }
    const [first, last] = [Math.min(own, ...joined), Math.max(own, ...joined)]
    const draw = (cell: (lane: number) => string) => Array.from(lanes, (_, lane) => cell(lane)).join('')
    const gutter = {
      mark: draw((lane) => (lane === own ? '* ' : above[lane] ? '│ ' : '  ')),
      turns: draw((lane) => {
        const vertical = (above[lane] ? 1 : 0) + (lanes[lane] ? 2 : 0)
        const leadsOn = lane >= first && lane < last
        const passes = lane !== own && !joined.has(lane)
        const sides = (lane > first && lane <= last ? 4 : 0) + (leadsOn ? 8 : 0)
        // A lane that is only crossed stays whole, and the first commit's just ends.
        const stroke = passes && vertical > 0 ? '│' : vertical + sides === 1 ? ' ' : STROKES[vertical + sides]
        return stroke + (leadsOn ? '─' : ' ')
      }),
      rest: draw((lane) => (lanes[lane] ? '│ ' : '  ')),
    }
    while (lanes.length > 0 && lanes.at(-1) === undefined) lanes.pop()
    return gutter
  }

  #freeLane(taken: readonly unknown[] = []): number {
    const lane = this.#awaited.findIndex((hash, i) => hash === undefined && taken[i] === undefined)
    return lane < 0 ? this.#awaited.length : lane
  }
}
