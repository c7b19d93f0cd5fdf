import fc from 'fast-check'
import { open } from '../../index.ts'
import { integers, scalars } from '../values/arbitraries.ts'

/** Text that means something to a spreadsheet, a terminal, or one of the formats. */
export const AWKWARD = [
  ...[
    '=1+1',
    "'=x",
    '-',
    '+1',
    '@a',
    '\t',
    ' ',
    '\n',
    '\r\n',
    '\r',
    '"',
    "'",
    '`',
    '\\',
    '\\N',
    '\\u0041',
    ',',
    ';',
    '|',
  ],
  ...[
    ':',
    '::',
    '#',
    '//',
    '[',
    '["a"]',
    '<b>',
    '&amp;',
    ']]>',
    '%%',
    '{',
    '$date',
    '\0',
    '\x1b[31m',
    '\ufeff',
    '\uffff',
  ],
  ...['007', '1.0', 'NA', 'true', 'null', 'a:int', '~id', 'id', 'label', 'labels', 'type', 'source', '__proto__'],
  ...['e\u0308', '東京', '😀', '\u2028', '\xa0', '```', 'a', 'b'],
]

const text = fc.array(fc.constantFrom(...AWKWARD), { maxLength: 3 }).map((parts) => parts.join(''))
const anyName = text.filter((each) => each !== '' && !each.startsWith('\ufeff'))
/** XML has no way to write the others in an attribute. */
const xmlName = anyName.filter((each) => !/[^\t\n\r -\ufffd]/.test(each))
const objectOf = (values, maxLength, keys = anyName) =>
  fc.array(fc.tuple(keys, values), { maxLength }).map(Object.fromEntries)

function valuesOf(withBytes) {
  const kinds = [text, integers, fc.double(), fc.boolean(), scalars, ...(withBytes ? [fc.uint8Array()] : [])]
  const nested = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 2 },
      fc.oneof(...kinds),
      fc.array(fc.option(tie('value')), { maxLength: 2 }),
      objectOf(tie('value'), 2),
    ),
  }))
  return fc.oneof(text, nested.value, ...kinds.map((kind) => fc.oneof(kind, fc.array(kind, { maxLength: 2 }))))
}

/** Small graphs whose every id, name and value is awkward, less what the format can't hold. */
export function graphs(format) {
  const name = format === 'graphml' ? xmlName : anyName
  const properties = objectOf(valuesOf(format !== 'cypher'), 3, name)
  const byId = (entity, minLength) => fc.uniqueArray(entity, { selector: ({ id }) => id, minLength, maxLength: 3 })
  return fc.record({
    nodes: byId(fc.record({ id: name, labels: fc.uniqueArray(anyName, { maxLength: 2 }), properties }), 1),
    edges: byId(fc.record({ id: name, type: anyName, from: fc.nat(), to: fc.nat(), properties }), 0),
  })
}

export async function replicaOf({ nodes, edges }) {
  const db = await open({ integers: 'bigint' })
  const idAt = (at) => nodes[at % nodes.length].id
  await db.transaction((tx) => {
    for (const node of nodes) tx.addNode({ ...node })
    for (const edge of edges) tx.addEdge({ ...edge, from: idAt(edge.from), to: idAt(edge.to) })
  })
  return db
}
