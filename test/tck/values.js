// Values as the runner compares them, whichever driver they came through. An integer is a bigint, a float a number,
// a list an array and a map a Map. A temporal value is its text, as in the TCK's tables.

export class NodeValue {
  constructor(labels, properties, id) {
    Object.assign(this, { labels, properties, id })
  }
}

export class EdgeValue {
  constructor(type, properties, id) {
    Object.assign(this, { type, properties, id })
  }
}

/** Each step is `{ edge, forward, node }`. */
export class PathValue {
  constructor(start, steps) {
    Object.assign(this, { start, steps })
  }
}

/** One text for each value, so that equal values have equal texts. With `anyOrder`, lists are sorted first. */
export function textOf(value, anyOrder = false) {
  const text = (part) => textOf(part, anyOrder)
  if (typeof value === 'string') return JSON.stringify(value)
  if (typeof value === 'number') return /^-?\d+$/.test(String(value)) ? `${value}.0` : String(value)
  if (Array.isArray(value)) return `[${(anyOrder ? value.map(text).sort() : value.map(text)).join(', ')}]`
  if (value instanceof Map) {
    const entries = [...value].map(([key, item]) => `${text(key)}: ${text(item)}`)
    return `{${entries.sort().join(', ')}}`
  }
  if (value instanceof NodeValue) return `(${value.labels.map(text).sort().join(':')} ${text(value.properties)})`
  if (value instanceof EdgeValue) return `[:${text(value.type)} ${text(value.properties)}]`
  if (value instanceof PathValue) {
    const stepText = ({ edge, forward, node }) => (forward ? `-${text(edge)}->` : `<-${text(edge)}-`) + text(node)
    return `<${text(value.start)}${value.steps.map(stepText).join('')}>`
  }
  return String(value)
}

const TOKEN = /\s*('(?:[^'\\]|\\.)*'|`[^`]*`|-?(?:\d*\.)?\d+(?:[eE][+-]?\d+)?|-?Inf\w*|[\p{L}_][\p{L}\d_]*|\S)/gsu
const CONSTANTS = new Map(
  Object.entries({ null: null, true: true, false: false, NaN, Inf: Infinity, '-Inf': -Infinity }),
)
const ESCAPES = { n: '\n', t: '\t', r: '\r', "'": "'", '\\': '\\' }

/** Reads a cell of one of the TCK's tables. It shares no code with the parser that it helps to test. */
export function parseValue(text) {
  const tokens = [...text.matchAll(TOKEN)].map((match) => match[1])
  let position = 0
  const accept = (token) => tokens[position] === token && ++position > 0
  const expect = (token) => {
    if (!accept(token)) throw new Error(`Expected ${token} in the table's value ${text}`)
  }
  const name = () => tokens[position++].replace(/^`(.*)`$/s, '$1')

  function itemsUntil(closer, item) {
    const items = []
    while (!accept(closer)) {
      if (items.length > 0) expect(',')
      items.push(item())
    }
    return items
  }

  function entry() {
    const key = name()
    expect(':')
    return [key, value()]
  }

  function entity(opener, closer) {
    expect(opener)
    const labels = []
    while (accept(':')) labels.push(name())
    const properties = new Map(accept('{') ? itemsUntil('}', entry) : [])
    expect(closer)
    return opener === '(' ? new NodeValue(labels, properties) : new EdgeValue(labels[0], properties)
  }

  function step() {
    const forward = !accept('<')
    expect('-')
    const edge = entity('[', ']')
    expect('-')
    if (forward) expect('>')
    return { edge, forward, node: entity('(', ')') }
  }

  function value() {
    if (tokens[position] === '(') return entity('(', ')')
    if (tokens[position] === '[' && tokens[position + 1] === ':') return entity('[', ']')
    if (accept('[')) return itemsUntil(']', value)
    if (accept('{')) return new Map(itemsUntil('}', entry))
    if (accept('<')) {
      const path = new PathValue(entity('(', ')'), [])
      while (!accept('>')) path.steps.push(step())
      return path
    }
    const token = tokens[position++]
    if (CONSTANTS.has(token)) return CONSTANTS.get(token)
    if (/^'/.test(token)) return token.slice(1, -1).replace(/\\(.)/gs, (written, char) => ESCAPES[char] ?? written)
    if (/^-?\d+$/.test(token)) return BigInt(token)
    if (Number.isNaN(Number(token))) throw new Error(`Can't read the table's value ${text}`)
    return Number(token)
  }

  const result = value()
  if (position < tokens.length) throw new Error(`Can't read the table's value ${text}`)
  return result
}
