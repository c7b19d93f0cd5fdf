import { useMemo, useState } from 'preact/hooks'
import type { PropertyDefinition } from '../../../index.ts'
import { decode, type Json } from '../api/json.ts'
import { type Kind, readSurvey, type Survey } from '../api/survey.ts'
import { Graph } from '../graph/graph.tsx'
import { useLive } from '../live.ts'
import { Loaded } from '../parts/loaded.tsx'
import { Empty, Page, Table } from '../parts/notices.tsx'
import { EdgeType, Label } from '../parts/value.tsx'
import { edgesTyped, nodesLabelled } from '../queries.ts'
import { showQuery, version } from '../state.ts'
import { type Subgraph, subgraphOf } from '../subgraph.ts'
import { type Entity, spell } from '../values.ts'
import { counted } from '../wording.ts'

const MODES = {
  open: 'Open: labels and types need no declaration.',
  warn: 'Warn: an undeclared label or type draws a warning.',
  closed: 'Closed: only declared labels and types are allowed.',
}

export function SchemaView() {
  const at = version.value
  const live = useLive((signal) => readSurvey({ at, signal }), [at], !at)
  return (
    <Page
      title="Schema"
      about={`What is declared, and what the data holds. ${live.data ? MODES[live.data.mode ?? 'open'] : ''}`}
    >
      <Loaded live={live}>{(survey) => <Schema survey={survey} />}</Loaded>
    </Page>
  )
}

function Schema({ survey }: { survey: Survey }) {
  const { labels, types, unlabelled, connections } = survey
  const map = useMemo(() => mapOf(survey), [survey])
  const [selected, setSelected] = useState<Entity>()
  const rules = [
    ...Object.entries(survey.constraints ?? {}).map(([name, { label, keys, rule }]) => [
      name,
      `${rule} constraint`,
      label,
      keys.join(', '),
    ]),
    ...Object.entries(survey.indexes ?? {}).map(([name, { labels, keys, method }]) => [
      name,
      `${method} index`,
      labels.join(', '),
      keys.join(', '),
    ]),
  ]
  if (labels.length + types.length + rules.length === 0) {
    return (
      <Empty icon="schema" title="No labels or types yet">
        <p>They show here as soon as the data uses them, or the schema declares them.</p>
      </Empty>
    )
  }
  const endsOf = (name: string) =>
    connections.filter(({ type }) => type === name).map(({ from, to }) => `${from ?? 'no label'} → ${to ?? 'no label'}`)
  return (
    <>
      {map.edges.size > 0 && (
        // The wheel scrolls the page here. With Ctrl, or as a pinch, it zooms the map.
        <div class="schema-map card" onWheelCapture={(event) => event.ctrlKey || event.stopPropagation()}>
          <Graph
            subgraph={map}
            selected={selected}
            legend={false}
            onSelect={setSelected}
            onExpand={({ id }) => showQuery(nodesLabelled(id))}
          />
        </div>
      )}
      <h2>Labels {unlabelled > 0 && <span class="badge">and {counted(unlabelled, 'node')} without one</span>}</h2>
      <div class="types">
        {labels.map((kind) => (
          <KindCard key={kind.name} kind={kind} noun="node" ends={[]} />
        ))}
      </div>
      {types.length > 0 && <h2>Edge types</h2>}
      <div class="types">
        {types.map((kind) => (
          <KindCard key={kind.name} kind={kind} noun="edge" ends={endsOf(kind.name)} />
        ))}
      </div>
      {rules.length > 0 && (
        <>
          <h2>Constraints and indexes</h2>
          <div class="card">
            <Table label="Constraints and indexes" heads={['Name', 'Kind', 'On', 'Keys']}>
              {rules.map(([name, kind, on, keys]) => (
                <tr key={kind + name}>
                  <td>{name}</td>
                  <td>{kind}</td>
                  <td>{on}</td>
                  <td>{keys}</td>
                </tr>
              ))}
            </Table>
          </div>
        </>
      )}
    </>
  )
}

/** A node for each label, and an edge for each type that joins two. */
function mapOf({ labels, connections }: Survey): Subgraph {
  const nodes = labels.map(({ name }): Entity => ({ kind: 'node', id: name, labels: [name], properties: new Map() }))
  const edges = connections.flatMap(({ from, type, to }): Entity[] =>
    from === null || to === null
      ? []
      : [{ kind: 'edge', id: JSON.stringify([from, type, to]), type, from, to, properties: new Map() }],
  )
  return subgraphOf([nodes, edges])
}

function KindCard({
  kind: { name, count, keys, declared },
  noun,
  ends,
}: {
  kind: Kind
  noun: 'node' | 'edge'
  ends: string[]
}) {
  const rules = new Map(Object.entries(declared?.properties ?? {}))
  const facts = [
    declared?.description,
    declared?.extends && `Extends ${declared.extends}`,
    declared?.key && `Key: ${declared.key.join(', ')}`,
    ...(declared?.unique ?? []).map((group) => `Unique together: ${group.join(', ')}`),
    declared?.from && `Must start at ${declared.from.join(' or ')}`,
    declared?.to && `Must end at ${declared.to.join(' or ')}`,
    declared?.additional === false && 'No other properties',
    ...ends,
  ].filter((fact) => typeof fact === 'string')
  const names = [...new Set([...rules.keys(), ...keys.keys()])]
  return (
    <article class="type card">
      <header class="card-head">
        <strong>{noun === 'node' ? <Label name={name} /> : <EdgeType name={name} />}</strong>
        {declared && <span class="badge accent">declared</span>}
        <button
          type="button"
          class="link push"
          onClick={() => showQuery((noun === 'node' ? nodesLabelled : edgesTyped)(name))}
        >
          {counted(count, noun)}
        </button>
      </header>
      {facts.length > 0 && (
        <ul>
          {facts.map((fact) => (
            <li key={fact}>{fact}</li>
          ))}
        </ul>
      )}
      {names.length > 0 && (
        <table>
          <tbody>
            {names.map((key) => {
              const [rule, use] = [rules.get(key), keys.get(key)]
              return (
                <tr key={key}>
                  <td title={rule?.description}>{key}</td>
                  <td>
                    <div class="row">
                      <code class="muted">{rule?.type ?? use?.types.join(' | ')}</code>
                      {demandsOf(rule).map((demand) => (
                        <span key={demand} class="badge">
                          {demand}
                        </span>
                      ))}
                      {(use?.count ?? 0) < count && <span class="byline">on {counted(use?.count ?? 0, noun)}</span>}
                    </div>
                  </td>
                </tr>
              )
            })}
          </tbody>
        </table>
      )}
    </article>
  )
}

function demandsOf({ type, description, ...demands }: PropertyDefinition = {}): string[] {
  return Object.entries(demands).map(([name, value]) =>
    value === true && name !== 'default' ? name : `${name} ${spell(decode(value as Json))}`,
  )
}
