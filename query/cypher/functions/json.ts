import { quote } from '../../../core/arguments.ts'
import { LIMITS, overLimit } from '../../../core/limits.ts'
import { floatOf, integerOf, isNumeric, MAX_INTEGER, MIN_INTEGER } from '../../../core/values.ts'
import type { Graph } from '../../../materialize/graph.ts'
import { propertiesOf } from '../../values/access.ts'
import { spend } from '../../values/budget.ts'
import { badArgument } from '../../values/errors.ts'
import { EdgeRef, isQueryList, isQueryMap, NodeRef, PathRef, type QueryValue } from '../../values/query-value.ts'
import { textOf } from '../../values/text.ts'
import { contextual, scalar } from './definition.ts'
import { joined } from './strings.ts'

// JSON.parse and JSON.stringify would round 64-bit integers, and turn 1.0 into 1.

/** The fields of the `Node`, `Edge` or `Path` that a program would get. */
function fieldsOf(value: NodeRef | EdgeRef | PathRef, graph: Graph): Record<string, QueryValue> {
  const { nodes, edges } = graph
  if (value instanceof PathRef) {
    return { nodes: value.nodes.map((slot) => new NodeRef(slot)), edges: value.edges.map((slot) => new EdgeRef(slot)) }
  }
  const { slot } = value
  const properties = propertiesOf(value, graph)
  if (value instanceof NodeRef) return { id: nodes.idOf(slot), labels: nodes.labelsOf(slot).names, properties }
  const [, from, to] = edges.endsOf(slot)
  return { id: edges.idOf(slot), type: edges.typeOf(slot).name, from: nodes.idOf(from), to: nodes.idOf(to), properties }
}

function toJson(value: QueryValue, graph: Graph): string {
  spend(1)
  if (value === null || typeof value === 'boolean') return String(value)
  if (isNumeric(value) && Number.isFinite(Number(value))) return textOf(value) as string
  if (isQueryList(value) || value instanceof Uint8Array) {
    return `[${joined(
      Array.from<QueryValue, string>(value, (item) => toJson(item, graph)),
      ',',
    )}]`
  }
  if (isQueryMap(value)) {
    return `{${joined(
      Array.from(value, ([key, item]) => `${JSON.stringify(key)}:${toJson(item, graph)}`),
      ',',
    )}}`
  }
  if (value instanceof NodeRef || value instanceof EdgeRef || value instanceof PathRef) {
    return toJson(new Map(Object.entries(fieldsOf(value, graph))), graph)
  }
  return JSON.stringify(textOf(value))
}

const SPACE = /[ \t\n\r]*/y
const LITERAL = /true|false|null|-?(?:0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?/y

class JsonReader {
  private at = 0

  constructor(private readonly text: string) {}

  readAll(): QueryValue {
    const value = this.value(0)
    if (this.peek() !== undefined) throw this.expected('the end')
    return value
  }

  private value(depth: number): QueryValue {
    spend(1)
    const first = this.peek()
    if (first === '"') return this.string()
    if (first !== '[' && first !== '{') return this.literal()
    if (depth >= LIMITS.valueNesting) throw overLimit("The JSON's nesting", 'valueNesting')
    return first === '['
      ? this.items(']', () => this.value(depth + 1))
      : new Map(this.items('}', () => this.entry(depth)))
  }

  private items<T>(close: string, item: () => T): T[] {
    const items: T[] = []
    this.at++
    if (this.take(close)) return items
    do items.push(item())
    while (this.take(','))
    if (!this.take(close)) throw this.expected(`',' or '${close}'`)
    return items
  }

  private entry(depth: number): [string, QueryValue] {
    if (this.peek() !== '"') throw this.expected('a key in double quotes')
    const key = this.string()
    if (!this.take(':')) throw this.expected("':'")
    return [key, this.value(depth + 1)]
  }

  private string(): string {
    const { text, at } = this
    let end = at + 1
    while (end < text.length && text[end] !== '"') end += text[end] === '\\' ? 2 : 1
    try {
      const value: string = JSON.parse(text.slice(at, end + 1))
      this.at = end + 1
      return value
    } catch {
      throw this.expected('a closed string with valid escapes')
    }
  }

  private literal(): QueryValue {
    LITERAL.lastIndex = this.at
    const match = LITERAL.exec(this.text)
    if (!match) throw this.expected('a value')
    const [word, fraction, exponent] = match
    this.at += word.length
    if (word === 'null') return null
    if (word === 'true' || word === 'false') return word === 'true'
    const integer = fraction || exponent || word.length > 20 ? undefined : BigInt(word)
    if (integer !== undefined && integer >= MIN_INTEGER && integer <= MAX_INTEGER) return integerOf(integer)
    return floatOf(Number(word))
  }

  /** The next character that isn't white space. */
  private peek(): string | undefined {
    SPACE.lastIndex = this.at
    SPACE.test(this.text)
    this.at = SPACE.lastIndex
    return this.text[this.at]
  }

  private take(character: string): boolean {
    const found = this.peek() === character
    if (found) this.at++
    return found
  }

  private expected(what: string): Error {
    const found = this.at < this.text.length ? quote(this.text.slice(this.at, this.at + 20)) : 'the end'
    return badArgument(`The text is not JSON: expected ${what} at character ${this.at + 1}, but found ${found}.`)
  }
}

/** Keeps integers exact and apart from floats. Ignores a byte-order mark. */
export function fromJson(text: string): QueryValue {
  return new JsonReader(text.replace(/^\ufeff/, '')).readAll()
}

export const JSON_FUNCTIONS = [
  contextual('graph', 'toJSON', ['input: ANY'], 'STRING', 'As JSON text.', ({ graph }, value) => toJson(value, graph)),
  scalar('fromJSON', ['input: STRING'], 'ANY', 'The value that a JSON text describes.', fromJson),
]
