import type { Channel } from './transport.ts'

class PipeEnd implements Channel {
  readonly bufferedBytes = 0
  other: PipeEnd = this
  #closed = false
  #onFrame: (frame: Uint8Array) => void = () => {}
  #onClose: () => void = () => {}

  send(frame: Uint8Array): void {
    if (!this.#closed) queueMicrotask(() => this.other.#onFrame(frame))
  }

  listen(onFrame: (frame: Uint8Array) => void, onClose: () => void): void {
    this.#onFrame = onFrame
    this.#onClose = onClose
  }

  close(): void {
    if (!this.#closed) queueMicrotask(() => this.other.#onClose())
    this.#closed = true
  }
}

/** Two channels that are joined within this process. */
export function pipe(): [Channel, Channel] {
  const near = new PipeEnd()
  const far = new PipeEnd()
  near.other = far
  far.other = near
  return [near, far]
}
