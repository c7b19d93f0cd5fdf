import fc from 'fast-check'
import { expect, test } from 'vitest'
import { withBudget } from '../../query/values/budget.ts'
import { backtracker } from '../../query/values/regex/backtracker.ts'
import { parsePattern, sizeOf } from '../../query/values/regex/syntax.ts'
import { matchesRegex } from '../../query/values/regex.ts'

function finish(outcome) {
  if (typeof outcome !== 'object' || outcome === null) return outcome
  for (;;) {
    const { done, value } = outcome.next()
    if (done) return value
  }
}

const matches = (text, pattern) => finish(matchesRegex(text, pattern))

test.each([
  ['b', 'b', 'abc'],
  ['(?i)müller', 'MÜLLER', 'MULLER'],
  ['(?iu)é+', 'Éé', 'e'],
  ['a(?i)b|c', 'aB', 'AB'],
  ['(?i:a)b', 'Ab', 'AB'],
  ['(?i)a(?-i)b', 'Ab', 'AB'],
  ['a.b', 'a🐝b', 'a\rb'],
  ['(?s)a.b', 'a\nb', 'ab'],
  ['(?ms).*^b$.*', 'a\nb\nc', 'ab\nc'],
  ['(?x) a b # a comment', 'ab', 'a b'],
  ['\\Qa.b\\E+', 'a.bb', 'axb'],
  ['\\u00e9\\x41\\x{1F41D}\\uD83D\\uDC1D\\0101\\cI\\t', 'éA🐝🐝A\t\t', 'e'],
  ['[]a-c\\-]+', ']b-', 'd'],
  ['[a-]+', 'a-', 'b'],
  ['[a-z&&[^aeiou]]+', 'xyz', 'xaz'],
  ['[a-c[x-z]]+', 'ay', 'a]'],
  ['[^\\W\\d]+', 'ab_', 'a1'],
  ['\\p{Alpha}\\p{Lu}\\P{L}\\p{IsGreek}', 'aÉ1λ', 'éÉ1λ'],
  ['(?U)\\w+', 'naïve', 'a b'],
  ['\\w+', 'naive', 'naïve'],
  ['a\\hb\\Rc\\Z\\s?', 'a b\r\nc\n', 'a b\r\nc '],
  ['(?!admin).*', 'user', 'admin2'],
  ['(?=.*\\d)(?=.*[A-Z]).{4,}', 'abC1', 'abc1'],
  ['.*(?<!\\.tmp)', 'a.txt', 'a.tmp'],
  ['.(?<=🐝)x', '🐝x', 'ax'],
  ['(\\w+) \\1', 'la la', 'la le'],
  ['(?i)(?<word>\\w+) \\k<word>', 'La lA', 'la le'],
  ['(a)\\10', 'aa0', 'aa'],
  ['a*+b|a*+a', 'aab', 'aa'],
  ['(?>a|ab)c', 'ac', 'abc'],
  ['a{2000}', 'a'.repeat(2000), 'a'.repeat(1999)],
])("Java's syntax is read: %s", (pattern, accepted, refused) => {
  expect([matches(accepted, pattern), matches(refused, pattern)]).toEqual([true, false])
})

test.each(['(', 'a)', '[a', '*a', 'a{3,1}', '[z-a]', '\\', '\\y', '\\2', '(?z)', '\\p{Nothing}', '('.repeat(5000)])(
  'a broken pattern is an error: %#',
  (pattern) => {
    expect(() => matches('a', pattern)).toThrow(
      expect.objectContaining({ code: 'CYPHER_ERROR', type: 'ArgumentError' }),
    )
  },
)

test('both matchers agree with JavaScript on the syntax that all share', () => {
  const { pattern } = fc.letrec<{ pattern: string }>((tie) => ({
    pattern: fc.oneof(
      { maxDepth: 4 },
      fc.constantFrom('a', 'b', '.', '[^a]', '\\w', '🐝', '', '\\b', '^', '$'),
      fc.tuple(tie('pattern'), tie('pattern')).map(([a, b]) => a + b),
      fc.tuple(tie('pattern'), tie('pattern')).map(([a, b]) => `(${a}|${b})`),
      fc.tuple(tie('pattern'), fc.constantFrom('*', '+', '?', '*?', '{2}', '{1,3}')).map(([a, n]) => `(${a})${n}`),
      fc.tuple(fc.constantFrom('=', '!', '<=', '<!'), tie('pattern')).map(([kind, a]) => `(?${kind}${a})`),
    ),
  }))
  const text = fc.string({ unit: fc.constantFrom('a', 'b', ' ', '🐝'), maxLength: 5 })
  const agree = fc.property(pattern, fc.array(text, { minLength: 10 }), (source, texts) => {
    const parsed = parsePattern(source)
    const expected = texts.map((sample) => new RegExp(`^(?:${source})$`, 'u').test(sample))
    expect(texts.map((sample) => matches(sample, source))).toEqual(expected)
    expect(texts.map(backtracker(parsed, sizeOf(parsed))).map(finish)).toEqual(expected)
  })
  fc.assert(agree, { numRuns: 1000 })
})

test('nested repeats give an answer, with look-around too', () => {
  expect(matches(`${'a'.repeat(5000)}!`, '(a+)+')).toBe(false)
  expect(matches(`${'a'.repeat(5000)}!`, '(?=(a|aa)+$).*')).toBe(false)
})

test('a back-reference that would take for ever meets a limit', () => {
  expect(() => matches(`${'a'.repeat(60)}!`, '(a+)+\\1')).toThrow(expect.objectContaining({ code: 'LIMIT_EXCEEDED' }))
})

test.each(['(a+)+\\1', '(a|b)*c'])('a deadline stops a match under way: %s', (pattern) => {
  const work = () => matches('a'.repeat(1e6), pattern)
  expect(() => withBudget({ deadlineMs: 0 }, work)).toThrow(expect.objectContaining({ code: 'TIMEOUT' }))
})

test.each(['(a+)+\\1', '(a|b)*c'])('a long match pauses before it ends: %s', (pattern) => {
  expect(matchesRegex('a'.repeat(1e6), pattern).next().done).toBe(false)
})

test('only strings match', () => {
  expect([matches(1, '1'), matches('a', null)]).toEqual([null, null])
})
