import { quote } from '../../../core/arguments.ts'
import { LIMITS } from '../../../core/limits.ts'
import { badArgument } from '../errors.ts'

/** A regular expression with its flags applied. Each `source` is in RE2's syntax. */
export type Pattern =
  | { readonly kind: 'character'; readonly source: string }
  | { readonly kind: 'anchor'; readonly source: Anchor }
  | { readonly kind: 'sequence' | 'choice'; readonly items: readonly Pattern[] }
  | Repeat
  | { readonly kind: 'group'; readonly body: Pattern; readonly index: number }
  | { readonly kind: 'look'; readonly body: Pattern; readonly behind: boolean; readonly negative: boolean }
  | { readonly kind: 'atomic'; readonly body: Pattern }
  | { readonly kind: 'reference'; readonly index: number; readonly ignoreCase: boolean }

export interface Repeat {
  readonly kind: 'repeat'
  readonly body: Pattern
  readonly min: number
  readonly max: number
  readonly lazy: boolean
}

export type Anchor = '\\A' | '\\z' | '(?m:^)' | '(?m:$)' | '\\b' | '\\B'

const ANY: Pattern = { kind: 'character', source: '(?s:.)' }
const CONTROLS: Record<string, number> = { t: 9, n: 10, f: 12, r: 13, a: 7, e: 27 }

/** The inside of the class that each escape stands for. Its capital stands for the rest. */
const CLASSES: Record<string, string> = {
  d: '0-9',
  w: '0-9A-Za-z_',
  s: '\\t-\\r ',
  h: '\\t\\p{Zs}\\x{180e}',
  v: '\\n-\\r\\x{85}\\x{2028}\\x{2029}',
}
const UNICODE_CLASSES: Record<string, string> = {
  ...CLASSES,
  d: '\\p{Nd}',
  w: '\\p{L}\\p{M}\\p{Nd}\\p{Pc}',
  s: '\\t-\\r\\x{85}\\p{Z}',
}
const POSIX_CLASS = /^(Lower|Upper|ASCII|Alpha|Digit|Alnum|Punct|Graph|Print|Blank|Cntrl|XDigit|Space)$/

function escaped(codePoint: number): string {
  return `\\x{${codePoint.toString(16)}}`
}

function look(body: Pattern, negative: boolean): Pattern {
  return { kind: 'look', body, behind: false, negative }
}

function sequence(...items: Pattern[]): Pattern {
  return { kind: 'sequence', items }
}

export function invalidPattern(text: string, problem: string): Error {
  return badArgument(`The regular expression ${quote(text)} is not valid: ${problem}.`)
}

/** Reads Java's syntax, which is what Cypher's `=~` takes. */
export function parsePattern(text: string): Pattern {
  return new PatternReader(text).readAll()
}

class PatternReader {
  private at = 0
  private depth = 0
  private flags = ''
  private groups = 0
  private readonly groupNames = new Map<string, number>()
  /** Between `\Q` and `\E`. */
  private quoting = false

  constructor(private readonly text: string) {}

  readAll(): Pattern {
    const pattern = this.choice()
    if (this.at < this.text.length) throw this.invalid("a ')' has no '('")
    return pattern
  }

  private choice(): Pattern {
    const items = [this.sequence()]
    while (this.take(/\|/y)) items.push(this.sequence())
    return items.length === 1 ? items[0] : { kind: 'choice', items }
  }

  private sequence(): Pattern {
    const items: Pattern[] = []
    while (this.skip() && (this.quoting || !'|)'.includes(this.text[this.at]))) items.push(this.repeated(this.atom()))
    return items.length === 1 ? items[0] : { kind: 'sequence', items }
  }

  private repeated(body: Pattern): Pattern {
    const match = this.skip() && !this.quoting && this.take(/(?:([*+?])|\{(\d+)(,(\d*))?\})([?+]?)/y)
    if (!match) return body
    const [, sign, least, comma, most, mode] = match
    const min = sign ? Number(sign === '+') : Number(least)
    const max = sign === '?' ? 1 : sign || most === '' ? Infinity : Number(comma ? most : least)
    if (min > max) throw this.invalid(`${match[0]} counts downwards`)
    const repeat: Pattern = { kind: 'repeat', body, min, max, lazy: mode === '?' }
    return mode === '+' ? { kind: 'atomic', body: repeat } : repeat
  }

