import { Edge, Node } from '../core/entities.ts'
import { floatText, isFloat, Scalar } from '../core/values.ts'
import { type Cell, type GraphEdge, toBase64, Walk } from './cell.ts'

// The three ways to spell a value: for people, as Cypher, and as JSON.

/** A string stands bare, and anything else as Cypher shows it. */
export function plainText(cell: Cell): string {
  return typeof cell === 'string' ? cell : cypherText(cell)
}

/** `exotic` spells what has no literal: temporal values, points, bytes, and floats that are not finite. */
export function cypherText(cell: Cell, exotic: (value: Scalar | Uint8Array | number) => string = exoticText): string {
  const spell = (item: Cell): string => {
    if (typeof item === 'string') return cypherString(item)
    if (isFloat(item)) return Number.isFinite(Number(item)) ? floatText(Number(item)) : exotic(Number(item))
    if (typeof item !== 'object' || item === null) return String(item)
    if (item instanceof Scalar || item instanceof Uint8Array) return exotic(item)
    if (Array.isArray(item)) return `[${item.map(spell).join(', ')}]`
    if (item instanceof Node) return `(${body(item.labels, item.properties)})`
    if (item instanceof Edge) return `[${body([item.type], item.properties)}]`
    if (item instanceof Walk) return item.nodes.map((node, i) => spell(node) + link(item.edges[i], node.id)).join('')
    const entries = Array.from(item as Map<string, Cell>, ([key, value]) => `${cypherName(key)}: ${spell(value)}`)
    return `{${entries.join(', ')}}`
  }
  const body = (labels: string[], properties: ReadonlyMap<string, Cell>) =>
    `${labels.map((label) => `:${cypherName(label)}`).join('')} ${properties.size > 0 ? spell(properties) : ''}`.trim()
  const link = (edge: GraphEdge | undefined, left: string) =>
    !edge ? '' : edge.from === left ? `-${spell(edge)}->` : `<-${spell(edge)}-`
  return spell(cell)
}

function exoticText(value: Scalar | Uint8Array | number): string {
  return value instanceof Uint8Array ? toBase64(value) : String(value)
}

export function cypherString(text: string): string {
  const escaped = JSON.stringify(text).slice(1, -1)
  return `'${escaped.replace(/\\.|'/g, (found) => (found === "'" ? "\\'" : found === '\\"' ? '"' : found))}'`
}

export function cypherName(name: string): string {
  return /^[A-Za-z_][A-Za-z0-9_]*$/.test(name) ? name : `\`${name.replaceAll('`', '``')}\``
}

/** Integers keep all their digits, and a float keeps its point. What JSON has no type for becomes a string. */
export function jsonText(cell: Cell): string {
  if (typeof cell === 'string') return JSON.stringify(cell)
  if (isFloat(cell)) return Number.isFinite(Number(cell)) ? floatText(Number(cell)) : `"${cell}"`
  if (typeof cell !== 'object' || cell === null) return String(cell)
  if (cell instanceof Scalar || cell instanceof Uint8Array) return JSON.stringify(exoticText(cell))
  if (Array.isArray(cell)) return `[${cell.map(jsonText).join(',')}]`
  const entries: [string, Cell][] = cell instanceof Map ? [...cell] : Object.entries(cell)
  return `{${entries.map(([key, value]) => `${JSON.stringify(key)}:${jsonText(value)}`).join(',')}}`
}
