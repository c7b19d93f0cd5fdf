import { useEffect, useRef, useState } from 'preact/hooks'
import { ApiError } from './api/client.ts'
import { revision } from './state.ts'

export interface Live<T> {
  /** The latest answer. It stays while the next one loads. */
  readonly data?: T
  readonly error?: ApiError
  /** True until the present `inputs` are answered. */
  readonly loading: boolean
}

const LEAST_REST_MS = 700
const RETRY_MS = 3000
/** After a load, the server rests this many times as long, so a busy graph never keeps it on one slow query. */
const REST_FACTOR = 5

/** Loads now, when `inputs` change, and, while `following`, whenever the replica changes. */
export function useLive<T>(
  load: (signal: AbortSignal) => Promise<T>,
  inputs: readonly unknown[],
  following = true,
): Live<T> {
  const [state, setState] = useState<Live<T>>({ loading: true })
  const follower = useRef({ following, catchUp() {} })
  follower.current.following = following

  useEffect(() => {
    const aborter = new AbortController()
    let timer: ReturnType<typeof setTimeout> | undefined
    /** The revision that the data is of. */
    let loaded: number | undefined
    let answered = false
    let busy = false
    const catchUp = () => {
      if (!busy && follower.current.following && loaded !== revision.peek()) void run()
    }
    const run = async () => {
      busy = true
      loaded = revision.peek()
      const startMs = performance.now()
      const outcome = await load(aborter.signal).then(
        (data) => ({ data, error: undefined }),
        (cause) => ({ error: ApiError.from(cause) }),
      )
      if (aborter.signal.aborted) return
      const keeps = answered
      setState(({ data }) => ({ data: keeps ? data : undefined, ...outcome, loading: false }))
      answered ||= !outcome.error
      if (outcome.error?.passing) loaded = undefined
      const rested = () => {
        busy = false
        catchUp()
      }
      timer = setTimeout(
        rested,
        Math.max(outcome.error ? RETRY_MS : LEAST_REST_MS, REST_FACTOR * (performance.now() - startMs)),
      )
    }
    follower.current.catchUp = catchUp
    setState((old) => (old.loading ? old : { data: old.data, loading: true }))
    void run()
    const unsubscribe = revision.subscribe(catchUp)
    return () => {
      aborter.abort()
      clearTimeout(timer)
      unsubscribe()
    }
  }, inputs)

  useEffect(() => {
    if (following) follower.current.catchUp()
  }, [following])
  return state
}