  private atom(): Pattern {
    if (this.quoting) return this.character(escaped(this.next()))
    if (this.take(/\(/y)) return this.nested(() => this.group())
    if (this.take(/\[/y)) return this.nested(() => this.characterClass())
    if (this.take(/\./y))
      return this.has('s') ? ANY : this.character(this.has('d') ? '[^\\n]' : '[^\\n\\r\\x{85}\\x{2028}\\x{2029}]')
    if (this.take(/\^/y)) return { kind: 'anchor', source: this.has('m') ? '(?m:^)' : '\\A' }
    if (this.take(/\$/y)) return { kind: 'anchor', source: this.has('m') ? '(?m:$)' : '\\z' }
    if (this.take(/[*+?{]/y)) throw this.invalid(`the ${quote(this.text[this.at - 1])} repeats nothing`)
    return this.specialEscape() ?? this.namedClass() ?? this.character(escaped(this.codePoint()))
  }

  /** After its `(`. */
  private group(): Pattern {
    const outerFlags = this.flags
    const body = () => {
      const pattern = this.choice()
      if (!this.take(/\)/y)) throw this.invalid("a '(' is not closed")
      this.flags = outerFlags
      return pattern
    }
    const flags = this.take(/\?([idmsuxU]*)(?:-([idmsuxU]*))?([:)])/y)
    if (flags) {
      const [, on, off = '', end] = flags
      this.flags = [...new Set(outerFlags + on)].filter((flag) => !off.includes(flag)).join('')
      return end === ':' ? body() : sequence()
    }
    const around = this.take(/\?(<?)([=!])/y)
    if (around) return { kind: 'look', behind: around[1] === '<', negative: around[2] === '!', body: body() }
    if (this.take(/\?>/y)) return { kind: 'atomic', body: body() }
    const name = this.take(/\?<([A-Za-z][A-Za-z\d]*)>/y)?.[1]
    if (this.take(/\?/y)) throw this.invalid("what follows '(?' is no flag or kind of group")
    const index = ++this.groups
    if (name) this.groupNames.set(name, index)
    return { kind: 'group', index, body: body() }
  }

  /** After its `[`. RE2 has no nested classes and no `&&`, so those become choices and look-aheads. */
  private characterClass(): Pattern {
    const negative = this.take(/\^/y) !== null
    const start = this.at
    const required: Pattern[] = []
    let members = this.members(start)
    while (this.take(/&&/y)) {
      required.push(look(this.union(members, false), false))
      members = this.members(start)
    }
    if (!this.take(/\]/y)) throw this.invalid("a '[' is not closed")
    if (required.length === 0) return this.union(members, negative)
    const intersection = sequence(...required, this.union(members, false))
    return negative ? sequence(look(intersection, true), ANY) : intersection
  }

