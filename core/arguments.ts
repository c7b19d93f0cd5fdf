import { WeftError } from './errors.ts'

/** Edits between two words, with a swap of neighbours counted as one. */
export function editDistance(a: ArrayLike<string>, b: ArrayLike<string>): number {
  let older: number[] = []
  let previous = Array.from({ length: b.length + 1 }, (_, j) => j)
  for (let i = 1; i <= a.length; i++) {
    const row = [i]
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(previous[j] + 1, row[j - 1] + 1, previous[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1))
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]) row[j] = Math.min(row[j], older[j - 2] + 1)
    }
    older = previous
    previous = row
  }
  return previous[b.length]
}

/** The known name that `name` is most likely a slip for, if any is close. */
export function nearestName(name: string, known: Iterable<string>): string | undefined {
  if (name.length > 100) return undefined
  let nearest: string | undefined
  let bound = Math.min(name.length < 5 ? 2 : 3 + Math.floor(name.length / 10), name.length)
  for (const candidate of known) {
    if (Math.abs(candidate.length - name.length) >= bound) continue
    const [a, b] = [name.toLowerCase(), candidate.toLowerCase()]
    // Slips are rarer in the first letter, which settles a tie.
    const distance = editDistance(a, b) + (a[0] === b[0] ? 0 : 0.5)
    if (distance >= bound) continue
    nearest = candidate
    bound = distance
  }
  return nearest
}

/** A sentence to append to an error, with its leading space, or nothing. */
export function didYouMean(name: string, known: Iterable<string>): string {
  const nearest = nearestName(name, known)
  return nearest === undefined ? '' : ` Did you mean ${quote(nearest)}?`
}

/** What a terminal obeys and JSON leaves as it is: DEL, the C1 controls, and the marks that reverse a line. */
const CONTROLS_BEYOND_JSON = /[\u007f-\u009f\u202a-\u202e\u2066-\u2069]/g

/** A user's text for use in a message: quoted, on one line, and cut short. */
export function quote(text: string): string {
  const shown = text.length > 80 ? `${text.slice(0, 77).toWellFormed()}...` : text
  const escaped = JSON.stringify(shown)
    .slice(1, -1)
    .replaceAll('\\"', '"')
    .replace(CONTROLS_BEYOND_JSON, (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`)
  return `'${escaped}'`
}

/** Names a wrong argument in a message. */
export function describeArgument(value: unknown): string {
  if (typeof value === 'string') return quote(value)
  if (Array.isArray(value)) return 'an array'
  if (typeof value === 'function' || typeof value === 'symbol') return `a ${typeof value}`
  if (typeof value !== 'object' || value === null) return String(value)
  return isPlainObject(value) ? 'an object' : `an instance of ${value.constructor?.name}`
}

export function invalidArgument(subject: string, expected: string, value: unknown): WeftError {
  return new WeftError('INVALID_ARGUMENT', `${subject} must be ${expected}, but is ${describeArgument(value)}.`)
}

export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false
  const prototype = Object.getPrototypeOf(value)
  // Another realm has another Object.prototype, which is known by having none of its own.
  return prototype === Object.prototype || prototype === null || Object.getPrototypeOf(prototype) === null
}

/** Refuses anything but an object with known keys, so that a typo is never ignored. `owner` reads: "open". */
export function checkOptions(options: unknown, known: readonly string[], owner: string): void {
  if (!isPlainObject(options)) throw invalidArgument(`The options of ${owner}`, 'an object', options)
  for (const key in options) {
    if (known.includes(key)) continue
    const hint = didYouMean(key, known) || ` It takes ${known.join(', ')}.`
    throw new WeftError('INVALID_ARGUMENT', `${owner} has no option ${quote(key)}.${hint}`)
  }
}

/** Returns `value` if it is one of `choices`. */
export function checkChoice<T extends string>(value: unknown, choices: readonly T[], subject: string): T {
  if (choices.includes(value as T)) return value as T
  const { message } = invalidArgument(subject, `one of ${choices.map(quote).join(', ')}`, value)
  throw new WeftError('INVALID_ARGUMENT', message + (typeof value === 'string' ? didYouMean(value, choices) : ''))
}

interface Primitives {
  string: string
  boolean: boolean
  number: number
  function: (...parameters: never[]) => unknown
}

/** Lets `undefined` through, as an option that was left out. */
export function checkOptional(value: unknown, type: keyof Primitives, subject: string): void {
  if (value !== undefined && typeof value !== type) throw invalidArgument(subject, `a ${type}`, value)
}
