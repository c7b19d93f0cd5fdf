import { quote } from '../../core/arguments.ts'
import { LIMITS } from '../../core/limits.ts'
import { badFile, countLineBreaks } from '../source.ts'

// The grammar is at graphviz.org/doc/info/lang.html.

export type Attributes = Map<string, string>

export interface DotNode {
  readonly line: number
  readonly attributes: Attributes
}

export interface DotEdge extends DotNode {
  readonly from: string
  readonly to: string
}

interface Token {
  /** A mark, a keyword in lower case, 'id', or '' at the end. */
  readonly kind: string
  readonly text: string
  readonly line: number
}

const IGNORED = /\s+|\/\/.*|\/\*[\s\S]*?\*\/|^#.*/my
const TOKEN = /(->|--|[{}[\];,=:+])|"([^"\\]*(?:\\.[^"\\]*)*)"|-?(?:\.\d+|\d+\.?\d*)|[\w\x80-\uffff]+/sy
const KEYWORD = /^(strict|graph|digraph|subgraph|node|edge)$/i

function* tokensOf(text: string, file: string): Generator<Token, never> {
  let line = 1
  for (let at = 0; at < text.length; ) {
    IGNORED.lastIndex = TOKEN.lastIndex = at
    const ignored = IGNORED.exec(text)?.[0]
    const html = text[at] === '<' ? htmlAt(text, at) : undefined
    const [written, mark, quoted] = ignored ? [ignored] : html ? [html] : (TOKEN.exec(text) ?? [])
    if (!written)
      throw badFile(file, line, `This is not valid DOT: ${quote(text[at])} is out of place, or never closed.`)
    if (html) yield { kind: 'id', text: html.slice(1, -1), line }
    else if (quoted !== undefined) yield { kind: 'id', text: quoted.replace(/\\(\r\n|.)/gs, unescaped), line }
    else if (!ignored)
      yield { kind: mark ?? (KEYWORD.test(written) ? written.toLowerCase() : 'id'), text: written, line }
    line += countLineBreaks(written)
    at += written.length
  }
  while (true) yield { kind: '', text: '', line }
}

/** The language has two escapes. Any other is for the attribute to interpret. */
function unescaped(found: string, character: string): string {
  return character === '"' ? character : /[\r\n]/.test(character) ? '' : found
}

function htmlAt(text: string, start: number): string | undefined {
  for (let at = start, depth = 0; at < text.length; at++) {
    if (text[at] === '<') depth++
    else if (text[at] === '>' && --depth === 0) return text.slice(start, at + 1)
  }
  return undefined
}

/** The nodes and edges of a DOT file, each with the defaults that were in force where it first appeared. */
export class DotGraph {
  readonly nodes = new Map<string, DotNode>()
  readonly edges: DotEdge[] = []
  readonly #tokens: Generator<Token, never>
  #token: Token
  /** In a strict graph, which has at most one edge between two nodes. */
  #edgesByEnds: Map<string, DotEdge> | undefined
  #isDirected = true

  /** Throws BAD_FILE. */
  constructor(
    text: string,
    private readonly file: string,
  ) {
    this.#tokens = tokensOf(text, file)
    this.#token = this.#tokens.next().value
    do {
      this.#edgesByEnds = this.#accept('strict') ? new Map() : undefined
      this.#isDirected = !this.#accept('graph')
      if (this.#isDirected) this.#expect('digraph')
      if (this.#token.kind === 'id') this.#id()
      this.#block({ node: new Map(), edge: new Map() }, 0)
    } while (this.#token.kind !== '')
  }

  /** Returns the nodes that it names. */
  #block(outer: Record<'node' | 'edge', Attributes>, depth: number): string[] {
    if (depth > LIMITS.valueNesting) throw badFile(this.file, this.#token.line, 'Its subgraphs are nested too deeply.')
    const defaults = { node: new Map(outer.node), edge: new Map(outer.edge) }
    const named = new Set<string>()
    const operand = (): string[] => {
      const { line, kind } = this.#token
      if (this.#accept('subgraph') && this.#token.kind === 'id') this.#id()
      if (kind === 'subgraph' || kind === '{') return this.#block(defaults, depth + 1)
      const ids: string[] = []
      do {
        const id = this.#id()
        // `rankdir = LR` is about the drawing.
        if (this.#accept('=')) {
          this.#id()
          return []
        }
        while (this.#accept(':')) this.#id()
        if (!this.nodes.has(id)) this.nodes.set(id, { line, attributes: new Map(defaults.node) })
        ids.push(id)
      } while (this.#accept(','))
      return ids
    }
    this.#expect('{')
    while (!this.#accept('}')) {
      const { kind, line } = this.#token
      if (this.#accept(';')) continue
      if (this.#accept('graph')) this.#attributes()
      else if (kind === 'node' || kind === 'edge') {
        this.#accept(kind)
        assign(defaults[kind], this.#attributes())
      } else {
        const chain = [operand()]
        while (this.#accept('->') || this.#accept('--')) chain.push(operand())
        for (const id of chain.flat()) named.add(id)
        this.#statement(chain, this.#attributes(), defaults.edge, line)
      }
    }
    return [...named]
  }

  #statement(chain: string[][], own: Attributes, defaults: Attributes, line: number): void {
    if (chain.length === 1) for (const id of chain[0]) assign((this.nodes.get(id) as DotNode).attributes, own)
    for (let at = 1; at < chain.length; at++) {
      for (const from of chain[at - 1]) {
        for (const to of chain[at]) {
          const ends = JSON.stringify(this.#isDirected ? [from, to] : [from, to].sort())
          const present = this.#edgesByEnds?.get(ends)
          const edge = present ?? { line, from, to, attributes: new Map(defaults) }
          assign(edge.attributes, own)
          if (!present) this.edges.push(edge)
          this.#edgesByEnds?.set(ends, edge)
        }
      }
    }
  }

  #attributes(): Attributes {
    const attributes: Attributes = new Map()
    while (this.#accept('[')) {
      while (!this.#accept(']')) {
        const key = this.#id()
        this.#expect('=')
        attributes.set(key, this.#id())
        if (!this.#accept(',')) this.#accept(';')
      }
    }
    return attributes
  }

  #id(): string {
    let id = ''
    do {
      id += this.#token.text
      this.#expect('id', 'a name')
    } while (this.#accept('+'))
    return id
  }

  #accept(kind: string): boolean {
    if (this.#token.kind !== kind) return false
    this.#token = this.#tokens.next().value
    return true
  }

  #expect(kind: string, words = quote(kind)): void {
    const { kind: found, text, line } = this.#token
    const place = found === '' ? 'it ends' : `${quote(text)} is`
    if (!this.#accept(kind))
      throw badFile(this.file, line, `This is not valid DOT: ${words} should come where ${place}.`)
  }
}

function assign(target: Attributes, source: Attributes): void {
  for (const [key, value] of source) target.set(key, value)
}
