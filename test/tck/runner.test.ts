import { expect, test } from 'vitest'
import { openSession } from './embedded-driver.js'
import { scenariosOf } from './scenarios.js'
import { runScenario } from './steps.js'

// The TCK's verdict is worth only as much as its runner's ability to fail.

function run(query, ...steps) {
  const lines = ['Feature: F', 'Scenario: S', 'Given any graph', 'When executing query:', '"""', query, '"""', ...steps]
  return runScenario(scenariosOf('area/F.feature', lines.join('\n'))[0], openSession)
}

const ANY_ORDER = 'Then the result should be, in any order:'

test.each([
  ['RETURN 1 AS x', `${ANY_ORDER}\n| x |\n| 1 |`, '| 1 |', '| 1.0 |'],
  ['RETURN 1 AS x', `${ANY_ORDER}\n| x |\n| 1 |`, '| x |', '| y |'],
  ['UNWIND [1, 1] AS x RETURN x', `${ANY_ORDER}\n| x |\n| 1 |\n| 1 |`, '\n| 1 |', ''],
  ['UNWIND [1, 2] AS x RETURN x', `${ANY_ORDER}\n| x |\n| 2 |\n| 1 |`, 'any ', ''],
  ['RETURN [1, 2] AS x', `${ANY_ORDER}\n| x |\n| [1, 2] |`, '1, 2', '2, 1'],
  [
    'CREATE x = (:A)-[:T {k: 1}]->() RETURN x',
    `${ANY_ORDER}\n| x |\n| <(:A)-[:T {k: 1}]->()> |`,
    '-[:T {k: 1}]->',
    '<-[:T {k: 1}]-',
  ],
  [
    'CREATE (:A {k: 1}), (:A)',
    'Then the side effects should be:\n| +nodes | 2 |\n| +labels | 1 |\n| +properties | 1 |',
    '+labels | 1',
    '+labels | 2',
  ],
  ['RETURN x', 'Then a SyntaxError should be raised at compile time: UndefinedVariable', 'Syntax', 'Type'],
  ['RETURN x', 'Then a SyntaxError should be raised at compile time: UndefinedVariable', 'compile time', 'runtime'],
  ['RETURN x', 'Then a SyntaxError should be raised at compile time: UndefinedVariable', 'Undefined', 'Other'],
  [
    'RETURN x',
    'Then a SyntaxError should be raised at compile time: UndefinedVariable',
    /a Syntax.*/,
    'no side effects',
  ],
  ['RETURN 1', 'Then no side effects', 'no side effects', 'something unheard of'],
])('%s passes with %j, and fails with %s changed to %j', async (query, expectation, right, wrong) => {
  expect(await run(query, expectation)).toBeUndefined()
  expect(await run(query, expectation.replace(right, wrong))).toContain(query)
})
