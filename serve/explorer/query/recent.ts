import { stored } from '../storage.ts'

const KEPT = 50
const saved = stored('sessionStorage', 'weft.recent')

/** The queries that this tab has run, to step through as in a shell. */
export class Recent {
  #texts: string[] = JSON.parse(saved.peek() || '[]')
  /** How many steps back the editor is. */
  #back = 0
  #draft = ''

  add(text: string): void {
    this.#texts = [...this.#texts.filter((other) => other !== text), text].slice(-KEPT)
    this.#back = 0
    saved.value = JSON.stringify(this.#texts)
  }

  /** The text before or after `current`. What was being typed comes back at the end. */
  step(direction: -1 | 1, current: string): string {
    if (this.#back === 0) this.#draft = current
    const texts = [...this.#texts.filter((text) => text !== this.#draft), this.#draft]
    this.#back = Math.max(0, Math.min(texts.length - 1, this.#back - direction))
    return texts[texts.length - 1 - this.#back]
  }
}
