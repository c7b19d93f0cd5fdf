import type { Subgraph } from '../subgraph.ts'
import { captionOf, type GraphEdge, type GraphNode } from '../values.ts'

/** A node as it is drawn. */
export interface Dot {
  readonly id: string
  entity: GraphNode
  caption: string
  radius: number
  neighbours: Set<Dot>
  x: number
  y: number
  /** Once a dot has settled or was dragged, later layouts leave it where the user last saw it. */
  pinned: boolean
}

/** An edge as it is drawn. */
export interface Line {
  readonly entity: GraphEdge
  readonly source: Dot
  readonly target: Dot
  /** Its place among the lines that join the same two dots. */
  readonly rank: number
  curvature: number
}

export interface Scene {
  /** The largest first, which is the order in which they get captions. */
  readonly dots: Dot[]
  readonly lines: Line[]
}

const CAPTION_LENGTH = 24
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5))

/** Dots that `previous` has keep their places. */
export function arrange({ nodes, edges }: Subgraph, previous: Scene): Scene {
  const known = new Map(previous.dots.map((dot) => [dot.id, dot]))
  const dots = new Map<string, Dot>()
  for (const [id, entity] of nodes) {
    const dot = known.get(id) ?? { id, x: 0, y: 0, pinned: false }
    dots.set(
      id,
      Object.assign(dot, { entity, caption: shorten(captionOf(entity)), radius: 0, neighbours: new Set<Dot>() }),
    )
  }

  const lines: Line[] = []
  const bundles = new Map<string, Line[]>()
  for (const entity of edges.values()) {
    const [source, target] = [dots.get(entity.from), dots.get(entity.to)]
    if (!source || !target) continue
    const pair = JSON.stringify([source.id, target.id].sort())
    const bundle = bundles.get(pair) ?? []
    const line = { entity, source, target, rank: bundle.length, curvature: 0 }
    bundle.push(line)
    bundles.set(pair, bundle)
    lines.push(line)
    source.neighbours.add(target)
    target.neighbours.add(source)
  }
  for (const bundle of bundles.values()) fanOut(bundle)

  let placed = 0
  for (const dot of dots.values()) {
    dot.radius = Math.min(20, 5 + 2 * Math.sqrt(dot.neighbours.size))
    if (known.has(dot.id)) continue
    // On a spiral around a neighbour that is already there, so that an expansion grows out of its node.
    const anchor = [...dot.neighbours].find(({ id }) => known.has(id)) ?? { x: 0, y: 0 }
    const distance = 12 * Math.sqrt(++placed)
    dot.x = anchor.x + distance * Math.cos(placed * GOLDEN_ANGLE)
    dot.y = anchor.y + distance * Math.sin(placed * GOLDEN_ANGLE)
  }
  return { dots: [...dots.values()].sort((a, b) => b.radius - a.radius), lines }
}

/** Bends lines that would lie on each other. */
function fanOut(bundle: readonly Line[]): void {
  const step = Math.min(0.2, 1.2 / bundle.length)
  for (const line of bundle) {
    const { source, target, rank } = line
    if (source === target) line.curvature = 0.7 + rank * step
    else line.curvature = (rank - (bundle.length - 1) / 2) * step * (source.id < target.id ? 1 : -1)
  }
}

/** Where a dot's loops point, in radians: away from its neighbours, and from its caption below. */
export function loopAngle({ x, y, neighbours }: Dot): number {
  let [dx, dy] = [0, -1]
  for (const other of neighbours) {
    const distance = Math.hypot(x - other.x, y - other.y) || 1
    dx += (x - other.x) / distance
    dy += (y - other.y) / distance
  }
  return Math.atan2(dy, dx)
}

function shorten(text: string): string {
  const characters = [...text.slice(0, 4 * CAPTION_LENGTH)]
  return characters.length > CAPTION_LENGTH ? `${characters.slice(0, CAPTION_LENGTH - 1).join('')}…` : text
}

/** The dot that an arrow key leads to: near, and as straight ahead as can be. */
export function dotToward(dots: readonly Dot[], from: Dot, [dx, dy]: readonly [number, number]): Dot | undefined {
  let best: Dot | undefined
  let lowest = Number.POSITIVE_INFINITY
  for (const dot of dots) {
    const ahead = (dot.x - from.x) * dx + (dot.y - from.y) * dy
    const aside = Math.abs((dot.x - from.x) * dy - (dot.y - from.y) * dx)
    if (ahead > 0 && ahead + 2 * aside < lowest) [best, lowest] = [dot, ahead + 2 * aside]
  }
  return best
}
