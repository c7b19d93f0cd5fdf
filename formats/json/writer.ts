import { FORMAT } from '../../core/limits.ts'
import { elementToValue } from '../../core/schema-codec.ts'
import type { ValueMap } from '../../core/values.ts'
import type { Contents } from '../export/contents.ts'
import { taggedText } from './tagged.ts'

export function* jsonlLines({ schema, nodes, edges }: Contents): Iterable<string> {
  yield `{"kind":"weft","format":${FORMAT}}\n`
  for (const element of schema) yield `{"kind":"schema","element":${taggedText(elementToValue(element))}}\n`
  for (const { id, labels, properties } of nodes()) yield line({ kind: 'node', id, labels }, properties)
  for (const { id, type, from, to, properties } of edges()) yield line({ kind: 'edge', id, type, from, to }, properties)
}

function line(start: object, properties: ValueMap): string {
  const entries = Array.from(properties, ([key, value]) => `${JSON.stringify(key)}:${taggedText(value)}`)
  return `${JSON.stringify(start).slice(0, -1)},"properties":{${entries.join(',')}}}\n`
}
