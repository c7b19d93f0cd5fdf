// Runs the force simulation off the page's thread, so that the page only has to paint.
import {
  forceCollide,
  forceLink,
  forceManyBody,
  forceSimulation,
  forceX,
  forceY,
  type SimulationNodeDatum,
} from 'd3-force'

export interface Body extends SimulationNodeDatum {
  readonly radius: number
}

export interface LayoutJob {
  readonly job: number
  readonly bodies: Body[]
  /** Indexes into `bodies`, each pair once. */
  readonly links: { source: number; target: number }[]
  /** Width over height of the space to fill. */
  readonly aspect: number
  /** False to hear only of the final positions. */
  readonly animate: boolean
}

export interface LayoutStep {
  readonly job: number
  /** An x and a y for each body. */
  readonly positions: Float32Array
  readonly done: boolean
}

const FRAME_MS = 16
/** The first ticks only throw the nodes about. */
const UNSEEN_TICKS = 20
const GRAVITY = 0.06

let timer: ReturnType<typeof setTimeout> | undefined

addEventListener('message', ({ data: { job, bodies, links, aspect, animate } }: MessageEvent<LayoutJob>) => {
  clearTimeout(timer)
  const large = bodies.length > 500
  // A large graph's ticks are slow, so it gets fewer in all, and fewer in a frame.
  const [allTicks, frameTicks] = large ? [100, 1] : [200, 4]
  const simulation = forceSimulation(bodies)
    .stop()
    .alphaDecay(1 - 0.005 ** (1 / allTicks))
    .force('link', forceLink(links).distance(large ? 50 : 70))
    .force(
      'charge',
      forceManyBody()
        .strength(large ? -120 : -260)
        .theta(large ? 1.3 : 0.9),
    )
    .force('x', forceX().strength(GRAVITY / aspect))
    .force('y', forceY().strength(GRAVITY * aspect))
  if (!large)
    simulation.force(
      'collide',
      forceCollide<Body>(({ radius }) => radius + 10),
    )

  let ticks = 0
  const advance = (count: number) => {
    const startMs = performance.now()
    simulation.tick(count)
    ticks += count
    const done = ticks >= allTicks
    const positions = Float32Array.from(bodies.flatMap(({ x = 0, y = 0 }) => [x, y]))
    if (animate || done) postMessage({ job, positions, done } satisfies LayoutStep)
    if (!done) timer = setTimeout(advance, animate ? FRAME_MS - (performance.now() - startMs) : 0, frameTicks)
  }
  advance(UNSEEN_TICKS)
})
