import type { Value } from '../../core/values.ts'
import type { GraphEdge, GraphNode } from '../cell.ts'
import { portableName, TypedColumns } from '../export/columns.ts'
import type { Contents } from '../export/contents.ts'
import { type FieldType, fieldTypeOf, writeTyped } from '../typed-text.ts'

// XML 1.0 has no way to write these, not even as a reference.
const UNWRITABLE = /[^\t\n\r -\ufffd]/g
const NATIVE_TYPES = ['string', 'integer', 'float', 'boolean']

function xml(text: string): string {
  return text.replace(UNWRITABLE, '\ufffd').replace(/[<>&"\t\n\r]/g, (mark) => `&#${mark.charCodeAt(0)};`)
}

function typeOf(value: Value): FieldType {
  const texts = [value].flat().filter((item) => typeof item === 'string')
  return texts.some((text) => text.search(UNWRITABLE) >= 0) ? 'json' : fieldTypeOf(value)
}

function asJson(text: string): string {
  return text.replace(UNWRITABLE, (mark) => `\\u${mark.charCodeAt(0).toString(16).padStart(4, '0')}`)
}

/** Labels are written as APOC writes them. What GraphML has no type for is a string, with our type beside it. */
export function* graphmlLines({ nodes, edges }: Contents): Iterable<string> {
  const columns = { node: new TypedColumns([nodes()], typeOf), edge: new TypedColumns([edges()], typeOf) }
  const data = (kind: 'node' | 'edge', { properties }: GraphNode | GraphEdge) =>
    Array.from(properties, ([key, value]) => {
      const { type, position } = columns[kind].of(key, value)
      return `<data key="${kind[0]}${position}">${xml(asJson(writeTyped(type, value)))}</data>`
    }).join('')
  yield '<?xml version="1.0" encoding="UTF-8"?>\n'
  yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns" xmlns:weft="urn:weftdb">\n'
  yield '  <key id="labels" for="node" attr.name="labels" attr.type="string"/>\n'
  yield '  <key id="label" for="edge" attr.name="label" attr.type="string"/>\n'
  for (const kind of ['node', 'edge'] as const) {
    for (const { key, type, position } of columns[kind].all) {
      const types = `attr.type="${NATIVE_TYPES.includes(type) ? portableName(type) : 'string'}" weft:type="${type}"`
      yield `  <key id="${kind[0]}${position}" for="${kind}" attr.name="${xml(key)}" ${types}/>\n`
    }
  }
  yield '  <graph edgedefault="directed">\n'
  for (const node of nodes()) {
    const labels = node.labels.length === 0 ? '' : `<data key="labels">${namesText(node.labels, ':')}</data>`
    yield `    <node id="${xml(node.id)}">${labels}${data('node', node)}</node>\n`
  }
  for (const edge of edges()) {
    const start = `<edge id="${xml(edge.id)}" source="${xml(edge.from)}" target="${xml(edge.to)}">`
    yield `    ${start}<data key="label">${namesText([edge.type], '')}</data>${data('edge', edge)}</edge>\n`
  }
  yield '  </graph>\n</graphml>\n'
}

/** Names that would not be read back as they are go in a JSON array. */
function namesText(names: readonly string[], prefix: string): string {
  const arePlain = names.every((name) => !/^[\s[]|\s$|:/.test(name) && name.search(UNWRITABLE) < 0)
  return xml(arePlain ? names.map((name) => prefix + name).join('') : asJson(JSON.stringify(names)))
}
