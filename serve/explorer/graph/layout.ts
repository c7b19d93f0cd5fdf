import type { LayoutJob, LayoutStep } from './layout-worker.ts'
import type { Scene } from './scene.ts'

/** Moves a scene's dots. Starting again abandons the layout before. */
export class Layout {
  readonly #worker = new Worker(new URL('./layout-worker.ts', import.meta.url))
  #job = 0

  start({ dots, lines }: Scene, aspect: number, moved: (done: boolean) => void): void {
    const job = ++this.#job
    const indexes = new Map(dots.map((dot, index) => [dot, index]))
    const links = lines
      .filter(({ source, target, rank }) => rank === 0 && source !== target)
      .map(({ source, target }) => ({ source: indexes.get(source) ?? 0, target: indexes.get(target) ?? 0 }))
    const bodies = dots.map(({ x, y, radius, pinned }) => ({ x, y, radius, ...(pinned && { fx: x, fy: y }) }))
    this.#worker.onmessage = ({ data: step }: MessageEvent<LayoutStep>) => {
      if (step.job !== job) return
      for (const [i, dot] of dots.entries()) {
        if (dot.pinned) continue
        dot.x = step.positions[2 * i]
        dot.y = step.positions[2 * i + 1]
        dot.pinned = step.done
      }
      moved(step.done)
    }
    const animate = !matchMedia('(prefers-reduced-motion: reduce)').matches
    this.#worker.postMessage({ job, bodies, links, aspect, animate } satisfies LayoutJob)
  }

  close(): void {
    this.#worker.terminate()
  }
}
