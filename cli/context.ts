import { resolve } from 'node:path'
import type { Readable } from 'node:stream'
import { escapeControls } from '../formats/results/width.ts'
import type { OpenOptions } from '../replica/open.ts'
import type { Replica } from '../replica/replica.ts'

export interface Terminal {
  readonly columns: number
  readonly color: boolean
}

export interface Output {
  /** Never fails. A promise says that the reader is behind: await it before writing much more. */
  write(data: string | Uint8Array): void | Promise<void>
  /** Absent for a pipe or a file. */
  readonly terminal?: Terminal
  /** Set once the reader has gone, as `head` does. What is written then is dropped. */
  readonly closed?: boolean
}

export type Input = Readable & { readonly isTTY?: boolean }

/** All that a command knows of the world. It never looks at `process`, so it can run inside any program. */
export interface Host {
  readonly stdout: Output
  readonly stderr: Output
  /** A function, as merely opening a process's input has a cost. */
  stdin(): Input
  readonly cwd: string
  readonly env: Readonly<Record<string, string | undefined>>
  /** Fires at Ctrl-C. */
  readonly signal: AbortSignal
  /** An open replica for the command to use in place of opening its folder. It is left open. */
  readonly replica?: Replica
  /** Runs the command line in the process that holds the folder. Resolves to undefined if that one takes none. */
  forward?(folder: string, argv: readonly string[], host: Host): Promise<number | undefined>
}

const STYLES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, cyan: 36 }

/** Text, or text with the style that it has on a terminal with colour. */
export type Part = string | readonly [keyof typeof STYLES, string]

/** A host, with the replica that the command line picked. */
export class Context {
  /** The value of `-d`, once the command line has been read. */
  chosenFolder: string | undefined

  constructor(
    readonly host: Host,
    /** For a command that runs others. */
    readonly runCommand: (argv: readonly string[], host: Host) => Promise<number>,
  ) {}

  get signal(): AbortSignal {
    return this.host.signal
  }

  /** The replica's folder, as an absolute path. */
  get folder(): string {
    return this.path(this.chosenFolder ?? (this.host.env.WEFT_DB || '.'))
  }

  /** Resolves a path that the user gave. */
  path(given: string): string {
    return resolve(this.host.cwd, given)
  }

  /** Opens the replica, never making one, and closes it when `work` ends. Call it before reading or printing. */
  async withReplica<T>(work: (db: Replica) => T | Promise<T>, options: OpenOptions = {}): Promise<T> {
    if (this.host.replica) return work(this.host.replica)
    const { open } = await import('../replica/open.ts')
    const db = await open(this.folder, { create: false, onWarning: this.warn, ...options })
    try {
      return await work(db)
    } finally {
      await db.close()
    }
  }

  /** A line of data, on stdout. */
  print(...parts: Part[]): void | Promise<void> {
    return writeLine(this.host.stdout, parts)
  }

  /** A line for the person, on stderr: progress, or what was done. */
  tell(...parts: Part[]): void {
    writeLine(this.host.stderr, parts, true)
  }

  readonly warn = (message: string): void => this.tell(['yellow', 'Warning: '], message)
}

/** A graph's text comes from other people, and must not be able to drive the terminal. Only piped data stays raw. */
function writeLine(output: Output, parts: readonly Part[], isForPeople = false): void | Promise<void> {
  const { terminal } = output
  const texts = parts.map((part) => {
    const text = typeof part === 'string' ? part : part[1]
    if (!terminal && !isForPeople) return text
    const safe = escapeControls(text, 'keep layout')
    return terminal?.color && typeof part !== 'string' ? `\x1b[${STYLES[part[0]]}m${safe}\x1b[0m` : safe
  })
  return output.write(`${texts.join('')}\n`)
}
