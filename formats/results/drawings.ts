import { WeftError } from '../../core/errors.ts'
import type { Cell, GraphNode } from '../cell.ts'
import { type Contents, subgraphOf } from '../export/contents.ts'
import { graphmlLines } from '../graphml/writer.ts'
import { jsonText, plainText } from '../text.ts'
import type { DrawingFormat } from './formats.ts'
import { escapeControls } from './width.ts'

export const DRAWERS: Record<DrawingFormat, (contents: Contents) => Iterable<string>> = {
  dot: dotLines,
  mermaid: mermaidLines,
  plantuml: plantUmlLines,
  graphml: graphmlLines,
  cytoscape: cytoscapeLines,
}

export function drawRows(rows: Cell[][], format: DrawingFormat): Iterable<string> {
  const subgraph = subgraphOf(rows)
  if (subgraph.hasValues && !subgraph.hasEntities) throw notAGraph(format)
  return DRAWERS[format](subgraph)
}

export function notAGraph(format: string): WeftError {
  const remedy = 'Return whole nodes, edges or paths, as in MATCH p = ()-->() RETURN p, or choose csv or json.'
  return new WeftError(
    'INVALID_ARGUMENT',
    `The format ${format} is for graphs, and this result holds only values. ${remedy}`,
  )
}

const CAPTION_KEYS = ['name', 'title', 'label', 'code', 'id']
const LONGEST_CAPTION = 200

/** What a person would call the node, and then its labels. */
function captionOf({ id, labels, properties }: GraphNode): string[] {
  const name = plainText(CAPTION_KEYS.map((key) => properties.get(key)).find((value) => value !== undefined) ?? id)
  const short = name.length > LONGEST_CAPTION ? `${name.slice(0, LONGEST_CAPTION).toWellFormed()}…` : name
  return [...short.split(/\r?\n/), ...(labels.length > 0 ? [`:${labels.join(':')}`] : [])].map((line) =>
    escapeControls(line),
  )
}

/** The nodes are called n0, n1 and so on, since no two of these languages allow the same ids. */
function* numbered(
  { nodes, edges }: Contents,
  nodeLine: (name: string, node: GraphNode) => string,
  edgeLine: (from: string, to: string, type: string) => string,
): Iterable<string> {
  const names = new Map<string, string>()
  for (const node of nodes()) {
    names.set(node.id, `n${names.size}`)
    yield nodeLine(`n${names.size - 1}`, node)
  }
  for (const { from, to, type } of edges())
    yield edgeLine(names.get(from) as string, names.get(to) as string, escapeControls(type))
}

function* dotLines(contents: Contents): Iterable<string> {
  const escaped = (text: string) => text.replace(/[\\"]/g, '\\$&').replaceAll('&', '&amp;')
  yield 'digraph {\n'
  yield* numbered(
    contents,
    (name, node) =>
      `  ${name} [label="${captionOf(node).map(escaped).join('\\n')}", tooltip="${escaped(escapeControls(node.id))}"];\n`,
    (from, to, type) => `  ${from} -> ${to} [label="${escaped(type)}"];\n`,
  )
  yield '}\n'
}

function* mermaidLines(contents: Contents): Iterable<string> {
  const escaped = (text: string) => text.replace(/["#&<>`|%\\$*]/g, (mark) => `#${mark.charCodeAt(0)};`)
  yield 'flowchart LR\n'
  yield* numbered(
    contents,
    (name, node) => `  ${name}["${captionOf(node).map(escaped).join('<br>') || ' '}"]\n`,
    (from, to, type) => `  ${from} -->|"${escaped(type)}"| ${to}\n`,
  )
}

function* plantUmlLines(contents: Contents): Iterable<string> {
  // Nearly every mark means something to its preprocessor or its markup, if only when doubled.
  const escaped = (text: string) =>
    text.replace(
      /["%$<>&\\~[\]{}|=*#'!@]|([-_/.^])(?=\1)|(?<=([-_/.^]))\2/g,
      (mark) => `<U+${mark.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}>`,
    )
  yield '@startuml\n'
  yield* numbered(
    contents,
    (name, node) => `rectangle "${captionOf(node).map(escaped).join('\\n') || ' '}" as ${name}\n`,
    (from, to, type) => `${from} --> ${to} : ${escaped(type)}\n`,
  )
  yield '@enduml\n'
}

/** Cytoscape gives these keys a meaning, so a property with such a name gets an underscore in front. */
const RESERVED = { node: /^_*(id|source|target|parent|labels)$/, edge: /^_*(id|source|target|type)$/ }

function* cytoscapeLines({ nodes, edges }: Contents): Iterable<string> {
  const element = (own: Record<string, Cell>, properties: ReadonlyMap<string, Cell>, isFirst: boolean) => {
    const reserved = 'source' in own ? RESERVED.edge : RESERVED.node
    const rest = Array.from(properties, ([key, value]) => [reserved.test(key) ? `_${key}` : key, value] as const)
    return `${isFirst ? '' : ','}\n  {"data":${jsonText(new Map([...Object.entries(own), ...rest]))}}`
  }
  const ids = new Set<string>()
  yield '{"elements":{"nodes":['
  for (const { id, labels, properties } of nodes()) {
    yield element({ id, labels }, properties, ids.size === 0)
    ids.add(id)
  }
  yield '\n],"edges":['
  const nodeCount = ids.size
  for (const { id, type, from, to, properties } of edges()) {
    // There, nodes and edges share one space of ids.
    let free = id
    while (ids.has(free)) free = `edge:${free}`
    yield element({ id: free, source: from, target: to, type }, properties, ids.size === nodeCount)
    ids.add(free)
  }
  yield '\n]}}\n'
}
