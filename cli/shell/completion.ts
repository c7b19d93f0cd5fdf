import type { Session } from '../../formats/cypher/session.ts'
import { RESULT_FORMATS } from '../../formats/results/formats.ts'
import { escapeControls } from '../../formats/results/width.ts'
import { cypherName } from '../../formats/text.ts'
import type { Table } from '../../materialize/table.ts'
import { KEYWORDS } from '../../query/cypher/parse/keywords.ts'
import { SHELL_COMMANDS } from './interpreter.ts'

/** The words that could finish the line, and the end of the line that they would replace. `earlier` lines are pending. */
export function complete(line: string, earlier: string, session: Session): [string[], string] {
  const starting = (words: Iterable<string>, start: string): [string[], string] => [
    [...new Set(words)].filter((word) => word.startsWith(start) && word === escapeControls(word)).sort(),
    start,
  ]
  if (earlier === '' && /^\s*:\w*$/.test(line))
    return starting(
      Object.keys(SHELL_COMMANDS).map((name) => `:${name}`),
      line.trim(),
    )
  if (/^\s*:format\s+\w*$/.test(line)) return starting(RESULT_FORMATS, line.replace(/^.*\s/, ''))

  const { kernel } = session.db
  const { nodes, edges } = session.transaction?.writer.graph ?? kernel.read()
  const [word] = /`[^`]*$|[\p{ID_Continue}]*$/u.exec(line.replace(/`[^`]*`/g, ' ')) as RegExpExecArray
  const before = earlier + line.slice(0, line.length - word.length)
  const bracket = innermostBracket(before)
  const keys = () => [nodes, edges].flatMap(keysOf).map(cypherName)
  if (before.endsWith('$')) return starting(session.params.keys(), word)
  if (/[:|&]$/.test(before) && bracket !== '{') {
    const { all } = (bracket === '[' ? edges : nodes).labels
    return starting(
      all.filter(({ count }) => count > 0).map(({ name }) => cypherName(name)),
      word,
    )
  }
  if (bracket === '{' && /[{,]\s*$/.test(before)) return starting(keys(), word)

  const [dotted] = /[\w.]*$/.exec(line) as RegExpExecArray
  const { functions, procedures } = kernel.engine
  const callable = /\bCALL\s+[\w.]*$/i.test(earlier + line)
    ? procedures.list()
    : functions.list().map(({ definition }) => definition)
  const calls = starting(
    callable.map(({ name }) => `${name}(`),
    dotted,
  )
  if (before.endsWith('.')) return calls[0].length > 0 ? calls : starting(keys(), word)
  if (word === '') return /\bCALL\s+$/i.test(before) ? calls : [[], word]
  const keywords = word === word.toLowerCase() ? KEYWORDS.map((keyword) => keyword.toLowerCase()) : KEYWORDS
  return starting([...keywords, ...calls[0]], word)
}

/** Those that an entity has had. A query that merely names a key makes a column too. */
function keysOf(table: Table): string[] {
  const shapes = new Set(Array.from(table.visible().toArray(), (slot) => table.shapeOf(slot)))
  return [...shapes].flatMap(({ properties }) => properties.map(({ name }) => name))
}

function innermostBracket(text: string): string | undefined {
  const open: string[] = []
  for (const [mark] of text.matchAll(/'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|`[^`]*`|[[\](){}]/g)) {
    if ('[({'.includes(mark)) open.push(mark)
    else if (mark.length === 1) open.pop()
  }
  return open.at(-1)
}
