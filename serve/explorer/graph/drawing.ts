import ForceGraph from 'force-graph'
import type { Subgraph } from '../subgraph.ts'
import { type Entity, type GraphNode, sameEntity } from '../values.ts'
import { Layout } from './layout.ts'
import { Painter } from './painter.ts'
import { arrange, type Dot, dotToward, type Line, loopAngle, type Scene } from './scene.ts'

export interface DrawingEvents {
  select(entity: Entity | undefined): void
  expand(node: GraphNode): void
  /** Whether the dots are still moving. */
  moving(busy: boolean): void
}

/** Past this many lines, arrowheads and picking a line cost frames, and the lines are too dense to tell apart. */
const MOST_DETAILED_LINES = 1000
const MARGIN_PX = 48
const LARGEST_FIT = 1.8

/** A subgraph on a canvas. force-graph draws, zooms, drags and picks; the positions come from a worker. */
export class Drawing {
  readonly #graph: ForceGraph<Dot, Line>
  readonly #painter: Painter
  readonly #layout = new Layout()
  readonly #resizing: ResizeObserver
  #scene: Scene = { dots: [], lines: [] }
  #selected: Entity | undefined
  /** The camera keeps everything in view until the user moves it. */
  #following = true

  constructor(
    element: HTMLElement,
    private readonly events: DrawingEvents,
  ) {
    const painter = new Painter(element)
    this.#painter = painter
    this.#graph = new ForceGraph<Dot, Line>(element)
      .width(element.clientWidth || 1)
      .height(element.clientHeight || 1)
      .cooldownTicks(0)
      .d3Force('link', null)
      .d3Force('charge', null)
      .maxZoom(8)
      .nodeVal(({ radius }) => (radius + 1) ** 2)
      .nodeCanvasObject((dot, context, scale) => painter.dot(dot, context, scale))
      .linkColor((line) => painter.lineColour(line))
      .linkCurvature('curvature')
      .linkSelfCurveRotation(({ source, target }) => (source === target ? (loopAngle(source) * 180) / Math.PI + 45 : 0))
      .linkDirectionalArrowRelPos(1)
      .onRenderFramePost((context, scale) => painter.captions(context, scale))
      .onNodeClick(({ entity }) => events.select(entity))
      .onNodeDrag((dot) => Object.assign(dot, { pinned: true }))
      .onLinkClick(({ entity }) => events.select(entity))
      .onBackgroundClick(() => events.select(undefined))
      .showPointerCursor((item) => item !== undefined)
    for (const type of ['wheel', 'pointerdown']) {
      element.addEventListener(type, () => this.#letGo(), { capture: true, passive: true })
    }
    this.#expandOnDoubleClick(element)
    this.#resizing = new ResizeObserver(() => this.#resize(element))
    this.#resizing.observe(element)
    void document.fonts.ready.then(() => this.#repaint())
  }

  /** The nodes that were shown before stay where they are. */
  show(subgraph: Subgraph): void {
    const scene = arrange(subgraph, this.#scene)
    const grew = scene.dots.some(({ pinned }) => !pinned)
    this.#scene = scene
    this.#following ||= grew && this.#selected !== undefined
    const dense = scene.lines.length > MOST_DETAILED_LINES
    this.#graph
      .graphData({ nodes: scene.dots, links: scene.lines })
      // Under one device pixel a line is a hairline, which without a GPU makes a frame four times as fast.
      .linkWidth(0.99 / (dense ? devicePixelRatio : 1))
      .linkDirectionalArrowLength((line) => (!dense || this.#painter.isLit(line) ? 6 : 0))
      // Undefined gives back the default, though the types don't say so.
      .linkPointerAreaPaint((dense ? () => {} : undefined) as () => void)
    this.select(this.#selected)
    if (!grew) return
    this.events.moving(true)
    const aspect = Math.min(1.5, Math.max(0.7, this.#graph.width() / this.#graph.height()))
    this.#layout.start(scene, aspect, (done) => {
      if (this.#following) this.fit()
      this.#repaint()
      if (done) this.#settle()
    })
  }

  select(entity: Entity | undefined): void {
    this.#selected = entity
    const { dots, lines } = this.#scene
    const focus = entity && [...dots, ...lines].find((item) => sameEntity(item.entity, entity))
    this.#painter.show(this.#scene, focus)
    this.#repaint()
  }

  /** Selects the next node in a direction, or the largest if none is selected. */
  step(direction: readonly [number, number]): void {
    const { dots } = this.#scene
    const from = this.#selectedDot()
    const dot = from ? dotToward(dots, from, direction) : dots[0]
    if (!dot) return
    this.events.select(dot.entity)
    this.#reveal(dot)
  }

  pan([dx, dy]: readonly [number, number]): void {
    const { x, y } = this.#graph.centerAt()
    const distance = 80 / this.#graph.zoom()
    this.#letGo()
    this.#graph.centerAt(x + dx * distance, y + dy * distance)
  }

  zoom(factor: number): void {
    this.#letGo()
    this.#graph.zoom(this.#graph.zoom() * factor)
  }

  fit(): void {
    this.#following = true
    this.#graph.zoomToFit(0, Math.min(MARGIN_PX, this.#graph.height() / 10))
    if (this.#graph.zoom() > LARGEST_FIT) this.#graph.zoom(LARGEST_FIT)
  }

  readTheme(): void {
    this.#painter.readTheme()
    this.#repaint()
  }

  close(): void {
    this.#resizing.disconnect()
    this.#layout.close()
    this.#graph._destructor()
  }

  /** The first click decides which node, since it opens the inspector, and that may move the drawing. */
  #expandOnDoubleClick(element: HTMLElement): void {
    let hovered: Dot | null = null
    let pressed: Dot | null = null
    this.#graph.onNodeHover((dot) => {
      hovered = dot
    })
    const notePress = ({ detail }: MouseEvent) => {
      if (detail === 1) pressed = hovered
    }
    element.addEventListener('mousedown', notePress, { capture: true })
    element.addEventListener('dblclick', () => pressed && this.events.expand(pressed.entity), { capture: true })
  }

  #resize({ clientWidth, clientHeight }: HTMLElement): void {
    if (clientWidth === 0 || clientHeight === 0) return
    const graph = this.#graph
    const corner = graph.screen2GraphCoords(0, 0)
    graph.width(clientWidth).height(clientHeight)
    if (this.#following) this.fit()
    // The top left corner stays put, so that a node is still under the pointer once the inspector has opened.
    else graph.centerAt(corner.x + clientWidth / 2 / graph.zoom(), corner.y + clientHeight / 2 / graph.zoom())
    this.#reveal(this.#selectedDot())
    this.#refreshPicking()
  }

  #selectedDot(): Dot | undefined {
    return this.#scene.dots.find(({ entity }) => sameEntity(entity, this.#selected))
  }

  #reveal(dot: Dot | undefined): void {
    if (!dot) return
    const { x, y } = this.#graph.graph2ScreenCoords(dot.x, dot.y)
    if (x < 0 || y < 0 || x > this.#graph.width() || y > this.#graph.height()) this.#graph.centerAt(dot.x, dot.y)
  }

  #letGo(): void {
    this.#following = false
  }

  #settle(): void {
    this.#refreshPicking()
    this.events.moving(false)
  }

  // force-graph has no method for the next two, but does them whenever the option is set.

  #repaint(): void {
    this.#graph.nodeRelSize(1)
  }

  #refreshPicking(): void {
    requestAnimationFrame(() => this.#graph.nodePointerAreaPaint(paintTarget))
  }
}

/** A small dot is as easy to hit as one of 6 px. */
function paintTarget({ x, y, radius }: Dot, colour: string, context: CanvasRenderingContext2D, scale: number): void {
  context.beginPath()
  context.arc(x, y, Math.max(radius + 2 / scale, 6 / scale), 0, 2 * Math.PI)
  context.fillStyle = colour
  context.fill()
}
