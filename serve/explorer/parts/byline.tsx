import { linkTo } from '../address.ts'
import { nowMs } from '../state.ts'
import { relativeTime, short } from '../wording.ts'

export function Time({ time }: { time: string }) {
  const date = new Date(time)
  if (Number.isNaN(date.getTime())) return <>{time}</>
  return (
    <time dateTime={date.toISOString()} title={date.toLocaleString()}>
      {relativeTime(date.getTime(), Math.max(nowMs.value, Date.now()))}
    </time>
  )
}

export function CommitLink({ hash }: { hash: string }) {
  return (
    <a class="hash" href={linkTo('history', hash)}>
      {short(hash)}
    </a>
  )
}

export interface Write {
  readonly author: string
  readonly authorName: string | null
  readonly actor?: string | null
  readonly time?: string
  readonly commit?: string
}

/** Who wrote something, when, and in which commit. */
export function Byline({ write: { author, authorName, actor, time, commit } }: { write: Write }) {
  return (
    <span class="byline">
      <bdi title={author}>{authorName ?? short(author)}</bdi>
      {actor && (
        <>
          {' '}
          for <bdi>{actor}</bdi>
        </>
      )}
      {time && (
        <>
          {' '}
          · <Time time={time} />
        </>
      )}
      {commit && (
        <>
          {' '}
          · <CommitLink hash={commit} />
        </>
      )}
    </span>
  )
}
