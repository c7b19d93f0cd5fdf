import { useEffect, useRef } from 'preact/hooks'
import { address, linkTo, VIEWS, type View } from '../address.ts'
import { connection, followChanges } from '../api/changes.ts'
import { readConflicts, readStatus, type Status } from '../api/records.ts'
import { useLive } from '../live.ts'
import { CommitLink } from '../parts/byline.tsx'
import { Icon, IconButton } from '../parts/icon.tsx'
import { Loaded } from '../parts/loaded.tsx'
import { QueryView } from '../query/query-view.tsx'
import { chooseVersion, version } from '../state.ts'
import { theme, toggleTheme } from '../theme.ts'
import { ConflictsView } from '../views/conflicts.tsx'
import { HistoryView } from '../views/history.tsx'
import { PeersView } from '../views/peers.tsx'
import { QuarantineView } from '../views/quarantine.tsx'
import { SchemaView } from '../views/schema.tsx'
import { counted, digits, short } from '../wording.ts'
import { onShortcut, Shortcuts } from './shortcuts.tsx'

const titleOf = (view: View) => view[0].toUpperCase() + view.slice(1)

export function Shell() {
  const { view, detail } = address.value
  const live = useLive(readStatus, [])
  const conflicts = useLive((signal) => readConflicts(1, signal), []).data?.total
  const counts: Partial<Record<View, number | null>> = { quarantine: live.data?.quarantine, conflicts }
  const help = useRef<HTMLDialogElement>(null)
  const main = useRef<HTMLElement>(null)

  useEffect(followChanges, [])
  useEffect(() => {
    const listener = (event: KeyboardEvent) => onShortcut(event, help.current)
    addEventListener('keydown', listener)
    return () => removeEventListener('keydown', listener)
  }, [])
  useEffect(() => {
    document.title = [titleOf(view), live.data?.name, 'Weft'].filter(Boolean).join(' · ')
  }, [view, live.data?.name])

  return (
    <div class="shell">
      <button type="button" class="skip" onClick={() => main.current?.focus()}>
        Skip to the content
      </button>
      <div class="brand">
        <img src="explorer/icon.svg" alt="" width="24" height="24" />
        <span class="wide-only">Weft</span>
      </div>
      <header class="bar">
        {live.data && <Identity status={live.data} />}
        <span class="wide-only">
          <IconButton icon="keyboard" label="Keyboard shortcuts" onClick={() => help.current?.showModal()} />
        </span>
        <IconButton
          icon={theme.value === 'dark' ? 'sun' : 'moon'}
          label={theme.value === 'dark' ? 'Use the light theme' : 'Use the dark theme'}
          onClick={toggleTheme}
        />
      </header>
      <nav class="nav" aria-label="Views">
        {VIEWS.map((name) => (
          <a key={name} href={linkTo(name)} aria-current={name === view ? 'page' : undefined}>
            <Icon name={name} />
            {titleOf(name)}
            {!!counts[name] && <span class="badge warn push">{digits(counts[name])}</span>}
          </a>
        ))}
      </nav>
      <div class="banners">
        {version.value && (view === 'query' || view === 'schema') && <Past hash={version.value} />}
      </div>
      <main ref={main} tabIndex={-1}>
        <Loaded live={live}>
          {(status) => (
            <>
              <QueryView status={status} shown={view === 'query'} />
              {view === 'schema' && <SchemaView />}
              {view === 'history' && <HistoryView status={status} chosen={detail} />}
              {view === 'quarantine' && <QuarantineView />}
              {view === 'conflicts' && <ConflictsView />}
              {view === 'peers' && <PeersView status={status} />}
            </>
          )}
        </Loaded>
      </main>
      <Shortcuts dialog={help} />
    </div>
  )
}

const CONNECTION = {
  connecting: ['', 'Connecting'],
  live: ['good', 'Live'],
  lost: ['bad', 'Reconnecting'],
}

function Identity({ status: { id, key, name, nodes, edges, commits, token } }: { status: Status }) {
  const [tone, word] = CONNECTION[connection.value]
  return (
    <>
      <strong class="clip" title={`Graph ${id}`}>
        {name ?? short(key)}
      </strong>
      <span class="muted clip wide-only">
        {counted(nodes, 'node')} · {counted(edges, 'edge')} · {counted(commits, 'commit')}
      </span>
      <span class="badge push" title={`The token "${token.name}"`}>
        {{ read: 'Read only', write: 'Can write', admin: 'Admin' }[token.role]}
      </span>
      <span class={`badge ${tone}`} role="status">
        <span class="pulse" />
        {word}
      </span>
    </>
  )
}

function Past({ hash }: { hash: string }) {
  return (
    <div class="banner">
      <Icon name="clock" />
      <span>
        The graph as it was at <CommitLink hash={hash} />
      </span>
      <button type="button" class="push" onClick={() => chooseVersion(undefined)}>
        Back to latest
      </button>
    </div>
  )
}
