import { useEffect, useState } from 'preact/hooks'
import { type Peers, readPeers, type Status } from '../api/records.ts'
import { useLive } from '../live.ts'
import { Time } from '../parts/byline.tsx'
import { Loaded } from '../parts/loaded.tsx'
import { Empty, Page, Table } from '../parts/notices.tsx'
import { counted, short } from '../wording.ts'

/** A peer's acknowledgement raises no event, so the list is also read by the clock. */
const POLL_MS = 3000

export function PeersView({ status }: { status: Status }) {
  const [polls, setPolls] = useState(0)
  const live = useLive(readPeers, [polls])
  useEffect(() => {
    if (live.loading) return undefined
    const timer = setTimeout(() => setPolls((count) => count + 1), POLL_MS)
    return () => clearTimeout(timer)
  }, [live])
  return (
    <Page title="Peers" about="The replicas that this one exchanges commits with, and the keys that may take part.">
      <Loaded live={live}>
        {(peers) => (
          <>
            <div class="card">
              <Replicas peers={peers} />
            </div>
            <h2>Members</h2>
            <div class="card">
              <Table label="Members" heads={['Name', 'Role', 'Key']}>
                {peers.members.map(({ key, name, role }) => (
                  <tr key={key}>
                    <td>
                      <strong>{name ?? short(key)}</strong>{' '}
                      {key === status.key && <span class="badge accent">this replica</span>}
                    </td>
                    <td>{role ?? <span class="badge bad">revoked</span>}</td>
                    <td>
                      <code class="muted">{key}</code>
                    </td>
                  </tr>
                ))}
              </Table>
            </div>
          </>
        )}
      </Loaded>
    </Page>
  )
}

function Replicas({ peers: { connected, called } }: { peers: Peers }) {
  if (connected.length + called.length === 0) {
    return (
      <Empty icon="peers" title="No peer is connected">
        <p>
          Make a link with <code>weft invite</code>, and open it elsewhere with <code>weft clone</code>.
        </p>
      </Empty>
    )
  }
  return (
    <Table label="Peers" heads={['Peer', 'State', 'Our commits']}>
      {connected.map(({ key, name, address, live, unsent }) => (
        <tr key={address}>
          <td>
            <strong>{name ?? short(key)}</strong> <code class="muted">{address}</code>
          </td>
          <td>
            <span class="badge good">{live ? 'connected' : 'syncing once'}</span>
          </td>
          <td>
            <Backlog unsent={unsent} />
          </td>
        </tr>
      ))}
      {called.map(({ address, lastSynced, problem, unsent }) => (
        <tr key={address}>
          <td>
            <code>{address}</code>
          </td>
          <td>
            {lastSynced && (
              <>
                Synced <Time time={lastSynced} />
              </>
            )}
            {problem && <p class="note">{problem}</p>}
          </td>
          <td>
            <Backlog unsent={unsent} />
          </td>
        </tr>
      ))}
    </Table>
  )
}

function Backlog({ unsent }: { unsent: number }) {
  return unsent === 0 ? <>All stored</> : <span class="badge warn">{counted(unsent, 'commit')} unsent</span>
}
