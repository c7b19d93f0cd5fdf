import fc from 'fast-check'
import { expect, test } from 'vitest'
import { WeftError } from '../../core/errors.ts'
import { check } from '../../query/cypher/check/check.ts'
import { locate } from '../../query/cypher/errors.ts'
import { FunctionRegistry } from '../../query/cypher/functions/registry.ts'
import { parse } from '../../query/cypher/parse/parse.ts'
import { splitScript } from '../../query/cypher/parse/script.ts'
import { Procedures } from '../../query/cypher/procedures/registry.ts'
import { FORMS, PEOPLE } from './syntax-forms.ts'

const catalog = { functions: new FunctionRegistry(), procedures: new Procedures() }

const SEEDS = [
  PEOPLE,
  ...Object.values(FORMS).flatMap((forms) => forms.map(([text]) => text)),
  'CREATE CONSTRAINT c IF NOT EXISTS FOR ()-[r:T]-() REQUIRE (r.a, r.b) IS RELATIONSHIP KEY',
  'CREATE FULLTEXT INDEX i FOR (n:A|B) ON EACH [n.a, n.b] OPTIONS {indexConfig: {}}',
  'CREATE EDGE TYPE T (a LIST<INT> NOT NULL DEFAULT [1]) FROM A, B TO C ALLOW ADDITIONAL PROPERTIES',
  'ALTER NODE TYPE A ADD b STRING, DROP c',
  'SHOW UNIQUE CONSTRAINTS YIELD name AS n ORDER BY n WHERE n > "a" RETURN n',
  "EXPLAIN LOAD CSV WITH HEADERS FROM 'a' AS row FIELDTERMINATOR ';' MERGE (n {a: row.a}) ON CREATE SET n = row",
  'CALL db.labels() YIELD label AS l WHERE l > "a" RETURN l',
].map((text) => text.match(/\w+|'[^']*'|\s+|./gsu))

const token = fc.oneof(
  { arbitrary: fc.constantFrom(...new Set(SEEDS.flat())), weight: 9 },
  fc.string({ unit: 'binary', maxLength: 3 }),
)

/** Puts new tokens, or a run of another query's, in place of a few. */
const edit = fc.record({
  position: fc.nat(),
  removed: fc.nat(4),
  added: fc.oneof(
    fc.array(token, { maxLength: 2 }),
    fc.tuple(fc.constantFrom(...SEEDS), fc.nat(40), fc.nat(20)).map(([seed, at, count]) => seed.slice(at, at + count)),
  ),
})

const mutant = fc
  .tuple(fc.constantFrom(...SEEDS), fc.array(edit, { minLength: 1, maxLength: 2 }))
  .map(([seed, edits]) =>
    edits
      .reduce(
        (tokens, { position, removed, added }) => tokens.toSpliced(position % (tokens.length + 1), removed, ...added),
        seed,
      )
      .join(''),
  )

test('any text gives a statement, or a Cypher error that points into it', () => {
  let accepted = 0
  const property = fc.property(mutant, (text) => {
    try {
      check(parse(text), catalog)
      accepted++
    } catch (thrown) {
      if (!(thrown instanceof WeftError)) throw thrown
      const { code, phase, line } = locate(thrown, text)
      expect([code, phase, line >= 1]).toEqual(['CYPHER_ERROR', 'compile', true])
    }
  })
  fc.assert(property, { seed: 1, numRuns: 20_000 })
  expect(accepted).toBeGreaterThan(1000)
})

test('a script of statements splits back into them', () => {
  const statements = fc.array(fc.constantFrom(...SEEDS.map((tokens) => tokens.join('').trim().replace(/;$/, ''))))
  const property = fc.property(statements, fc.constantFrom(';', ";// it's\n", ';/*;"*/;'), (texts, separator) => {
    expect(splitScript(texts.join(separator)).map(({ text }) => text)).toEqual(texts)
  })
  fc.assert(property, { seed: 1 })
})
