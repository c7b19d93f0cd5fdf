import { useEffect, useMemo, useRef, useState } from 'preact/hooks'
import { go, linkTo } from '../address.ts'
import { type Commit, readLog, readTags, type Status } from '../api/records.ts'
import { HUES } from '../hues.ts'
import { useLive } from '../live.ts'
import { Byline } from '../parts/byline.tsx'
import { Loaded } from '../parts/loaded.tsx'
import { More } from '../parts/more.tsx'
import { Page } from '../parts/notices.tsx'
import { short } from '../wording.ts'
import { CommitPanel } from './commit.tsx'
import { assignLanes, type LaneRow } from './lanes.ts'
import { subjectOf } from './subject.ts'

export function HistoryView({ status, chosen }: { status: Status; chosen: string | undefined }) {
  const [pages, setPages] = useState(1)
  const log = useLive((signal) => readLog(pages, signal), [pages])
  const tags = useLive(readTags, []).data ?? []
  // Without a choice, the commit that was newest on arrival stays open while newer ones come in.
  const newest = useRef<string>()
  newest.current ??= log.data?.commits[0]?.hash
  const hash = chosen ?? newest.current
  const badgesOf = (commit: string) => [
    ...(status.heads.includes(commit) ? ['head'] : []),
    ...tags.filter(({ heads }) => heads.includes(commit)).map(({ name }) => name),
  ]
  return (
    <Page
      title="History"
      about="Every commit of every replica. Choose one to see what it changed, and to query that version."
    >
      <Loaded live={log}>
        {({ commits, more }) => (
          <div class="history">
            <section class="card" aria-label="Commits">
              <Dag commits={commits} chosen={hash} badgesOf={badgesOf} />
              {more && <More shown={commits.length} onMore={() => setPages(pages + 1)} />}
            </section>
            {hash && (
              <CommitPanel key={hash} hash={hash} subject={subjectOf(commits.find((commit) => commit.hash === hash))} />
            )}
          </div>
        )}
      </Loaded>
    </Page>
  )
}

interface DagProps {
  readonly commits: Commit[]
  readonly chosen: string | undefined
  badgesOf(hash: string): string[]
}

function Dag({ commits, chosen, badgesOf }: DagProps) {
  const rows = useMemo(() => assignLanes(commits), [commits])
  const lanes = 1 + Math.max(0, ...rows.map(({ lane, parents, passing }) => Math.max(lane, ...parents, ...passing)))
  const index = commits.findIndex(({ hash }) => hash === chosen)
  const list = useRef<HTMLOListElement>(null)
  // Only a new choice scrolls, and a new commit doesn't.
  useEffect(() => void list.current?.children[index]?.scrollIntoView({ block: 'nearest' }), [chosen])

  const onKeyDown = (event: KeyboardEvent) => {
    const to = { ArrowUp: index - 1, ArrowDown: index + 1, Home: 0, End: commits.length - 1 }[event.key]
    if (to === undefined || !commits[to]) return
    event.preventDefault()
    go('history', commits[to].hash)
    list.current?.children[to].querySelector('a')?.focus()
  }
  return (
    <ol ref={list} onKeyDown={onKeyDown}>
      {commits.map((commit, i) => (
        <li key={commit.hash}>
          <a
            class="commit"
            href={linkTo('history', commit.hash)}
            aria-current={i === index ? 'true' : undefined}
            tabIndex={i === Math.max(0, index) ? 0 : -1}
          >
            <Lanes row={rows[i]} lanes={lanes} />
            <div>
              <bdi class="subject clip">{subjectOf(commit)}</bdi>
              <span class="clip">
                <Byline write={commit} />
              </span>
            </div>
            {!commit.counts && <span class="badge bad">revoked</span>}
            {badgesOf(commit.hash).map((name) => (
              <span key={name} class="badge accent">
                {name}
              </span>
            ))}
            <span class="hash">{short(commit.hash)}</span>
          </a>
        </li>
      ))}
    </ol>
  )
}

const ROW_PX = 52
const LANE_PX = 16

function Lanes({ row: { lane, children, parents, passing }, lanes }: { row: LaneRow; lanes: number }) {
  const x = (column: number) => (column + 0.75) * LANE_PX
  const colour = (column: number) => `var(--hue-${1 + (column % (HUES - 1))})`
  const middle = ROW_PX / 2
  const curve = (column: number, y: number) =>
    `M${x(lane)} ${middle}C${x(lane)} ${(middle + y) / 2} ${x(column)} ${(middle + y) / 2} ${x(column)} ${y}`
  const strokes = [
    ...passing.map((column) => ({ column, d: `M${x(column)} 0V${ROW_PX}` })),
    ...children.map((column) => ({ column, d: curve(column, 0) })),
    ...parents.map((column) => ({ column, d: curve(column, ROW_PX) })),
  ]
  return (
    <svg width={(lanes + 0.5) * LANE_PX} height={ROW_PX} aria-hidden="true">
      {strokes.map(({ column, d }) => (
        <path key={d} d={d} stroke={colour(column)} />
      ))}
      <circle
        cx={x(lane)}
        cy={middle}
        r="4"
        stroke={colour(lane)}
        fill={parents.length > 1 ? 'var(--surface)' : colour(lane)}
      />
    </svg>
  )
}
