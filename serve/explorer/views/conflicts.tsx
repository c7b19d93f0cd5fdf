import { useState } from 'preact/hooks'
import { decode } from '../api/json.ts'
import { type Dispute, readConflicts } from '../api/records.ts'
import { useLive } from '../live.ts'
import { Byline } from '../parts/byline.tsx'
import { Loaded } from '../parts/loaded.tsx'
import { More } from '../parts/more.tsx'
import { Empty, Page } from '../parts/notices.tsx'
import { ValueText } from '../parts/value.tsx'
import type { GraphNode } from '../values.ts'
import { EntityName, useNodes } from './entity-name.tsx'

const PAGE = 50

const NAMES: Record<Dispute['type'], string> = {
  value: 'concurrent writes',
  label: 'concurrent changes to a label',
  ends: 'concurrent ends',
  delete: 'a delete lost',
  update: 'a write to something deleted',
  dormant: 'an end is gone',
  extends: 'a broken hierarchy',
}

export function ConflictsView() {
  const [limit, setLimit] = useState(PAGE)
  const live = useLive((signal) => readConflicts(limit, signal), [limit])
  const nodes = useNodes(live.data?.conflicts)
  return (
    <Page
      title="Conflicts"
      about="What merging decided, the same way on every replica. Writing the value again settles one."
    >
      <Loaded live={live}>
        {({ conflicts, total }) => (
          <>
            {total === 0 && (
              <Empty icon="conflicts" title="No conflicts">
                <p>When two replicas change the same thing while apart, the winner and the losers are listed here.</p>
              </Empty>
            )}
            {conflicts.map((conflict) => (
              <ConflictCard key={JSON.stringify(conflict)} conflict={conflict} node={nodes.get(conflict.id)} />
            ))}
            <More shown={conflicts.length} total={total} onMore={() => setLimit(limit + 4 * PAGE)} />
          </>
        )}
      </Loaded>
    </Page>
  )
}

function ConflictCard({ conflict, node }: { conflict: Dispute; node: GraphNode | undefined }) {
  const { type, key, winner, losers, reason } = conflict
  // These conflicts give an add as true, and a delete as false.
  const ofExistence = type !== 'value' && type !== 'ends' && type !== 'extends'
  return (
    <article class="record card">
      <header class="card-head">
        <EntityName subject={conflict} node={node} />
        {key !== null && <code>{key}</code>}
        <span class="badge push">{NAMES[type]}</span>
      </header>
      <div class="record-body">
        <p>{reason}</p>
        <div class="sides">
          {[...(winner ? [winner] : []), ...losers].map((write) => (
            <div key={write.commit} class="side">
              {write === winner ? <span class="badge good">won</span> : <span class="badge bad">lost</span>}
              {ofExistence && typeof write.value === 'boolean' && (type !== 'update' || write === winner) ? (
                <em>{write.value ? 'added' : 'removed'}</em>
              ) : (
                <ValueText value={decode(write.value)} />
              )}
              <Byline write={write} />
            </div>
          ))}
        </div>
      </div>
    </article>
  )
}
