import { locate } from '../errors.ts'
import { endOfQuoted, isQuote, skipBlanks } from './lexer.ts'

export interface ScriptStatement {
  readonly text: string
  /** Where it starts in the script: see `locateInScript`. */
  readonly start: number
}

/** Splits at each `;` outside strings, comments and backticks. Throws if one of those is never closed. */
export function splitScript(script: string): ScriptStatement[] {
  const statements: ScriptStatement[] = []
  try {
    let start = skipBlanks(script, 0)
    while (start < script.length) {
      let at = start
      while (at < script.length && script[at] !== ';') {
        at = skipBlanks(script, isQuote(script[at]) ? endOfQuoted(script, at) : at + 1)
      }
      if (at > start) statements.push({ text: script.slice(start, at), start })
      start = skipBlanks(script, at + 1)
    }
  } catch (error) {
    throw locate(error, script)
  }
  return statements
}
