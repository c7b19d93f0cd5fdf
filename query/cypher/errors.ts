import { WeftError } from '../../core/errors.ts'

/** Where an error arose, until `locate` turns that into a line and a column. */
const offsets = new WeakMap<WeftError, number>()

/** `type` and `detail` are openCypher's words. `at` is an offset into the statement's text. */
export function compileError(type: string, detail: string, message: string, at?: number): WeftError {
  return pointAt(new WeftError('CYPHER_ERROR', message, { type, detail, phase: 'compile' }), at)
}

/** Nearly every compile-time error has this type, even those about scopes and types. */
export function syntaxError(detail: string, message: string, at: number): WeftError {
  return compileError('SyntaxError', detail, message, at)
}

/** Refuses, by name, something that Neo4j has and Weft doesn't. */
export function unsupported(feature: string, remedy: string, at: number): WeftError {
  return syntaxError('UnsupportedFeature', `Weft doesn't support ${feature}. ${remedy}`, at)
}

/** Notes where in the text an error arose, unless that is known already. Returns the error. */
export function pointAt<T>(error: T, at: number | undefined): T {
  if (at !== undefined && error instanceof WeftError && !offsets.has(error)) offsets.set(error, at)
  return error
}

/** Gives an error that points into `text` its line, its column and an excerpt. Returns any other as it is. */
export function locate<T>(error: T, text: string): T | WeftError {
  const at = error instanceof WeftError ? offsets.get(error) : undefined
  return at === undefined ? error : located(error as WeftError, text, at)
}

/** What each located error was made from, so that it can be placed again. */
const origins = new WeakMap<WeftError, WeftError>()

/** Restates a statement's error for the script in which that statement starts at the offset `start`. */
export function locateInScript<T>(error: T, script: string, start: number): T | WeftError {
  if (!(error instanceof WeftError)) return error
  const origin = origins.get(error) ?? error
  return located(origin, script, start + (offsets.get(origin) ?? 0))
}

function located(error: WeftError, text: string, offset: number): WeftError {
  const at = Math.min(offset, text.length)
  let line = 1
  let lineStart = 0
  for (const lineBreak of text.slice(0, at).matchAll(/\r\n?|\n/g)) {
    line++
    lineStart = lineBreak.index + lineBreak[0].length
  }
  let column = 1
  for (const _ of text.slice(lineStart, at)) column++
  const message = `${error.message} (line ${line}, column ${column})\n${excerpt(text, lineStart, at)}`
  const result = new WeftError(error.code, message, { cause: error.cause })
  const { name, ...fields } = error
  Object.assign(result, fields, { line, column })
  origins.set(result, error)
  return result
}

const EXCERPT_SIDE = 60

/** The line around `at`, with a caret under that place. */
function excerpt(text: string, lineStart: number, at: number): string {
  const start = Math.max(lineStart, at - EXCERPT_SIDE)
  const [rest] = text.slice(at, at + EXCERPT_SIDE + 1).split(/[\r\n]/, 1)
  const before = (start > lineStart ? '...' : '') + printable(text.slice(start, at))
  const after = printable(rest.slice(0, EXCERPT_SIDE)) + (rest.length > EXCERPT_SIDE ? '...' : '')
  return `  ${before}${after}\n  ${' '.repeat([...before].length)}^`
}

/** Escapes what could move a terminal's cursor or reorder the line. */
function printable(text: string): string {
  return text
    .toWellFormed()
    .replaceAll('\t', ' ')
    .replace(/[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu, (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, '0')}`)
}
