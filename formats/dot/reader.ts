import type { EntityKind } from '../../core/entities.ts'
import type { Value } from '../../core/values.ts'
import { Profile } from '../csv/inference.ts'
import { wholeText } from '../decode.ts'
import type { GraphFile, Item, Setting } from '../import/item.ts'
import type { Source } from '../source.ts'
import { type FieldType, readTyped } from '../typed-text.ts'
import { DotGraph, type DotNode } from './parser.ts'

const ENTITIES: Record<string, string> = { '&amp;': '&', '&lt;': '<', '&gt;': '>', '&quot;': '"' }

/** Graphviz's language. A later statement may add to any node, so the file is held in memory. */
export class DotFile implements GraphFile {
  readonly format = 'dot'
  readonly isTable = false
  readonly namesEnds = false
  readonly mayHaveLabelKey = false
  readonly holds = { node: true, edge: true }
  readonly types = new Map<string, FieldType>()

  private constructor(
    readonly name: string,
    readonly notes: Set<string>,
    private readonly graph: DotGraph,
  ) {
    // DOT has only text, so each attribute gets the type that a column of its values would.
    const profiles = new Map<string, Profile>()
    const textKeys = new Set(['label'])
    for (const { line, attributes } of [...graph.nodes.values(), ...graph.edges]) {
      for (const [key, text] of attributes) {
        const meant = meaningOf(key, text)
        if (meant === '') attributes.delete(key)
        else {
          attributes.set(key, meant)
          profiles.set(key, profiles.get(key) ?? new Profile())
          profiles.get(key)?.add(meant, line)
          // A comma parts coordinates here.
          if (meant.includes(',')) textKeys.add(key)
        }
      }
    }
    for (const [key, profile] of profiles)
      this.types.set(key, textKeys.has(key) ? 'string' : profile.verdict({}, ',').type)
  }

  static async read(source: Source, { options }: Setting): Promise<DotFile> {
    const notes = new Set<string>()
    const text = await wholeText(source, { encoding: options.encoding, note: (note) => notes.add(note) })
    return new DotFile(source.name, notes, new DotGraph(text, source.name))
  }

  async *items(kind: EntityKind): AsyncIterable<Item[]> {
    const { nodes, edges } = this.graph
    if (kind === 'node') yield Array.from(nodes, ([id, node]) => ({ kind, id, ...this.#properties(node) }))
    else {
      const end = (id: string) => ({ id, column: '' })
      yield edges.map((edge) => ({ kind, from: end(edge.from), to: end(edge.to), ...this.#properties(edge) }))
    }
  }

  #properties({ line, attributes }: DotNode): { line: number; keys: string[]; values: Value[] } {
    const values = Array.from(attributes, ([key, text]) => readTyped(this.types.get(key) ?? 'string', text) ?? text)
    return { line, keys: [...attributes.keys()], values }
  }
}

/** What Graphviz would show. `\N`, the default label, is the node's own id and so says nothing. */
function meaningOf(key: string, text: string): string {
  if (!/(label|tooltip)$/.test(key)) return text
  if (text === '\\N') return ''
  return text.replace(/\\[nlr\\]|&\w+;/g, (found) =>
    found[0] === '&' ? (ENTITIES[found] ?? found) : found === '\\\\' ? '\\' : '\n',
  )
}
