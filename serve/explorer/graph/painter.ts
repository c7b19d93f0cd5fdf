import { HUES, hueOf } from '../hues.ts'
import { Captions, type Point } from './captions.ts'
import { type Dot, type Line, loopAngle, type Scene } from './scene.ts'

/** With more lines than this, only those in focus are named. */
const MOST_NAMED_LINES = 40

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

  /** Writes as many captions as fit without touching, the most telling first. */
  captions(context: CanvasRenderingContext2D, scale: number): void {
    const { dots, lines } = this.#scene
    const { surface, text, muted } = this.#colours
    const captions = new Captions(context, scale, surface, dots.length > 500 ? 40 : 200)
    const lit = dots.filter((dot) => this.isLit(dot) && dot !== this.#focus)
    const others = dots.filter((dot, rank) => !this.isLit(dot) && (rank < 20 || dot.radius * scale > 2.5))
    captions.style('500 11px', text)
    if (this.#focus && 'radius' in this.#focus)
      captions.write(this.#focus.caption, this.#focus, this.#focus.radius * scale + 13)
    for (const dot of lit) captions.write(dot.caption, dot, dot.radius * scale + 10)
    captions.style('500 11px', this.#focus ? muted : text)
    for (const dot of others) captions.write(dot.caption, dot, dot.radius * scale + 10)

    const named = lines.length > MOST_NAMED_LINES ? lines.filter((line) => this.isLit(line)) : lines
    if (named.length > 0 && named.length <= MOST_NAMED_LINES) {
      captions.style('10px', muted)
      for (const dot of dots) captions.keepClear(dot, dot.radius * scale)
      for (const line of named) captions.write(line.entity.type, middleOf(line), 0)
    }
    captions.finish()
  }
}

/** Halfway along the curve that force-graph draws. */
function middleOf({ source, target, curvature }: Line): Point {
  if (source === target) {
    const [angle, reach] = [loopAngle(source), 37 * curvature]
    return { x: source.x + reach * Math.cos(angle), y: source.y + reach * Math.sin(angle) }
  }
  const [dx, dy] = [target.x - source.x, target.y - source.y]
  return { x: source.x + (dx + dy * curvature) / 2, y: source.y + (dy - dx * curvature) / 2 }
}
