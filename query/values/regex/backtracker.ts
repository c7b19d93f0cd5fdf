import { platform } from '#platform'
import { WeftError } from '../../../core/errors.ts'
import { MAX_LIST_LENGTH, spend } from '../budget.ts'
import { type Anchor, hasKind, type Pattern, partsOf, type Repeat } from './syntax.ts'

/** Tries `first`, and `second` if that fails. */
type Fork = { readonly op: 'fork'; first: number; second: number }

type Instruction =
  | Fork
  | { readonly op: 'jump'; to: number }
  | { readonly op: 'character'; readonly accepts: (codePoint: number) => boolean }
  | { readonly op: 'anchor'; readonly anchor: Anchor }
  | { readonly op: 'save'; readonly register: number }
  /** Leaves a loop whose last round took nothing. */
  | { readonly op: 'leaveIfAt'; readonly register: number; to: number }
  | { readonly op: 'reference'; readonly index: number; readonly ignoreCase: boolean }
  | { readonly op: 'look'; readonly program: Program; readonly negative: boolean; readonly reach?: number }
  | { readonly op: 'atomic'; readonly program: Program }

type Program = readonly Instruction[]

/** A match that is under way. It yields now and then, so that its caller can pause. */
export type Matching<Result = boolean> = Generator<undefined, Result>

const FAILED = -1
const STEPS_PER_PAUSE = 4096
/** Allowed beyond what a linear match could need: about half a second. */
const SPARE_STEPS = 2e7
const MAX_REMEMBERED = 2 ** 22

/** The most UTF-16 units that the pattern can take. */
function reachOf(pattern: Pattern): number {
  if (pattern.kind === 'character' || pattern.kind === 'reference') return pattern.kind === 'character' ? 2 : Infinity
  const reach = partsOf(pattern).reduce((sum, part) => sum + reachOf(part), 0)
  return pattern.kind === 'repeat' ? reach * pattern.max || 0 : reach
}

/** Turns a pattern into instructions. Group n is saved in registers 2n and 2n + 1, and loops use negative ones. */
class Compiler {
  private loops = 0
  private readonly tests = new Map<string, (codePoint: number) => boolean>()

  program(pattern: Pattern): Program {
    const program: Instruction[] = []
    this.emit(pattern, program)
    return program
  }

  private emit(pattern: Pattern, out: Instruction[]): unknown {
    spend(1)
    switch (pattern.kind) {
      case 'character':
        return out.push({ op: 'character', accepts: this.test(pattern.source) })
      case 'anchor':
        return out.push({ op: 'anchor', anchor: pattern.source })
      case 'sequence':
        return pattern.items.map((item) => this.emit(item, out))
      case 'choice':
        return this.choice(pattern.items, out)
      case 'repeat':
        return this.repeat(pattern, out)
      case 'group':
        out.push({ op: 'save', register: pattern.index * 2 })
        this.emit(pattern.body, out)
        return out.push({ op: 'save', register: pattern.index * 2 + 1 })
      case 'look': {
        const { body, negative, behind } = pattern
        return out.push({
          op: 'look',
          program: this.program(body),
          negative,
          reach: behind ? reachOf(body) : undefined,
        })
      }
      case 'atomic':
        return out.push({ op: 'atomic', program: this.program(pattern.body) })
      case 'reference':
        return out.push({ op: 'reference', index: pattern.index, ignoreCase: pattern.ignoreCase })
    }
  }

  private choice(items: readonly Pattern[], out: Instruction[]): void {
    const exit = { op: 'jump' as const, to: 0 }
    for (const item of items.slice(0, -1)) {
      const fork: Fork = { op: 'fork', first: out.length + 1, second: 0 }
      out.push(fork)
      this.emit(item, out)
      fork.second = out.push(exit)
    }
    this.emit(items[items.length - 1], out)
    exit.to = out.length
  }

  private repeat({ body, min, max, lazy }: Repeat, out: Instruction[]): void {
    for (let i = 0; i < min; i++) this.emit(body, out)
    const forks: Fork[] = []
    const optionalRound = () => {
      forks.push({ op: 'fork', first: out.length + 1, second: out.length + 1 })
      out.push(forks[forks.length - 1])
    }
    if (max === Infinity) {
      const again = { op: 'jump' as const, to: out.length }
      const leave = { op: 'leaveIfAt' as const, register: --this.loops, to: 0 }
      const mayBeEmpty = body.kind !== 'character'
      optionalRound()
      if (mayBeEmpty) out.push({ op: 'save', register: leave.register })
      this.emit(body, out)
      if (mayBeEmpty) out.push(leave)
      leave.to = out.push(again)
    }
    for (let i = min; i < max && max !== Infinity; i++) {
      optionalRound()
      this.emit(body, out)
    }
    for (const fork of forks) fork[lazy ? 'first' : 'second'] = out.length
  }

  /** RE2 judges single characters, so that both matchers agree on classes and on case. */
  private test(source: string): (codePoint: number) => boolean {
    let test = this.tests.get(source)
    if (!test) {
      const compiled = platform.re2().compile(source)
      const verdicts = new Map<number, boolean>()
      test = (codePoint) => {
        if (!verdicts.has(codePoint)) verdicts.set(codePoint, compiled.testExact(String.fromCodePoint(codePoint)))
        return verdicts.get(codePoint) === true
      }
      this.tests.set(source, test)
      spend(100)
    }
    return test
  }
}

