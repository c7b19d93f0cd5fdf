import { quote } from '../../../core/arguments.ts'
import { longerThan } from '../../../core/bytes.ts'
import { LIMITS, overLimit } from '../../../core/limits.ts'
import { syntaxError, unsupported } from '../errors.ts'
import { parseQuery } from './clauses.ts'
import { parseCommand } from './commands.ts'
import { Cursor } from './cursor.ts'
import { END, NUMBER } from './lexer.ts'
import { parseExpression } from './operators.ts'
import { parseShow, parseTransactions } from './show.ts'
import type { StatementSyntax } from './syntax.ts'

/** Reads one statement. Its errors point into `text`: see `locate`. `onToken` may stop it by a throw. */
export function parse(text: string, onToken?: () => void): StatementSyntax {
  if (longerThan(text, LIMITS.queryBytes)) throw overLimit("The query's text", 'queryBytes')
  const cursor = cursorOver(text)
  cursor.onToken = onToken
  let mode: StatementSyntax['mode'] = 'run'
  for (let word = parsePrefix(cursor); word; word = parsePrefix(cursor)) {
    // With both, the one that changes nothing wins.
    if (word === 'EXPLAIN') mode = 'explain'
    else if (word === 'PROFILE' && mode === 'run') mode = 'profile'
  }
  const body = parseTransactions(cursor) ?? parseShow(cursor) ?? parseCommand(cursor) ?? parseQuery(cursor)
  const ended = cursor.key === ';'
  while (cursor.key === ';') cursor.next()
  if (cursor.key === END) return { mode, body }
  if (!ended) throw cursor.unexpected('the end of the query')
  throw syntaxError('UnexpectedSyntax', 'A query is one statement. Run several as a script, with db.script.', cursor.at)
}

export function cursorOver(text: string): Cursor {
  return new Cursor(text, { expression: parseExpression, query: parseQuery })
}

/** These choose among Neo4j's planners and runtimes, and never change a result. */
const TUNING_OPTIONS = [
  'RUNTIME',
  'PLANNER',
  'REPLAN',
  'CONNECTCOMPONENTSPLANNER',
  'EXPRESSIONENGINE',
  'INFERSCHEMAPARTS',
]

function parsePrefix(cursor: Cursor): string | undefined {
  const word = cursor.acceptAny('EXPLAIN', 'PROFILE', 'CYPHER')
  if (word !== 'CYPHER') return word
  if (cursor.key === NUMBER) {
    if (cursor.text !== '5' && cursor.text !== '25') {
      throw unsupported(`the Cypher version ${quote(cursor.text)}`, 'Write CYPHER 5, or leave it out.', cursor.at)
    }
    cursor.next()
  }
  while (cursor.peek(1) === '=') {
    if (!cursor.acceptAny(...TUNING_OPTIONS)) {
      throw unsupported(`the query option ${quote(cursor.text)}`, 'Leave it out.', cursor.at)
    }
    cursor.next()
    cursor.name("the option's value")
  }
  return word
}
