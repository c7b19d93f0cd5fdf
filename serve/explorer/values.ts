import { cypherName, cypherString } from '../../formats/text.ts'

export type Properties = ReadonlyMap<string, Value>

export interface GraphNode {
  readonly kind: 'node'
  readonly id: string
  readonly labels: readonly string[]
  readonly properties: Properties
}

export interface GraphEdge {
  readonly kind: 'edge'
  readonly id: string
  readonly type: string
  readonly from: string
  readonly to: string
  readonly properties: Properties
}

export type Entity = GraphNode | GraphEdge

export interface GraphPath {
  readonly kind: 'path'
  readonly nodes: readonly GraphNode[]
  readonly edges: readonly GraphEdge[]
}

/** What JavaScript has no exact type for, such as a date or a 64-bit integer. The page only ever shows it. */
export interface Literal {
  readonly kind: 'literal'
  readonly type: string
  readonly text: string
}

export type Value = null | boolean | number | string | Literal | Entity | GraphPath | Value[] | Map<string, Value>

export function isTagged(value: Value): value is Literal | Entity | GraphPath {
  return typeof value === 'object' && value !== null && 'kind' in value
}

export function isNumeric(value: Value): boolean {
  return typeof value === 'number' || (isTagged(value) && value.kind === 'literal' && /integer|float/.test(value.type))
}

export function sameEntity(a: Pick<Entity, 'kind' | 'id'>, b: Pick<Entity, 'kind' | 'id'> | undefined): boolean {
  return a.kind === b?.kind && a.id === b.id
}

export function* entitiesIn(value: Value): Generator<Entity> {
  if (Array.isArray(value) || value instanceof Map) for (const item of value.values()) yield* entitiesIn(item)
  else if (!isTagged(value) || value.kind === 'literal') return
  else if (value.kind === 'path') yield* [...value.nodes, ...value.edges]
  else yield value
}

const CAPTION_KEYS = ['name', 'title', 'code', 'label', 'caption', 'hostname', 'username', 'email', 'key', 'id']

/** What a person would call the node: the likeliest of its properties, or else its id. */
export function captionOf({ id, properties }: Pick<GraphNode, 'id' | 'properties'>): string {
  const texts = [...properties].filter((entry): entry is [string, string] => typeof entry[1] === 'string' && !!entry[1])
  const named = CAPTION_KEYS.map((name) => texts.find(([key]) => key.toLowerCase() === name)).find(Boolean)
  return (named ?? texts.find(([key]) => /name|title/i.test(key)) ?? texts[0])?.[1] ?? id
}

/** As Cypher would show it. */
export function spell(value: Value): string {
  if (typeof value === 'string') return cypherString(value)
  if (Array.isArray(value)) return `[${value.map(spell).join(', ')}]`
  if (value instanceof Map) return spellMap(value)
  if (!isTagged(value)) return String(value)
  switch (value.kind) {
    case 'literal':
      return value.text
    case 'node':
      return `(${value.labels.map((label) => `:${cypherName(label)}`).join('')} ${spellMap(value.properties)})`
    case 'edge':
      return `[:${cypherName(value.type)} ${spellMap(value.properties)}]`
    case 'path':
      return value.nodes.map((node, i) => spell(node) + spellStep(value.edges[i], node)).join('')
  }
}

export function spellMap(map: Properties): string {
  return `{${Array.from(map, ([key, item]) => `${cypherName(key)}: ${spell(item)}`).join(', ')}}`
}

function spellStep(edge: GraphEdge | undefined, left: GraphNode): string {
  return !edge ? '' : edge.from === left.id ? `-${spell(edge)}->` : `<-${spell(edge)}-`
}
