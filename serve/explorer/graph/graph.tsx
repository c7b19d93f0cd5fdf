import { useEffect, useMemo, useRef, useState } from 'preact/hooks'
import { IconButton } from '../parts/icon.tsx'
import { EdgeType, Label } from '../parts/value.tsx'
import { type Subgraph, tally } from '../subgraph.ts'
import { theme } from '../theme.ts'
import { captionOf, type Entity, type GraphNode } from '../values.ts'
import { counted, digits } from '../wording.ts'
import { Drawing } from './drawing.ts'

interface Props {
  readonly subgraph: Subgraph
  readonly selected: Entity | undefined
  readonly legend?: boolean
  readonly hidden?: boolean
  onSelect(entity: Entity | undefined): void
  onExpand(node: GraphNode): void
}

const DIRECTIONS = new Map<string, [number, number]>([
  ['ArrowLeft', [-1, 0]],
  ['ArrowRight', [1, 0]],
  ['ArrowUp', [0, -1]],
  ['ArrowDown', [0, 1]],
])
const ZOOM_STEP = 1.4

export function Graph(props: Props) {
  const { subgraph, selected, legend = true, hidden } = props
  const host = useRef<HTMLDivElement>(null)
  const latest = useRef(props)
  latest.current = props
  const [drawing, setDrawing] = useState<Drawing>()
  const [moving, setMoving] = useState(true)

  useEffect(() => {
    const made = new Drawing(host.current as HTMLElement, {
      select: (entity) => latest.current.onSelect(entity),
      expand: (node) => latest.current.onExpand(node),
      moving: setMoving,
    })
    setDrawing(made)
    const unsubscribe = theme.subscribe(() => queueMicrotask(() => made.readTheme()))
    return () => {
      unsubscribe()
      made.close()
    }
  }, [])
  useEffect(() => drawing?.show(subgraph), [drawing, subgraph])
  useEffect(() => drawing?.select(selected), [drawing, selected])

  const onKeyDown = (event: KeyboardEvent) => {
    if (!drawing || event.ctrlKey || event.metaKey || event.altKey) return
    const { key, shiftKey } = event
    const direction = DIRECTIONS.get(key)
    if (direction && shiftKey) drawing.pan(direction)
    else if (direction) drawing.step(direction)
    else if (key === '+' || key === '=') drawing.zoom(ZOOM_STEP)
    else if (key === '-') drawing.zoom(1 / ZOOM_STEP)
    else if (key === '0') drawing.fit()
    else if (key === 'Enter' && selected?.kind === 'node') props.onExpand(selected)
    else return
    event.preventDefault()
  }

  return (
    <div class="graph" hidden={hidden}>
      <div
        ref={host}
        class="canvas"
        role="application"
        aria-label={`Graph of ${counted(subgraph.nodes.size, 'node')} and ${counted(subgraph.edges.size, 'edge')}`}
        aria-description="The arrow keys move between nodes, and Enter expands one."
        aria-busy={moving}
        // biome-ignore lint/a11y/noNoninteractiveTabindex: it is steered with the keys above.
        tabIndex={0}
        onKeyDown={onKeyDown}
      />
      <p class="spoken" aria-live="polite">
        {selected?.kind === 'node' && `${captionOf(selected)}, ${selected.labels.join(', ')}`}
      </p>
      {legend && <Legend subgraph={subgraph} />}
      <div class="zoom card">
        <IconButton icon="plus" label="Zoom in" onClick={() => drawing?.zoom(ZOOM_STEP)} />
        <IconButton icon="minus" label="Zoom out" onClick={() => drawing?.zoom(1 / ZOOM_STEP)} />
        <IconButton icon="fit" label="Fit to view" onClick={() => drawing?.fit()} />
      </div>
    </div>
  )
}

function Legend({ subgraph }: { subgraph: Subgraph }) {
  const entries = useMemo(() => {
    const labels = tally([...subgraph.nodes.values()].flatMap((node) => node.labels.slice(0, 1)))
    const types = tally([...subgraph.edges.values()].map(({ type }) => type))
    return [
      ...labels.slice(0, 10).map(([name, count]) => ({ Name: Label, key: `(${name}`, name, count })),
      ...types.slice(0, 5).map(([name, count]) => ({ Name: EdgeType, key: `[${name}`, name, count })),
    ]
  }, [subgraph])
  return (
    <ul class="legend row" aria-label="Legend">
      {entries.map(({ Name, key, name, count }) => (
        <li key={key} class="row">
          <Name name={name} />
          <span class="muted">{digits(count)}</span>
        </li>
      ))}
    </ul>
  )
}
