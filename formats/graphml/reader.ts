import { SaxesParser, type SaxesTagPlain } from 'saxes'
import { quote } from '../../core/arguments.ts'
import type { EntityKind } from '../../core/entities.ts'
import { messageOf, WeftError } from '../../core/errors.ts'
import { KeyTable } from '../../core/key-table.ts'
import type { Value } from '../../core/values.ts'
import { textOf } from '../decode.ts'
import type { BadItem, GraphFile, Item, Setting } from '../import/item.ts'
import { badFile, type Source } from '../source.ts'
import { describeType, type FieldType, labelsIn, readTyped, typeNamed } from '../typed-text.ts'

interface Key {
  readonly name: string
  readonly owner: string
  /** APOC declares a key once for each type that it has. */
  readonly types: FieldType[]
  /** Whether our export declared it as a property, whatever its name. */
  readonly isProperty: boolean
  /** Whether it holds yEd's drawing instructions, of which only the caption is data. */
  readonly isDrawing: boolean
  fallback?: string
}

interface Element {
  readonly kind: EntityKind
  readonly line: number
  readonly attributes: Record<string, string>
  readonly data: Map<Key, string>
}

const LABEL_KEYS = { node: ['labels', 'labelV'], edge: ['labelE', 'label'] }

/** GraphML as NetworkX, TinkerPop, APOC, Gephi, yEd and Weft write it. Nested graphs are read as one. */
export class GraphmlFile implements GraphFile {
  readonly format = 'graphml'
  readonly isTable = false
  readonly namesEnds = false
  readonly holds = { node: true, edge: true }
  readonly types = new Map<string, string>()
  readonly notes = new Set<string>()
  readonly name: string
  mayHaveLabelKey = true
  /** NetworkX numbers the edges of each pair of nodes from 0, which makes no ids. */
  #edgeIdsRepeat = false

  constructor(
    private readonly source: Source,
    private readonly setting: Setting,
  ) {
    this.name = source.name
  }

  async *items(kind: EntityKind): AsyncIterable<Item[]> {
    const items: Item[] = []
    const edgeIds = new KeyTable()
    const parser = elementParser(this.name, (element, keys) => {
      if (element.kind === 'bad') return void (kind === 'edge' && items.push(element))
      if (element.kind === kind) return void items.push(this.#item(element, keys))
      const { id } = element.attributes
      const known = edgeIds.size
      if (kind === 'node' && id && edgeIds.addText(id) < known) this.#edgeIdsRepeat = true
    })
    const write = (text: string | null) => {
      try {
        parser.write(text)
      } catch (error) {
        if (error instanceof WeftError) throw error
        throw badFile(this.name, parser.line, `This is not valid XML: ${messageOf(error).replace(/^\d+:\d+: /, '')}`)
      }
      return items.splice(0)
    }
    const decoding = { encoding: this.setting.options.encoding, note: (note: string) => this.notes.add(note) }
    let started = false
    for await (const text of textOf(this.source, decoding)) {
      // XML forbids a blank line before its declaration, and people leave one.
      yield write(started ? text : text.replace(/^(\s+)<\?xml[^>]*>/, '$1'))
      started = true
    }
    yield write(null)
  }

  #item({ kind, line, attributes, data }: Element, keys: Map<string, Key>): Item {
    for (const key of keys.values()) {
      const applies = key.fallback !== undefined && (key.owner === kind || key.owner === 'all')
      if (applies && !data.has(key)) data.set(key, key.fallback as string)
    }
    let label: string | undefined = attributes[kind === 'node' ? 'labels' : 'label']
    const properties = new Map<string, Value>()
    for (const [{ name, types, isProperty, isDrawing }, text] of data) {
      if (isProperty) this.mayHaveLabelKey = false
      if (!isProperty && LABEL_KEYS[kind].includes(name)) label = text.trim()
      else if (text.trim() !== '' || (!isDrawing && (types.includes('string') || types.includes('bytes')))) {
        const value = types.map((type) => readTyped(type, text)).find((read) => read !== undefined)
        if (value === undefined) {
          const problem = `${quote(text)} is not ${types.map(describeType).join(' or ')}.`
          return { kind: 'bad', line, column: name, value: text, problem }
        }
        properties.set(name, value)
        if (!this.types.has(name)) this.types.set(name, types.join(' or '))
      }
    }
    const names = [...properties.keys()]
    const values = [...properties.values()]
    const { id = '', source = '', target = '' } = attributes
    if (kind === 'node')
      return { kind, line, id, labels: label === undefined ? label : labelsOf(label), keys: names, values }
    return {
      kind,
      line,
      id: this.#edgeIdsRepeat ? undefined : id || undefined,
      type: (label?.startsWith('["') ? labelsIn(label)[0] : label) || undefined,
      from: { id: source, column: 'source' },
      to: { id: target, column: 'target' },
      keys: names,
      values,
    }
  }
}

