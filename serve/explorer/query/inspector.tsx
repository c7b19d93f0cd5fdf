import { Fragment } from 'preact'
import { type Details, EXPANSION_EDGES, type Expansion, readDetails } from '../api/neighbourhood.ts'
import { useLive } from '../live.ts'
import { Byline } from '../parts/byline.tsx'
import { Icon, IconButton } from '../parts/icon.tsx'
import { Failure } from '../parts/notices.tsx'
import { EdgeType, Label, ValueText } from '../parts/value.tsx'
import { version } from '../state.ts'
import type { Subgraph } from '../subgraph.ts'
import { captionOf, type Entity } from '../values.ts'
import { digits } from '../wording.ts'
import { EntityChip } from './rows.tsx'

interface Props {
  readonly entity: Entity
  readonly subgraph: Subgraph
  readonly expansions: readonly Expansion[]
  readonly following: boolean
  onToggle(expansion: Expansion): void
  onSelect(entity: Entity | undefined): void
}

/** One node or edge: its properties with who wrote each, and the way to its neighbours. */
export function Inspector(props: Props) {
  const { subgraph, following, onSelect } = props
  const at = version.value
  const { data, error } = useLive((signal) => readDetails(props.entity, { at, signal }), [at], following)
  const entity = data?.entity ?? props.entity
  const end = (id: string) => {
    const node = subgraph.nodes.get(id)
    return node ? <EntityChip entity={node} onSelect={onSelect} /> : <code>{id}</code>
  }
  return (
    <aside class="inspector card" aria-label="Inspector">
      <header>
        <h2 class="clip">{entity.kind === 'node' ? captionOf(entity) : entity.type}</h2>
        <IconButton icon="close" label="Close the inspector" onClick={() => onSelect(undefined)} />
        <div class="row">
          {entity.kind === 'node' ? (
            entity.labels.map((name) => <Label key={name} name={name} />)
          ) : (
            <EdgeType name={entity.type} />
          )}
          <code class="muted clip" title={entity.id}>
            id {entity.id}
          </code>
        </div>
      </header>
      {error && <Failure title="The details could not be loaded">{error.message}</Failure>}
      {data && !data.entity && <p class="note">This version of the graph doesn't have it.</p>}
      {entity.kind === 'edge' && (
        <section>
          <div class="row">
            {end(entity.from)} → {end(entity.to)}
          </div>
        </section>
      )}
      {data && data.edges.length > 0 && <Neighbours {...props} edges={data.edges} />}
      <section>
        <h3>Properties, and who wrote them</h3>
        {entity.properties.size === 0 && <p class="muted">None</p>}
        <dl class="properties">
          {Array.from(entity.properties, ([key, value]) => {
            const write = data?.blame.get(key)
            return (
              <Fragment key={key}>
                <dt>{key}</dt>
                <dd>
                  <ValueText value={value} />
                  {write ? <Byline write={write} /> : <span class="byline">&nbsp;</span>}
                </dd>
              </Fragment>
            )
          })}
        </dl>
      </section>
    </aside>
  )
}

function Neighbours({ entity: { id }, edges, expansions, onToggle }: Props & Pick<Details, 'edges'>) {
  const all = { type: null, outgoing: null, count: edges.reduce((sum, { count }) => sum + count, 0) }
  return (
    <section>
      <h3>Expand neighbours</h3>
      <div class="neighbours">
        {[all, ...(edges.length > 1 ? edges : [])].map(({ type, outgoing, count }) => {
          const open = expansions.some((other) => other.id === id && other.type === type && other.outgoing === outgoing)
          return (
            <button
              key={`${outgoing} ${type}`}
              type="button"
              aria-pressed={open}
              onClick={() => onToggle({ id, type, outgoing })}
            >
              <Icon name={open ? 'minus' : 'plus'} />
              <bdi class="clip">{type ?? 'All edges'}</bdi>
              {type !== null && <span class="muted">{outgoing ? 'out' : 'in'}</span>}
              <span class="muted push">
                {open && count > EXPANSION_EDGES && `${EXPANSION_EDGES} of `}
                {digits(count)}
              </span>
            </button>
          )
        })}
      </div>
    </section>
  )
}
