import { useEffect, useMemo, useRef, useState } from 'preact/hooks'
import type { ApiError } from '../api/client.ts'
import type { Answer } from '../api/cypher.ts'
import { completeGraph, type Expansion } from '../api/neighbourhood.ts'
import { briefly } from '../editor/problems.ts'
import { Graph } from '../graph/graph.tsx'
import { useLive } from '../live.ts'
import { CommitLink } from '../parts/byline.tsx'
import { Loaded } from '../parts/loaded.tsx'
import { Empty, Failure, Waiting } from '../parts/notices.tsx'
import { version } from '../state.ts'
import { subgraphOf } from '../subgraph.ts'
import type { Entity } from '../values.ts'
import { counted, digits } from '../wording.ts'
import { Inspector } from './inspector.tsx'
import { Rows } from './rows.tsx'
import { MOST_ROWS, type Submission } from './submission.ts'

interface Props {
  readonly submission: Submission
  readonly shown: boolean
  onError(error: ApiError | undefined): void
  onStop(): void
}

/** Runs a query, and keeps its answer up to date. */
export function Result({ submission, shown, onError, onStop }: Props) {
  const at = version.value
  const { data, error, loading } = useLive((signal) => submission.answer({ at, signal }), [at], shown && !at)
  // The same complaint after a live update is no news.
  useEffect(() => onError(error), [error?.message])

  if (data && !loading && (!error || error.passing)) return <Answered answer={data} at={at} shown={shown} />
  return (
    <div class="workspace">
      <section class="result card" aria-label="Result">
        {error ? (
          <Failure title={titleOf(error)}>{briefly(error)}</Failure>
        ) : (
          <Waiting>
            Running
            <button type="button" onClick={onStop}>
              Stop
            </button>
          </Waiting>
        )}
      </section>
    </div>
  )
}

function titleOf({ type, code, line, column }: ApiError): string {
  const name = type ?? code[0] + code.slice(1).toLowerCase().replaceAll('_', ' ')
  return line === undefined ? name : `${name} at line ${line}, column ${column}`
}

type Tab = 'Graph' | 'Table' | 'Plan'

function Answered({ answer, at, shown }: { answer: Answer; at: string | undefined; shown: boolean }) {
  const { columns, rows, plan, commit, warnings, truncated, tookMs } = answer
  const own = useMemo(() => subgraphOf(rows), [rows])
  const [expansions, setExpansions] = useState<readonly Expansion[]>([])
  const [selected, setSelected] = useState<Entity>()
  const [chosen, setChosen] = useState<Tab>()
  const drawn = useLive((signal) => completeGraph(own, expansions, { at, signal }), [own, expansions], false)

  const offered = { Plan: !!plan, Graph: own.nodes.size + own.edges.size > 0, Table: rows.length > 0 }
  const tabs = (Object.keys(offered) as Tab[]).filter((tab) => offered[tab])
  const tab = chosen && offered[chosen] ? chosen : tabs[0]
  const toggle = (expansion: Expansion) => {
    const others = expansions.filter((other) => JSON.stringify(other) !== JSON.stringify(expansion))
    setExpansions(others.length < expansions.length ? others : [...others, expansion])
    setChosen('Graph')
  }
  const section = useRef<HTMLElement>(null)
  const select = (entity: Entity | undefined) => {
    // The inspector is about to go or be replaced, and would take the focus with it.
    if (document.activeElement?.closest('.inspector')) section.current?.focus()
    setSelected(entity)
  }
  const notes = [
    ...warnings,
    ...(truncated ? [`Only the first ${digits(MOST_ROWS)} rows are shown. Add a LIMIT, or narrow the query.`] : []),
    ...(tab === 'Graph' && drawn.data?.note ? [drawn.data.note] : []),
  ]

  return (
    // biome-ignore lint/a11y/noStaticElementInteractions: Escape works from any control inside.
    <div class="workspace" onKeyDown={({ key }) => key === 'Escape' && select(undefined)}>
      <section ref={section} class="result card" aria-label="Result" tabIndex={-1}>
        <header class="card-head">
          {tabs.length > 0 && (
            <div class="tabs">
              {tabs.map((name) => (
                <button key={name} type="button" aria-pressed={name === tab} onClick={() => setChosen(name)}>
                  {name}
                </button>
              ))}
            </div>
          )}
          <span class="muted push" role="status">
            {commit && (
              <>
                {changesOf(answer)} in <CommitLink hash={commit} /> ·{' '}
              </>
            )}
            {counted(rows.length, 'row')} · {digits(Math.round(tookMs))} ms
          </span>
        </header>
        {notes.map((note) => (
          <p key={note} class="note">
            {note}
          </p>
        ))}
        {tab === 'Plan' && <pre class="scroller">{plan}</pre>}
        {tab === 'Table' && <Rows columns={columns} rows={rows} onSelect={setSelected} />}
        {offered.Graph && (tab === 'Graph' || (drawn.data && !drawn.error)) && (
          <Loaded live={drawn}>
            {({ subgraph }) => (
              <Graph
                subgraph={subgraph}
                selected={selected}
                hidden={tab !== 'Graph'}
                onSelect={setSelected}
                onExpand={({ id }) => toggle({ id, type: null, outgoing: null })}
              />
            )}
          </Loaded>
        )}
        {!tab && <Nothing answer={answer} />}
      </section>
      {selected && (
        <Inspector
          key={selected.kind + selected.id}
          entity={selected}
          subgraph={drawn.data?.subgraph ?? own}
          expansions={expansions}
          following={shown && !at}
          onToggle={toggle}
          onSelect={select}
        />
      )}
    </div>
  )
}

function Nothing({ answer }: { answer: Answer }) {
  if (answer.commit)
    return (
      <Empty icon="check" title="Committed">
        <p>{changesOf(answer)}.</p>
      </Empty>
    )
  return answer.columns.length > 0 ? (
    <Empty icon="query" title="No rows">
      <p>Nothing in this version of the graph matches.</p>
    </Empty>
  ) : (
    <Empty icon="check" title="Nothing changed" />
  )
}

function changesOf({ stats }: Answer): string {
  const changes = [
    [stats.nodesCreated, 'node', 'nodes', 'created'],
    [stats.nodesDeleted, 'node', 'nodes', 'deleted'],
    [stats.relationshipsCreated, 'edge', 'edges', 'created'],
    [stats.relationshipsDeleted, 'edge', 'edges', 'deleted'],
    [stats.propertiesSet, 'property', 'properties', 'set'],
    [stats.labelsAdded, 'label', 'labels', 'added'],
    [stats.labelsRemoved, 'label', 'labels', 'removed'],
  ] as const
  const said = changes
    .filter(([count]) => count > 0)
    .map(([count, one, many, verb]) => `${counted(count, one, many)} ${verb}`)
  return said.join(', ') || 'Changes saved'
}
