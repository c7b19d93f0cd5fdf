import { locateInScript } from '../../query/cypher/errors.ts'
import { linesOf } from '../decode.ts'

/** A statement, or a line such as `:begin` that speaks to the tool and not to the database. */
export interface ScriptStep {
  /** In lower case, without its colon. Absent for a statement. */
  readonly directive?: string
  /** The statement, or what follows the directive. */
  readonly text: string
  /** Where it starts, both counted from 1. */
  readonly line: number
  readonly column: number
}

// The bare words are those of the old neo4j-shell, which APOC still writes on request.
const DIRECTIVE = /^\s*(?::(\w+|\?)(.*?)|(begin|commit|rollback|schema await)\s*);?\s*$/is
const CODE_FENCE = /^```\w*\s*$/
const IN_CODE = /[;'"`]|\/[/*]/g
const CLOSERS: Record<string, RegExp> = { "'": /\\.|'/gs, '"': /\\.|"/gs, '`': /`/g, '/*': /\*\//g }

/** Cuts a script into steps as its lines arrive, so that a script of any size, or one being typed, can be run. */
export class ScriptSplitter {
  #line = 0
  #start: { line: number; column: number } | undefined
  #text = ''
  /** The quote or comment that is open. */
  #inside: string | undefined

  /** Whether more lines must come before there is a step. */
  get isPending(): boolean {
    return this.#start !== undefined || this.#inside !== undefined
  }

  /** `line` has its line end. */
  push(line: string): ScriptStep[] {
    this.#line++
    if (!this.isPending) {
      const [found, name, text = '', word] = DIRECTIVE.exec(line) ?? []
      if (found) return [{ directive: (name ?? word).toLowerCase(), text: text.trim(), line: this.#line, column: 1 }]
    }
    if (!this.#inside && CODE_FENCE.test(line)) return []
    const steps: ScriptStep[] = []
    let kept = 0
    for (let at = 0; at < line.length; ) {
      const pattern = this.#inside ? CLOSERS[this.#inside] : IN_CODE
      pattern.lastIndex = at
      const match = pattern.exec(line)
      const mark = match?.[0]
      const end = match?.index ?? line.length
      if (!this.#inside && !this.#start) {
        const first = line.slice(at, mark && '\'"`'.includes(mark) ? end + 1 : end).search(/\S/)
        if (first >= 0) {
          kept = at + first
          this.#start = { line: this.#line, column: kept + 1 }
        }
      }
      if (mark === undefined || mark === '//') break
      at = pattern.lastIndex
      if (this.#inside) this.#inside = mark[0] === '\\' ? this.#inside : undefined
      else if (mark !== ';') this.#inside = mark
      else steps.push(...this.#take(line.slice(kept, end)))
    }
    if (this.#start) this.#text += line.slice(kept)
    return steps
  }

  /** The last statement needs no `;`. An open comment is handed on, for the parser to refuse. */
  end(): ScriptStep[] {
    const isOpenComment = this.#inside !== undefined && !this.#start
    this.#inside = undefined
    return isOpenComment ? [{ text: '/*', line: this.#line, column: 1 }] : this.#take('')
  }

  #take(rest: string): ScriptStep[] {
    const steps = this.#start ? [{ ...this.#start, text: this.#text + rest }] : []
    this.#start = undefined
    this.#text = ''
    return steps
  }
}

export async function* stepsOf(texts: AsyncIterable<string>): AsyncIterable<ScriptStep> {
  const splitter = new ScriptSplitter()
  for await (const lines of linesOf(texts)) for (const line of lines) yield* splitter.push(line)
  yield* splitter.end()
}

/** Restates a step's error with the script's own line and column. */
export function placeInScript<T>(error: T, { directive, text, line, column }: ScriptStep) {
  const before = '\n'.repeat(line - 1) + ' '.repeat(column - 1)
  return locateInScript(error, before + (directive ? `:${directive} ${text}` : text), before.length)
}
