import { describe, expect, test } from 'vitest'
import { open } from '../../index.ts'

const db = await open()

const errorOf = (text) =>
  db.query(text).then(
    () => expect.unreachable('the query ran'),
    (error) => error,
  )

/** In each query, § stands before the place that the error must point to. */
const REFUSALS = {
  UnexpectedSyntax: [
    ['§', /Expected a clause.*end of the query/],
    ['§MACTH (n) RETURN n', /Did you mean MATCH\?/],
    ['MATCH (n) §RETRUN n', /Did you mean RETURN\?/],
    ['MATCH (n) §WHER n.x RETURN n', /Did you mean WHERE\?/],
    ['MATCH (n) WHERE §RETURN n', /Expected an expression/],
    ['MATCH (n:Person §RETURN n', /'\)'/],
    ['MATCH §n RETURN n', /in parentheses/],
    ['MATCH (a)-§>(b) RETURN a', /-->/],
    ['MATCH (a) §(b) RETURN a', /a comma/],
    ['MATCH (n) RETURN n ORDER §n.x', /Expected BY/],
    ['UNWIND [1] AS x §WHERE x > 0 RETURN x', /FILTER/],
    ["RETURN §'open", /never closed/],
    ['RETURN 1 §/* open', /never closed/],
    ['RETURN [1, 2§', /',' or '\]'/],
    ["RETURN {§'a': 1}", /backticks/],
    ['RETURN {§name}', /\$name/],
    ['RETURN 1 =§= 1', /one '='/],
    ['RETURN CASE WHEN true THEN 1§', /WHEN, ELSE or END/],
    ['RETURN 1 IS :: §STRNG', /Did you mean STRING\?/],
    ["MATCH (n) WHERE n.x §LIKE 'a%' RETURN n", /STARTS WITH/],
    ['RETURN 1 LIMIT 1 §SKIP 1', /SKIP, LIMIT/],
    ['RETURN 1; §RETURN 2', /script/],
    ['MATCH (n) SET n.x §+= 1', /n\.p = n\.p \+ 1/],
    ['MERGE (a)§, (b)', /one pattern/],
    ['MATCH (n:$§label) RETURN n', /\$\(\$name\)/],
    ['MATCH (n) RETURN §(n)-->()', /EXISTS/],
    ['MATCH (n) RETURN §size((n)-->())', /COUNT/],
    ['MATCH (n) WHERE (n)-->§+() RETURN n', /EXISTS/],
    ['CREATE §CONSTRANT FOR (n:A) REQUIRE n.x IS UNIQUE', /Did you mean CONSTRAINT\?/],
    ['CREATE CONSTRAINT FOR (n:A) REQUIRE n.x IS §RELATIONSHIP KEY', /for a node/],
    ['CREATE TEXT INDEX §FOR (n:A) ON (n.x, n.y)', /one property/],
  ],
  InvalidNumberLiteral: [
    ['RETURN §012', /0o17/],
    ['RETURN §1_', /not a number/],
  ],
  IntegerOverflow: [[`RETURN §${'9'.repeat(400)}`, /64-bit/]],
  InvalidUnicodeCharacter: [['RETURN §“a”', /straight quotes/]],
  InvalidUnicodeLiteral: [["RETURN 'C:§\\users'", /hexadecimal/]],
  InvalidRelationshipPattern: [
    ['MATCH ()-[*1..§$n]->() RETURN 1', /parameters/],
    ['MATCH ()-[:§A:B]->() RETURN 1', /A\|B/],
  ],
  InvalidQuantifier: [
    ['MATCH ()-->§{3,2}() RETURN 1', /bound/],
    ['MATCH (§(a)-->+(b))+ RETURN 1', /no other/],
  ],
  UndefinedVariable: [
    ['MATCH (person) RETURN §persno', /Did you mean 'person'\?/],
    ['MATCH (a), (b) WITH a RETURN §b', /out of scope/],
    ['MATCH (a) CALL { RETURN §a.x AS x } RETURN x', /imports/],
    ['MATCH (a), (b) CALL { WITH a RETURN §b.x AS x } RETURN x', /imports/],
    ['MATCH (a) CALL { WITH a WITH 1 AS one RETURN §a.x AS x } RETURN x', /out of scope/],
    ['MATCH (a) WHERE EXISTS { (a)-->(b) } RETURN §b', /not defined/],
    ['FOREACH (x IN [1] | CREATE (n)) RETURN §n', /not defined/],
    ['MATCH (a) WHERE (a)-->(§b) RETURN a', /EXISTS/],
    ['MATCH (a) RETURN DISTINCT a.x ORDER BY §a.y', /DISTINCT/],
    ['MATCH (a) USING SCAN §b:A RETURN a', /not defined/],
    ['CALL db.labels() YIELD §lable RETURN 1', /Did you mean 'label'\?/],
    ['CREATE INDEX FOR (n:A) ON (§m.x)', /variable/],
  ],
  VariableAlreadyBound: [
    ['WITH 1 AS x UNWIND [1] AS §x RETURN x', /already/],
    ['MATCH (a) §CALL (a) { RETURN a } RETURN 1', /another name/],
    ['MATCH (a) MATCH ((§a)-->(b))+ RETURN 1', /quantified/],
    ['MATCH (a) CREATE (§a:A)', /SET/],
  ],
  VariableTypeConflict: [
    ['MATCH ((a)-->(b))+ (§a) RETURN 1', /LIST/],
    ['MATCH ()-[r]->() MATCH ()-[§r*]->() RETURN 1', /LIST/],
  ],
  InvalidArgumentType: [
    ['RETURN toUpper(§1)', /must be STRING, but is INTEGER/],
    ["RETURN 2 * §'a'", /operand of '\*'/],
    ['MATCH (n) WHERE §1 + 1 RETURN n', /BOOLEAN/],
    ['MATCH ()-[r]->() SET §r:A', /NODE/],
    ['MATCH (n) WITH collect(n) AS ns DELETE §ns', /LIST/],
  ],
  InvalidNumberOfArguments: [["RETURN §left('a')", /takes 2 arguments, but has 1/]],
  UnknownFunction: [
    ["RETURN §toUper('a')", /Did you mean 'toUpper'\?/],
    ["RETURN §len('a')", /size/],
    ['RETURN §apoc.coll.flatten([1])', /APOC/],
    ['RETURN §db.labels()', /CALL/],
  ],
  ProcedureNotFound: [
    ['§CALL db.lables()', /db\.labels/],
    ['§CALL db.indexes()', /SHOW INDEXES/],
  ],
  InvalidAggregation: [
    ['MATCH (n) WHERE §count(n) > 1 RETURN n', /WITH/],
    ['MATCH (n) SET n.x = §sum(1)', /sum/],
    ['RETURN §abs(DISTINCT 1)', /DISTINCT/],
    ['MATCH (n) RETURN n.x, count(*) GROUP BY §1', /number/],
  ],
  AmbiguousAggregationExpression: [
    ['MATCH (n) RETURN §n.y, count(*) GROUP BY n.x', /grouping key/],
    ['MATCH (n) RETURN count(*) + COUNT { (§n)-->() }', /grouping key/],
  ],
  NonConstantExpression: [
    ['UNWIND [1] AS x RETURN 1 AS y LIMIT §y', /parameter/],
    ['RETURN 1 SKIP §COUNT { () }', /the graph/],
  ],
  NoExpressionAlias: [['CALL { RETURN §1 } RETURN 2', /AS/]],
  InvalidLabelExpression: [['CREATE (:§A|B)', /not written/]],
  InvalidPropertyType: [['CREATE NODE TYPE A (x §NODE)', /NODE/]],
  InvalidClauseComposition: [
    ['§MATCH (n)', /RETURN/],
    ['RETURN 1 §RETURN 2', /WITH/],
    ['FOREACH (x IN [1] | §MATCH (n) SET n.x = x)', /UNWIND/],
    ['RETURN §COUNT { CREATE () }', /only read/],
    ['RETURN §COLLECT { RETURN 1, 2 }', /one column/],
    ['CALL { §CALL { CREATE () } IN TRANSACTIONS }', /subquery/],
  ],
  UnsupportedFeature: [
    ['§USE other MATCH (n) RETURN n', /USE/],
    ['§CREATE DATABASE other', /CREATE DATABASE/],
    ['§GRANT ROLE a TO b', /GRANT/],
    ['§SHOW DATABASES YIELD name', /SHOW DATABASES\./],
    ['§CREATE LOOKUP INDEX FOR (n) ON EACH labels(n)', /LOOKUP/],
    ["§USING PERIODIC COMMIT LOAD CSV FROM 'a' AS row CREATE ()", /IN TRANSACTIONS/],
    ['CALL { CREATE () } §IN 4 CONCURRENT TRANSACTIONS', /CONCURRENT/],
    ['CALL { CREATE () } §IN TRANSACTIONS ON ERROR CONTINUE', /ON ERROR CONTINUE/],
    ['MATCH §REPEATABLE ELEMENTS (a)-->(b) RETURN a', /REPEATABLE/],
    ['MATCH §ACYCLIC (a)-->+(b) RETURN a', /ACYCLIC/],
    ['RETURN §filter(x IN [1] WHERE x > 0)', /comprehension/],
    ['CYPHER §3.5 RETURN 1', /3\.5/],
    ['DROP INDEX §ON :A(x)', /SHOW INDEXES/],
  ],
}

