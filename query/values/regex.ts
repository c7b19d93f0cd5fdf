import { platform } from '#platform'
import { messageOf, WeftError } from '../../core/errors.ts'
import { spend } from './budget.ts'
import type { QueryValue } from './query-value.ts'
import { backtracker, type Matching } from './regex/backtracker.ts'
import { hasKind, invalidPattern, type Pattern, parsePattern, partsOf, sizeOf } from './regex/syntax.ts'

// RE2 matches in linear time, but has no look-around or back-references, and can't be interrupted.
// The backtracker takes those patterns, and texts so long that RE2 might hold the thread for too long.

const MAX_PATTERN_SIZE = 100_000
/** RE2 refuses larger repeats, and is slow to compile large patterns. */
const MAX_RE2_SIZE = 1000
/** A pattern's size times a text's length. At its slowest, RE2 took about 50 ns for each. */
const MAX_UNINTERRUPTED_WORK = 1_000_000
const MAX_CACHED = 256

type Matcher = (text: string) => boolean | Matching

const matchers = new Map<string, Matcher>()

/** `text =~ pattern`: whether the whole text matches. Where that may take long, a match to be driven to its end. */
export function matchesRegex(text: QueryValue, pattern: QueryValue): boolean | null | Matching {
  if (typeof text !== 'string' || typeof pattern !== 'string') return null
  let matcher = matchers.get(pattern)
  if (!matcher) {
    if (matchers.size === MAX_CACHED) matchers.clear()
    matcher = compile(pattern)
    matchers.set(pattern, matcher)
  }
  return matcher(text)
}

function compile(source: string): Matcher {
  const pattern = source.length > MAX_PATTERN_SIZE ? undefined : parsePattern(source)
  const size = pattern ? sizeOf(pattern) : Infinity
  if (!pattern || size > MAX_PATTERN_SIZE) {
    const problem = `A regular expression is over the limit of ${MAX_PATTERN_SIZE} parts, with its repeats written out.`
    throw new WeftError('LIMIT_EXCEEDED', `${problem} Use size() to test a length.`)
  }
  try {
    if (size > MAX_RE2_SIZE || hasKind(pattern, ['look', 'atomic', 'reference'])) return backtracker(pattern, size)
    const linear = platform.re2().compile(re2Source(pattern))
    let stoppable: Matcher | undefined
    return (text) => {
      if (size * text.length > MAX_UNINTERRUPTED_WORK) {
        stoppable ??= backtracker(pattern, size)
        return stoppable(text)
      }
      spend(size * text.length)
      return linear.testExact(text)
    }
  } catch (error) {
    // What only RE2 can know, such as the names of Unicode's classes.
    throw error instanceof WeftError
      ? error
      : invalidPattern(source, messageOf(error).replace(/^error parsing regexp: /, ''))
  }
}

/** Whether a text matches doesn't depend on groups, or on whether a repeat is lazy. */
function re2Source(pattern: Pattern): string {
  if ('source' in pattern) return pattern.source
  const parts = `(?:${partsOf(pattern)
    .map(re2Source)
    .join(pattern.kind === 'choice' ? '|' : '')})`
  return pattern.kind === 'repeat' ? `${parts}{${pattern.min},${pattern.max === Infinity ? '' : pattern.max}}` : parts
}
