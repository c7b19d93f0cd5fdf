// Cypher that parses: every function, procedure and operator, given odd values.
import fc from 'fast-check'
import { open } from '../../../dist/index.js'
import { ODD_LITERALS, outcomeOfQuery } from '../queries.js'

const db = await open()
const namesOf = async (kind) => (await db.query(`SHOW ${kind} YIELD name`)).rows.map(({ name }) => name)
const anyOf = (choices) => fc.noBias(fc.constantFrom(...choices))
const OPERATORS = ['+', '-', '*', '/', '%', '^', '<', '=', '=~', 'IN', 'AND', 'CONTAINS', '||']

const call = (names, form) => anyOf(names).map((name) => (operands) => form(`${name}(${operands.join(', ')})`))
const statement = fc.oneof(
  { arbitrary: call(await namesOf('FUNCTIONS'), (text) => `RETURN ${text}`), weight: 8 },
  { arbitrary: call(await namesOf('PROCEDURES'), (text) => `CALL ${text} YIELD * RETURN 1`), weight: 2 },
  anyOf(OPERATORS).map((operator) => (operands) => `RETURN ${operands.join(` ${operator} `)}`),
  fc.constant(([a, b = '', c = '']) => `SET n.value = ${a}[${b}..${c}]`),
)
const operands = fc.array(anyOf([...ODD_LITERALS, 'n', 'r', 'p']), { minLength: 1, maxLength: 3 })

// Through a list, the values' types are unknown until the query runs.
export const inputs = fc.tuple(statement, operands, fc.boolean()).map(([form, values, hidden]) => {
  const given = hidden ? values.map((_, i) => `v[${i}]`) : values
  return `MATCH p = (n:Admin)-[r:KNOWS]->() WITH *, [${values.join(', ')}, 1, ''] AS v ${form(given)}`
})

export const attempt = outcomeOfQuery
