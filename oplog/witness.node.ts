import { constants, readFile, writeFile } from 'node:fs/promises'
import { platform } from '#platform'
import { toUtf8 } from '../core/bytes.ts'
import type { Extent, Witness } from './home.ts'
import type { Log } from './log.ts'
import { damaged } from './store.ts'

const DELAY_MS = 1000

/**
 * Notes in a file how far the log reaches, since a log that has lost its tail looks whole. It writes at close, and a
 * second after a write. It never runs ahead of the store, so it needs no flush, and losing it loses nothing.
 */
export class WitnessFile implements Witness {
  #log: Log | undefined
  #notedCommits: number
  #sizeBytes: number
  #timer: NodeJS.Timeout | undefined
  #writing = Promise.resolve()

  private constructor(
    private readonly file: string,
    text: string,
    /** What the file said when it was read. Undefined if it is missing or damaged. */
    readonly extent: Extent | undefined,
  ) {
    this.#sizeBytes = text.length
    this.#notedCommits = extent?.commits ?? 0
  }

  static async read(file: string): Promise<WitnessFile> {
    const text = await readFile(file, 'latin1').catch(() => '')
    try {
      const { check, ...extent } = JSON.parse(text)
      if (check === checkOf(extent)) return new WitnessFile(file, text, extent)
    } catch {}
    return new WitnessFile(file, text, undefined)
  }

  watch(log: Log): void {
    const { size } = log.dag
    if (size < this.#notedCommits) throw damaged(`it once held ${this.#notedCommits} commits, and now holds ${size}`)
    this.#log = log
  }

  noteSoon(): void {
    this.#timer ??= setTimeout(() => this.note(), DELAY_MS).unref()
  }

  /** Never rejects. */
  note(): Promise<void> {
    clearTimeout(this.#timer)
    this.#timer = undefined
    this.#writing = this.#writing.then(() => this.#log && this.#write(this.#log)).catch(() => {})
    return this.#writing
  }

  async #write(log: Log): Promise<void> {
    const { dag } = log
    const commits = log.segments.storedCommits
    if (commits === this.#notedCommits) return
    const heads = log.hashesOf(commits === dag.size ? dag.heads : [commits - 1])
    const extent = { graph: dag.hashOf(0), commits, heads }
    // One write over the old text, so that no crash finds the file empty.
    const text = `${JSON.stringify({ ...extent, check: checkOf(extent) }).padEnd(this.#sizeBytes - 1)}\n`
    this.#sizeBytes = text.length
    await writeFile(this.file, text, { flag: constants.O_WRONLY | constants.O_CREAT })
    this.#notedCommits = commits
  }
}

function checkOf(extent: Extent): number {
  return platform.crc32(toUtf8(JSON.stringify(extent)))
}