function isAt(anchor: Anchor, text: string, at: number): boolean {
  const isWord = (offset: number) => /\w/.test(text.charAt(offset))
  switch (anchor) {
    case '\\A':
      return at === 0
    case '\\z':
      return at === text.length
    case '(?m:^)':
      return at === 0 || text[at - 1] === '\n'
    case '(?m:$)':
      return at === text.length || text[at] === '\n'
    case '\\b':
      return isWord(at - 1) !== isWord(at)
    case '\\B':
      return isWord(at - 1) === isWord(at)
  }
}

/** One attempt on one text. */
class Search {
  private registers = new Map<number, number>()
  private steps = 0

  /** With `remembers`, no fork is tried twice at one place. That is wrong only if there are back-references. */
  constructor(
    private readonly text: string,
    private readonly remembers: boolean,
    private stepsLeft: number,
  ) {}

  /** Where the first match from `start` ends, or FAILED. With `end`, only a match that ends there counts. */
  *run(program: Program, start: number, end?: number): Matching<number> {
    // Pairs of an instruction and a place, and beside each the registers as they were.
    const choices = [0, start]
    const saved = [this.registers]
    const tried = new Map<number, number>()
    const outer = this.registers
    while (choices.length > 0) {
      let at = choices.pop() as number
      let next = choices.pop() as number
      this.registers = saved.pop() ?? outer
      while (at !== FAILED && next < program.length) {
        if (--this.stepsLeft < 0 || choices.length > MAX_LIST_LENGTH) throw tooManySteps()
        if (++this.steps % STEPS_PER_PAUSE === 0) yield
        spend(1)
        const instruction = program[next++]
        if (instruction.op === 'jump') next = instruction.to
        else if (instruction.op === 'leaveIfAt') {
          if (this.registers.get(instruction.register) === at) next = instruction.to
        } else if (instruction.op === 'atomic') at = yield* this.run(instruction.program, at)
        else if (instruction.op === 'look') {
          if ((yield* this.looks(instruction.program, at, instruction.reach)) === instruction.negative) at = FAILED
        } else if (instruction.op !== 'fork') at = this.advance(instruction, at)
        else if (this.remembers && !isFirstTry(tried, (at >> 4) * program.length + next, 1 << (at & 15))) at = FAILED
        else {
          choices.push(instruction.second, at)
          saved.push(this.registers)
          next = instruction.first
        }
      }
      if (at !== FAILED && (end === undefined || at === end)) return at
    }
    this.registers = outer
    return FAILED
  }

  /** The place after the instruction, or FAILED. */
  private advance(
    instruction: Instruction & { op: 'character' | 'anchor' | 'save' | 'reference' },
    at: number,
  ): number {
    const { text } = this
    switch (instruction.op) {
      case 'character': {
        const codePoint = text.codePointAt(at)
        return codePoint !== undefined && instruction.accepts(codePoint) ? at + (codePoint > 0xffff ? 2 : 1) : FAILED
      }
      case 'anchor':
        return isAt(instruction.anchor, text, at) ? at : FAILED
      case 'save':
        if (this.remembers && instruction.register >= 0) return at
        this.registers = new Map(this.registers).set(instruction.register, at)
        this.stepsLeft -= 4 + this.registers.size
        spend(this.registers.size)
        return at
      case 'reference': {
        const to = this.registers.get(instruction.index * 2 + 1)
        const group = text.slice(this.registers.get(instruction.index * 2), to)
        const here = text.slice(at, at + group.length)
        spend(group.length >> 4)
        const same = instruction.ignoreCase ? here.toLowerCase() === group.toLowerCase() : here === group
        return to !== undefined && same ? at + group.length : FAILED
      }
    }
  }

  /** Ahead, or with a `reach` behind. */
  private *looks(program: Program, at: number, reach: number | undefined): Matching {
    if (reach === undefined) return (yield* this.run(program, at)) !== FAILED
    for (let start = at; start >= Math.max(at - reach, 0); start--) {
      const insidePair = (this.text.codePointAt(start - 1) ?? 0) > 0xffff
      if (!insidePair && (yield* this.run(program, start, at)) !== FAILED) return true
    }
    return false
  }
}

/** Sets a bit, and says whether it was clear. */
function isFirstTry(tried: Map<number, number>, key: number, bit: number): boolean {
  if (tried.size > MAX_REMEMBERED) tried.clear()
  const bits = tried.get(key) ?? 0
  tried.set(key, bits | bit)
  return (bits & bit) === 0
}

function tooManySteps(): WeftError {
  const remedy = 'Simplify it: nested repeats are slow together with back-references or look-around.'
  return new WeftError('LIMIT_EXCEEDED', `A regular expression needs too many steps for its text. ${remedy}`)
}

/** A test of whole texts that takes any pattern, and can pause. `size` is the pattern's. */
export function backtracker(pattern: Pattern, size: number): (text: string) => Matching {
  const program = new Compiler().program(pattern)
  const remembers = !hasKind(pattern, ['reference'])
  return function* (text) {
    const search = new Search(text, remembers, SPARE_STEPS + 8 * size * text.length)
    return (yield* search.run(program, 0, text.length)) !== FAILED
  }
}