/** TinkerPop writes `Person::Author`. */
function labelsOf(text: string): string[] {
  return text.includes('::') && /^\w/.test(text) ? text.split('::') : labelsIn(text)
}

/** Hands over each node and edge at its closing tag. It never reads a DTD, so no entity can reach a file or a URL. */
function elementParser(file: string, take: (element: Element | BadItem, keys: Map<string, Key>) => void): SaxesParser {
  const parser = new SaxesParser()
  const keys = new Map<string, Key>()
  const open: (Element | undefined)[] = []
  let lastKey: Key | undefined
  let data: { key: Key | undefined; text: string; isWanted: boolean; depth: number } | undefined
  let isRoot = true
  const localName = ({ name }: SaxesTagPlain) => name.slice(name.indexOf(':') + 1)
  const addText = (text: string) => {
    if (data?.isWanted) data.text += text
  }
  parser.on('text', addText)
  parser.on('cdata', addText)
  parser.on('opentag', (tag) => {
    const name = localName(tag)
    const { attributes } = tag
    const { line } = parser
    if (isRoot && name !== 'graphml')
      throw badFile(file, line, `This is XML but not GraphML: it starts with <${tag.name}>.`)
    isRoot = false
    if (data) {
      data.depth++
      if (data.key?.isDrawing) data.isWanted = /^(Node|Edge)Label$/.test(name) && data.text === ''
    } else if (name === 'key') lastKey = declare(keys, attributes)
    else if (name === 'node' || name === 'edge') open.push({ kind: name, line, attributes, data: new Map() })
    else if (name === 'graph' || name === 'port') open.push(undefined)
    else if (name === 'hyperedge')
      take({ kind: 'bad', line, problem: 'Weft has no hyperedges. Make it a node with an edge to each end.' }, keys)
    else if (name === 'data' || name === 'default') {
      const owned = keys.get(`${open.at(-1)?.kind} ${attributes.key}`) ?? keys.get(`all ${attributes.key}`)
      const key = name === 'default' ? lastKey : (owned ?? declare(keys, { id: attributes.key }))
      data = { key, text: '', isWanted: !key?.isDrawing, depth: 0 }
    }
  })
  parser.on('closetag', (tag) => {
    const name = localName(tag)
    if (data && data.depth-- > 0) data.isWanted &&= !data.key?.isDrawing
    else if (data) {
      if (data.key && name === 'default') data.key.fallback = data.text
      else if (data.key) open.at(-1)?.data.set(data.key, data.key.isDrawing ? data.text.trim() : data.text)
      data = undefined
    } else if (['node', 'edge', 'graph', 'port'].includes(name)) {
      const element = open.pop()
      if (element) take(element, keys)
    }
  })
  return parser
}

const TYPE_ORDER = ['integer', 'float', 'boolean']

function declare(keys: Map<string, Key>, attributes: Record<string, string>): Key {
  const { id, for: owner = 'all', 'attr.list': listed, 'weft:type': ours } = attributes
  const type = typeNamed(ours ?? (listed ? `${listed}[]` : (attributes['attr.type'] ?? ''))) ?? 'string'
  const isDrawing = 'yfiles.type' in attributes
  const name = isDrawing ? 'caption' : (attributes['attr.name'] ?? id)
  const key = keys.get(`${owner} ${id}`) ?? { name, owner, types: [], isProperty: ours !== undefined, isDrawing }
  key.types.push(type)
  const rank = (each: string) => (TYPE_ORDER.includes(each) ? TYPE_ORDER.indexOf(each) : each === 'string' ? 4 : 3)
  key.types.sort((a, b) => rank(a) - rank(b))
  keys.set(`${owner} ${id}`, key)
  return key
}