describe.each(Object.entries(REFUSALS))('%s', (detail, cases) => {
  test.each(cases)('%s', async (marked, message) => {
    const error = await errorOf(marked.replace('§', ''))
    expect(error).toMatchObject({
      code: 'CYPHER_ERROR',
      phase: 'compile',
      detail,
      line: 1,
      column: marked.indexOf('§') + 1,
    })
    expect(error.message.split('\n')[0]).toMatch(message)
  })
})

test('an error shows its line, with a caret under the place, and counts columns in characters', async () => {
  const error = await errorOf("MATCH (n)\r\n\tWHERE n.x = '😀' AND m.y\nRETURN n")
  expect(error).toMatchObject({ type: 'SyntaxError', line: 2, column: 22 })
  expect(error.message.split('\n').slice(1)).toEqual(["   WHERE n.x = '😀' AND m.y", `${' '.repeat(23)}^`])
})

test('an excerpt is short, and holds no control characters', async () => {
  const error = await errorOf(`RETURN '${'a'.repeat(5000)}\x1b[2J\u202e' + nope + '${'b'.repeat(5000)}'`)
  const [, line, caret] = error.message.split('\n')
  expect(line).toContain("\\u001b[2J\\u202e' + nope")
  expect(line.length).toBeLessThan(160)
  expect(line.indexOf('nope')).toBe(caret.indexOf('^'))
})
