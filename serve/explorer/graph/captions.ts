export interface Point {
  readonly x: number
  readonly y: number
}

const CELL_PX = 5
const HALF_HEIGHT_PX = 4

/** The text of one frame. It keeps its size at any zoom, and what would touch earlier text is left out. */
export class Captions {
  /** The cells of a grid over the canvas that are written on. */
  readonly #taken = new Set<number>()
  readonly #origin: Point
  readonly #size: Point
  #written = 0

  /** Takes the context as force-graph has set it up, in the graph's coordinates. */
  constructor(
    private readonly context: CanvasRenderingContext2D,
    private readonly scale: number,
    outline: string,
    /** Outlined text is slow to draw. */
    private readonly most: number,
  ) {
    const { e, f } = context.getTransform()
    const ratio = devicePixelRatio
    this.#origin = { x: e / ratio, y: f / ratio }
    this.#size = { x: context.canvas.width / ratio, y: context.canvas.height / ratio }
    context.save()
    context.setTransform(ratio, 0, 0, ratio, 0, 0)
    Object.assign(context, { textAlign: 'center', textBaseline: 'middle', lineJoin: 'round', lineWidth: 3 })
    context.strokeStyle = outline
  }

  style(font: string, colour: string): void {
    this.context.font = `${font} Inter, system-ui, sans-serif`
    this.context.fillStyle = colour
  }

  write(text: string, at: Point, belowPx: number): void {
    const point = this.#written < this.most && this.#onScreen(at, belowPx)
    if (!point || this.#taken.has(cellAt(point.x, point.y))) return
    const cells = cellsAround(point, this.context.measureText(text).width / 2 + 1, HALF_HEIGHT_PX)
    if (cells.some((cell) => this.#taken.has(cell))) return
    for (const cell of cells) this.#taken.add(cell)
    this.#written++
    this.context.strokeText(text, point.x, point.y)
    this.context.fillText(text, point.x, point.y)
  }

  keepClear(at: Point, radiusPx: number): void {
    const point = this.#onScreen(at, 0)
    if (point) for (const cell of cellsAround(point, radiusPx, radiusPx)) this.#taken.add(cell)
  }

  finish(): void {
    this.context.restore()
  }

  #onScreen(at: Point, belowPx: number): Point | undefined {
    const [x, y] = [at.x * this.scale + this.#origin.x, at.y * this.scale + this.#origin.y + belowPx]
    return x < 0 || y < 0 || x > this.#size.x || y > this.#size.y ? undefined : { x, y }
  }
}

function cellAt(x: number, y: number): number {
  return Math.floor(y / CELL_PX) * 4096 + Math.floor(x / CELL_PX)
}

function cellsAround({ x, y }: Point, halfWidth: number, halfHeight: number): number[] {
  const cells: number[] = []
  for (let row = Math.floor((y - halfHeight) / CELL_PX) * CELL_PX; row <= y + halfHeight; row += CELL_PX) {
    for (let cell = cellAt(x - halfWidth, row); cell <= cellAt(x + halfWidth, row); cell++) cells.push(cell)
  }
  return cells
}
