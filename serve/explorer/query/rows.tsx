import { useState } from 'preact/hooks'
import { More } from '../parts/more.tsx'
import { Table } from '../parts/notices.tsx'
import { Swatch, ValueText } from '../parts/value.tsx'
import { captionOf, type Entity, isTagged, spellMap, type Value } from '../values.ts'

const PAGE_ROWS = 100
const MOST_CHIPS = 30

type Select = (entity: Entity) => void

export function Rows({ columns, rows, onSelect }: { columns: string[]; rows: Value[][]; onSelect: Select }) {
  const [shown, setShown] = useState(PAGE_ROWS)
  return (
    <div class="rows">
      <Table label="Rows" heads={columns}>
        {rows.slice(0, shown).map((row, i) => (
          <tr key={i}>
            {columns.map((column, j) => (
              <td key={column}>
                <Cell value={row[j]} onSelect={onSelect} />
              </td>
            ))}
          </tr>
        ))}
      </Table>
      <More shown={shown} total={rows.length} onMore={() => setShown(shown + 4 * PAGE_ROWS)} />
    </div>
  )
}

const isEntity = (value: Value): value is Entity => isTagged(value) && (value.kind === 'node' || value.kind === 'edge')

function Cell({ value, onSelect }: { value: Value; onSelect: Select }) {
  if (isEntity(value)) {
    return (
      <div class="entity">
        <EntityChip entity={value} onSelect={onSelect} />
        {value.properties.size > 0 && <code class="clip">{spellMap(value.properties).slice(0, 120)}</code>}
      </div>
    )
  }
  const path = isTagged(value) && value.kind === 'path' ? value : undefined
  const items = path ? path.nodes.flatMap((node, i) => [node, ...path.edges.slice(i, i + 1)]) : value
  if (!Array.isArray(items) || items.length === 0 || items.length > MOST_CHIPS || !items.every(isEntity)) {
    return <ValueText value={value} />
  }
  return (
    <div class="row">
      {items.map((entity, i) => {
        const backwards = path && entity.kind === 'edge' && entity.from !== items[i - 1].id
        return <EntityChip key={i} entity={entity} backwards={backwards} onSelect={onSelect} />
      })}
    </div>
  )
}

export function EntityChip({ entity, backwards, onSelect }: { entity: Entity; backwards?: boolean; onSelect: Select }) {
  return (
    <button type="button" class="chip" onClick={() => onSelect(entity)}>
      {entity.kind === 'node' ? (
        <Swatch label={entity.labels[0]} />
      ) : (
        <span class="muted">{backwards ? '←' : '→'}</span>
      )}
      <bdi class="clip">{entity.kind === 'node' ? captionOf(entity) : entity.type}</bdi>
    </button>
  )
}
