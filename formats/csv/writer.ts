import type { EntityKind } from '../../core/entities.ts'
import { isNumeric } from '../../core/values.ts'
import type { Cell, GraphEdge, GraphNode } from '../cell.ts'
import { portableName, TypedColumns } from '../export/columns.ts'
import type { Contents } from '../export/contents.ts'
import { fieldTypeOf, joinList, writeTyped } from '../typed-text.ts'
import { csvLine } from './field.ts'

/** With Gremlin's headings. Unless `only` picks a kind, nodes and edges share the table, and a node has no ends. */
export function* csvLines(contents: Contents, delimiter: string, only?: EntityKind): Iterable<string> {
  const nodes = () => (only === 'edge' ? [] : contents.nodes())
  const edges = () => (only === 'node' ? [] : contents.edges())
  const columns = new TypedColumns([nodes(), edges()], fieldTypeOf)
  const line = (start: Cell[], { properties }: GraphNode | GraphEdge) => {
    const cells: Cell[] = columns.all.map(() => null)
    for (const [key, value] of properties) {
      const { type, position } = columns.of(key, value)
      cells[position] = isNumeric(value) ? value : writeTyped(type, value)
    }
    return csvLine([...start, ...cells], delimiter)
  }
  const ends = only === 'node' ? [] : ['~from', '~to']
  yield csvLine(
    ['~id', '~label', ...ends, ...columns.all.map(({ key, type }) => `${key}:${portableName(type)}`)],
    delimiter,
  )
  for (const node of nodes()) yield line([node.id, joinList(node.labels) || null, ...ends.map(() => null)], node)
  for (const edge of edges()) yield line([edge.id, edge.type, edge.from, edge.to], edge)
}
