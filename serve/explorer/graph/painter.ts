import { HUES, hueOf } from '../hues.ts'
import type { Dot, Line, Scene } from './scene.ts'

const FONT = 'Inter, system-ui, sans-serif'
const MOST_CAPTIONS = 150
/** With more lines than this, only those in focus are named. */
const MOST_NAMED_LINES = 40
const CELL_PX = 7

/** The theme's colours, since a canvas can't read CSS. */
function readColours(element: HTMLElement) {
  const read = (name: string) => {
    element.style.color = `var(--${name})`
    return getComputedStyle(element).color
  }
  return {
    hues: Array.from({ length: HUES }, (_, hue) => read(`hue-${hue}`)),
    surface: read('surface'),
    line: read('line'),
    faintLine: read('line-faint'),
    accent: read('accent'),
    muted: read('muted'),
    text: read('text'),
  }
}

/** Decides how dots, lines and their captions look. What is in focus stands out, with all that touches it. */
export class Painter {
  #colours: ReturnType<typeof readColours>
  #focus: Dot | Line | undefined
  #lit = new Set<Dot | Line>()
  #scene: Scene = { dots: [], lines: [] }

  constructor(private readonly element: HTMLElement) {
    this.#colours = readColours(element)
  }

  readTheme(): void {
    this.#colours = readColours(this.element)
  }

  show(scene: Scene, focus: Dot | Line | undefined): void {
    this.#scene = scene
    this.#focus = focus
    const lines = scene.lines.filter((line) => line === focus || line.source === focus || line.target === focus)
    this.#lit = new Set(focus ? [focus, ...lines.flatMap((line) => [line, line.source, line.target])] : [])
  }

  isLit(item: Dot | Line): boolean {
    return this.#lit.has(item)
  }

  lineColour(line: Line): string {
    const { accent, faintLine, line: plain } = this.#colours
    return this.isLit(line) ? accent : this.#focus || this.#scene.lines.length > 1000 ? faintLine : plain
  }

  dot(dot: Dot, context: CanvasRenderingContext2D, scale: number): void {
    const { hues, surface, accent } = this.#colours
    const disc = (radius: number, colour: string) => {
      context.beginPath()
      context.arc(dot.x, dot.y, radius, 0, 2 * Math.PI)
      context.fillStyle = colour
      context.fill()
    }
    const radius = Math.max(dot.radius, 1.5 / scale)
    if (dot === this.#focus) disc(radius + 4.5 / scale, accent)
    if (dot === this.#focus || radius * scale > 4) disc(radius + (dot === this.#focus ? 2.5 : 1.5) / scale, surface)
    context.globalAlpha = this.#focus && !this.isLit(dot) ? 0.4 : 1
    disc(radius, hues[hueOf(dot.entity.labels[0])])
    context.globalAlpha = 1
  }

  /** Writes as many captions as fit without touching, the most telling first. They keep their size at any zoom. */
  captions(context: CanvasRenderingContext2D, scale: number): void {
    const { dots, lines } = this.#scene
    const { a, e, f } = context.getTransform()
    const ratio = a / scale
    const [width, height] = [context.canvas.width / ratio, context.canvas.height / ratio]
    const taken = new Set<number>()
    let written = 0
    const write = (text: string, graphX: number, graphY: number, belowPx: number, colour: string) => {
      const [x, y] = [graphX * scale + e / ratio, graphY * scale + f / ratio + belowPx]
      if (written >= MOST_CAPTIONS || x < 0 || y < 0 || x > width || y > height || taken.has(cellAt(x, y))) return
      const cells = cellsUnder(x, y, context.measureText(text).width / 2 + 2)
      if (cells.some((cell) => taken.has(cell))) return
      for (const cell of cells) taken.add(cell)
      written++
      // Outlined text is slow to draw, and among thousands of dots it matters least.
      if (dots.length <= 500) context.strokeText(text, x, y)
      context.fillStyle = colour
      context.fillText(text, x, y)
    }

    context.save()
    context.setTransform(ratio, 0, 0, ratio, 0, 0)
    Object.assign(context, { textAlign: 'center', textBaseline: 'middle', lineJoin: 'round', lineWidth: 3 })
    context.strokeStyle = this.#colours.surface
    context.font = `500 11px ${FONT}`
    const litDots = dots.filter((dot) => this.isLit(dot)).sort((dot) => (dot === this.#focus ? -1 : 0))
    for (const dot of [...litDots, ...dots.filter((dot) => !this.isLit(dot) && dot.radius * scale > 2.5)]) {
      const colour = this.#focus && !this.isLit(dot) ? this.#colours.muted : this.#colours.text
      write(dot.caption, dot.x, dot.y, dot.radius * scale + (dot === this.#focus ? 13 : 10), colour)
    }
    context.font = `10px ${FONT}`
    const named = lines.length > MOST_NAMED_LINES ? lines.filter((line) => this.isLit(line)) : lines
    for (const line of named.length > MOST_NAMED_LINES ? [] : named) {
      const { source, target, entity } = line
      const roomPx = Math.hypot(target.x - source.x, target.y - source.y) * scale
      if (source === target || line === this.#focus || roomPx > 60 + 6 * entity.type.length) {
        write(entity.type, ...middleOf(line), 0, this.#colours.muted)
      }
    }
    context.restore()
  }
}

function cellAt(x: number, y: number): number {
  return Math.floor(y / CELL_PX) * 4096 + Math.floor(x / CELL_PX)
}

function cellsUnder(x: number, y: number, halfWidth: number): number[] {
  const cells: number[] = []
  for (const row of [y - 5, y, y + 5]) {
    for (let cell = cellAt(x - halfWidth, row); cell <= cellAt(x + halfWidth, row); cell++) cells.push(cell)
  }
  return cells
}

/** Halfway along the curve that force-graph draws. */
function middleOf({ source, target, curvature }: Line): [number, number] {
  if (source === target) return [source.x + 26 * curvature, source.y - 26 * curvature]
  const [dx, dy] = [target.x - source.x, target.y - source.y]
  return [source.x + (dx + dy * curvature) / 2, source.y + (dy - dx * curvature) / 2]
}
