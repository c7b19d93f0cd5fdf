import fc from 'fast-check'
import { FORMS, PEOPLE } from '../../cypher/syntax-forms.js'
import { textChanges } from '../mutations.js'
import { ODD_LITERALS, outcomeOfQuery } from '../queries.js'

const SAMPLES = [
  PEOPLE,
  ...Object.values(FORMS).flatMap((forms) => forms.map(([text]) => text)),
  'CREATE CONSTRAINT c IF NOT EXISTS FOR ()-[r:T]-() REQUIRE (r.a, r.b) IS RELATIONSHIP KEY',
  'CREATE FULLTEXT INDEX i FOR (n:A|B) ON EACH [n.a, n.b] OPTIONS {indexConfig: {}}',
  'CREATE EDGE TYPE T (a LIST<INT> NOT NULL DEFAULT [1]) FROM A, B TO C ALLOW ADDITIONAL PROPERTIES',
  'ALTER NODE TYPE A ADD b STRING, DROP c',
  'SHOW UNIQUE CONSTRAINTS YIELD name AS n ORDER BY n WHERE n > "a" RETURN n',
  "EXPLAIN LOAD CSV WITH HEADERS FROM 'a' AS row FIELDTERMINATOR ';' MERGE (n {a: row.a}) ON CREATE SET n = row",
  'CALL db.labels() YIELD label AS l WHERE l > "a" RETURN l',
]

export const inputs = fc
  .tuple(fc.noBias(fc.constantFrom(...SAMPLES)), textChanges(SAMPLES, ODD_LITERALS))
  .map(([text, change]) => change(text))

export const attempt = outcomeOfQuery