  /** A string is the inside of an RE2 class. */
  private members(start: number): (string | Pattern)[] {
    const members: (string | Pattern)[] = []
    const ends = () => this.text.startsWith('&&', this.at) || (this.text[this.at] === ']' && this.at > start)
    while (this.skip() && (this.quoting || !ends())) {
      if (this.quoting) members.push(escaped(this.next()))
      else if (this.take(/\[/y)) members.push(this.nested(() => this.characterClass()))
      else members.push(this.classEscape() ?? this.range())
    }
    return members
  }

  private range(): string {
    const first = this.codePoint()
    if (!this.take(/-(?=[^[\]])/y)) return escaped(first)
    const last = this.codePoint()
    if (last < first) throw this.invalid('a range of characters runs backwards')
    return `${escaped(first)}-${escaped(last)}`
  }

  private union(members: readonly (string | Pattern)[], negative: boolean): Pattern {
    if (members.length === 0) throw this.invalid('a class of characters is empty')
    const inside = members.filter((member) => typeof member === 'string').join('')
    const others = members.filter((member) => typeof member !== 'string')
    if (others.length === 0) return this.character(`[${negative ? '^' : ''}${inside}]`)
    const choice: Pattern = { kind: 'choice', items: inside ? [this.character(`[${inside}]`), ...others] : others }
    return negative ? sequence(look(choice, true), ANY) : choice
  }

  private namedClass(): Pattern | undefined {
    const member = this.classEscape()
    return member === undefined ? undefined : this.union([member], false)
  }

  private classEscape(): string | Pattern | undefined {
    const letter = this.take(/\\([dwshv])/iy)?.[1]
    if (letter) {
      const inside = (this.has('U') ? UNICODE_CLASSES : CLASSES)[letter.toLowerCase()]
      return letter === letter.toLowerCase() ? inside : this.union([inside], true)
    }
    const match = this.take(/\\([pP])(?:([A-Z])|\{([\w=]+)\})/y)
    if (!match) return undefined
    const name = match[2] ?? match[3]
    if (POSIX_CLASS.test(name)) return `[:${match[1] === 'P' ? '^' : ''}${name.toLowerCase()}:]`
    return `\\${match[1]}{${name.replace(/^(Is|script=|sc=|general_category=|gc=)/, '').replace(/^Letter$/, 'L')}}`
  }

  /** The escapes that mean something other than one character. */
  private specialEscape(): Pattern | undefined {
    const anchor = this.take(/\\[AzbB]/y)
    if (anchor) return { kind: 'anchor', source: anchor[0] as Anchor }
    if (this.take(/\\Z/y)) return look(parsePattern('\\R?\\z'), false)
    if (this.take(/\\R/y)) return parsePattern('\\r\\n|\\v')
    const reference = this.take(/\\(?:([1-9])|k<(\w+)>)/y)
    if (!reference) return undefined
    let index = reference[1] ? Number(reference[1]) : (this.groupNames.get(reference[2]) ?? Infinity)
    // A second digit belongs to the number only if there is such a group.
    const longer = index * 10 + Number.parseInt(this.text[this.at], 10)
    if (reference[1] && longer <= this.groups && this.next()) index = longer
    if (index > this.groups) throw this.invalid(`${reference[0]} refers to no earlier group`)
    return { kind: 'reference', index, ignoreCase: this.has('i') }
  }

  /** One character, plain or escaped. */
  private codePoint(): number {
    if (!this.take(/\\/y)) return this.next()
    const pair = this.take(/u(d[89ab][\da-f]{2})\\u(d[c-f][\da-f]{2})/iy)
    if (pair) return String.fromCharCode(Number(`0x${pair[1]}`), Number(`0x${pair[2]}`)).codePointAt(0) as number
    const hex = this.take(/x(\p{AHex}{2})|u(\p{AHex}{4})|x\{((?:10|\p{AHex})?\p{AHex}{1,4})\}/uy)
    if (hex) return Number(`0x${hex[1] ?? hex[2] ?? hex[3]}`)
    const octal = this.take(/0([0-3]?[0-7]{1,2})/y)
    if (octal) return Number(`0o${octal[1]}`)
    if (this.take(/c/y)) return this.next() ^ 64
    const letter = this.take(/[A-Za-z\d]/y)?.[0]
    if (letter && !(letter in CONTROLS)) throw this.invalid(`Weft has no escape \\${letter}`)
    return letter ? CONTROLS[letter] : this.next()
  }

  private character(source: string): Pattern {
    return { kind: 'character', source: this.has('i') ? `(?i:${source})` : source }
  }

  private nested(read: () => Pattern): Pattern {
    if (++this.depth > LIMITS.expressionNesting) throw this.invalid('it is nested too deeply')
    const pattern = read()
    this.depth--
    return pattern
  }

  /** Passes the marks of quotation, and with the flag x white space and comments. Says whether there is more. */
  private skip(): boolean {
    for (;;) {
      if (this.take(this.quoting ? /\\E/y : /\\Q/y)) this.quoting = !this.quoting
      else if (this.quoting || !this.has('x') || !this.take(/[\t-\r ]+|#.*/y)) return this.at < this.text.length
    }
  }

  private next(): number {
    const codePoint = this.text.codePointAt(this.at)
    if (codePoint === undefined) throw this.invalid('it ends in the middle of an escape')
    this.at += codePoint > 0xffff ? 2 : 1
    return codePoint
  }

  private take(sticky: RegExp): RegExpExecArray | null {
    sticky.lastIndex = this.at
    const match = sticky.exec(this.text)
    if (match) this.at = sticky.lastIndex
    return match
  }

  private has(flag: string): boolean {
    return this.flags.includes(flag)
  }

  private invalid(problem: string): Error {
    return invalidPattern(this.text, problem)
  }
}

export function partsOf(pattern: Pattern): readonly Pattern[] {
  return 'items' in pattern ? pattern.items : 'body' in pattern ? [pattern.body] : []
}

export function hasKind(pattern: Pattern, kinds: readonly Pattern['kind'][]): boolean {
  return kinds.includes(pattern.kind) || partsOf(pattern).some((part) => hasKind(part, kinds))
}

/** About how many instructions it takes, with counted repeats written out. */
export function sizeOf(pattern: Pattern): number {
  const size = partsOf(pattern).reduce((sum, part) => sum + sizeOf(part), 1)
  return pattern.kind === 'repeat'
    ? size * (pattern.max === Infinity ? pattern.min + 1 : Math.max(pattern.max, 1))
    : size
}
