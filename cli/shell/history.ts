import { appendFileSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import type { Context } from '../context.ts'

export const HISTORY_SIZE = 1000

/** What was typed, kept in a file from one shell to the next. The shell works on without the file. */
export class History {
  /** Newest first, as readline takes them. */
  readonly entries: string[] = []
  readonly #file: string | undefined
  #hasWarned = false

  constructor(private readonly context: Context) {
    const { WEFT_HISTORY, HOME, USERPROFILE } = context.host.env
    const home = HOME ?? USERPROFILE
    const file = WEFT_HISTORY ?? (home && join(home, '.weft_history'))
    this.#file = file ? context.path(file) : undefined
    this.#withFile((path) => {
      const lines = readFileSync(path, 'utf8').split('\n').filter(Boolean)
      this.entries.push(...lines.slice(-HISTORY_SIZE).reverse())
      if (lines.length > 2 * HISTORY_SIZE) writeFileSync(path, `${lines.slice(-HISTORY_SIZE).join('\n')}\n`)
    })
  }

  /** A statement of several lines becomes one entry, so that one key brings all of it back. */
  add(typed: string): void {
    const entry = onOneLine(typed)
    if (entry === '' || entry === this.entries[0]) return
    this.entries.unshift(entry)
    // Queries hold data, so only the user may read them.
    this.#withFile((path) => appendFileSync(path, `${entry}\n`, { mode: 0o600 }))
  }

  #withFile(use: (path: string) => void): void {
    try {
      if (this.#file) use(this.#file)
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException
      if (code === 'ENOENT' || this.#hasWarned) return
      this.#hasWarned = true
      this.context.warn(`The history is not kept: ${message}`)
    }
  }
}

/** Means the same: a `//` comment, which would swallow the rest, is dropped, and a line break in a string is escaped. */
export function onOneLine(text: string): string {
  const parts = /'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|`[^`]*`|\/\*.*?\*\/|(?:\s*(?:\/\/[^\n]*)?\n)+\s*/gs
  return text
    .replace(parts, (part) =>
      /^['"]/.test(part) ? part.replaceAll('\n', '\\n') : /^(`|\/\*)/.test(part) ? part.replaceAll('\n', ' ') : ' ',
    )
    .trim()
}
