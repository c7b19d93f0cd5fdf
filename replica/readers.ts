/** A query that has started on the published state, and has not ended. */
export interface Reader {
  /** Runs it to its end, into a buffer if nobody takes its rows. Never rejects. */
  finish(): Promise<unknown>
}

/** A query sees one state from its first row to its last, so a writer lets these end before it publishes. */
export class Readers {
  readonly running = new Set<Reader>()
  /** Set while a writer waits. A query that needs more than one slice then starts again afterwards. */
  draining: Promise<void> | undefined

  /** The caller must check `running` again after the await, and publish in that same tick. */
  async drain(): Promise<void> {
    const { promise, resolve } = deferred()
    this.draining = promise
    await Promise.all(Array.from(this.running, (reader) => reader.finish()))
    this.draining = undefined
    // After the writer has published, which takes it a few ticks.
    setTimeout(resolve)
  }
}

function deferred(): { promise: Promise<void>; resolve(): void } {
  let resolve = () => {}
  const promise = new Promise<void>((done) => {
    resolve = done
  })
  return { promise, resolve }
}
