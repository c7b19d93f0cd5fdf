import { useState } from 'preact/hooks'
import { decode } from '../api/json.ts'
import { type Held, readQuarantine } from '../api/records.ts'
import { useLive } from '../live.ts'
import { Byline } from '../parts/byline.tsx'
import { Loaded } from '../parts/loaded.tsx'
import { More } from '../parts/more.tsx'
import { Empty, Page } from '../parts/notices.tsx'
import { ValueText } from '../parts/value.tsx'
import type { GraphNode } from '../values.ts'
import { EntityName, useNodes } from './entity-name.tsx'

const PAGE = 50

export function QuarantineView() {
  const [limit, setLimit] = useState(PAGE)
  const live = useLive((signal) => readQuarantine(limit, signal), [limit])
  const nodes = useNodes(live.data?.quarantine)
  return (
    <Page title="Quarantine" about="Writes that are in the log, but are kept out of the graph by a rule or a revoke.">
      <Loaded live={live}>
        {({ quarantine, total }) => (
          <>
            {total === 0 && (
              <Empty icon="quarantine" title="Nothing is held back">
                <p>When a merge brings in something that the schema forbids, it waits here until it is put right.</p>
              </Empty>
            )}
            {quarantine.map((held) => (
              <HeldCard key={JSON.stringify(held)} held={held} node={nodes.get(held.id)} />
            ))}
            <More shown={quarantine.length} total={total} onMore={() => setLimit(limit + 4 * PAGE)} />
          </>
        )}
      </Loaded>
    </Page>
  )
}

function HeldCard({ held, node }: { held: Held; node: GraphNode | undefined }) {
  const { kind, key, value, hidden, rule, reason, remedy } = held
  const shown = kind === 'node' && key !== undefined ? node?.properties.get(key) : undefined
  return (
    <article class="record card">
      <header class="card-head">
        <EntityName subject={held} node={node} />
        {key !== undefined && <code>{key}</code>}
        <span class="badge warn push">rule: {rule}</span>
        {hidden && <span class="badge bad">the whole {kind} is hidden</span>}
      </header>
      <div class="record-body">
        <p>{reason}</p>
        <div class="sides">
          <div class="side">
            <span class="badge warn">held back</span>
            {value !== undefined && <ValueText value={decode(value)} />}
            <Byline write={held} />
          </div>
          {shown !== undefined && (
            <div class="side">
              <span class="badge good">shown instead</span>
              <ValueText value={shown} />
            </div>
          )}
        </div>
        <p class="muted">{remedy}</p>
      </div>
    </article>
  )
}
