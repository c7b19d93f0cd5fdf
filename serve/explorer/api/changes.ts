import { signal } from '@preact/signals'
import { revision } from '../state.ts'
import { request } from './client.ts'

export const connection = signal<'connecting' | 'live' | 'lost'>('connecting')

const RETRY_MS = { first: 500, longest: 8000 }

/**
 * Raises `revision` at each of the server's events, until the function that it returns is called. `EventSource` can't
 * send a token, so this reads the stream itself. A hidden tab lets go: a browser allows a server only six connections.
 */
export function followChanges(): () => void {
  let aborter = new AbortController()
  const restart = () => {
    aborter.abort()
    aborter = new AbortController()
    if (!document.hidden) void keepListening(aborter.signal)
  }
  document.addEventListener('visibilitychange', restart)
  connection.value = 'connecting'
  restart()
  return () => {
    document.removeEventListener('visibilitychange', restart)
    aborter.abort()
  }
}

async function keepListening(signal: AbortSignal): Promise<void> {
  for (let delayMs = RETRY_MS.first; !signal.aborted; delayMs = Math.min(2 * delayMs, RETRY_MS.longest)) {
    // Why it ended doesn't matter: if the token has expired, the next try says so.
    await listen(signal).catch(() => {})
    if (signal.aborted) return
    if (connection.peek() === 'live') delayMs = RETRY_MS.first
    connection.value = 'lost'
    await new Promise((resolve) => setTimeout(resolve, delayMs))
  }
}

/** The first event comes at once, so whatever changed while nobody listened is fetched too. */
async function listen(signal: AbortSignal): Promise<void> {
  const { body } = await request('changes', { signal })
  const reader = body?.pipeThrough(new TextDecoderStream()).getReader()
  let unfinished = ''
  for (let chunk = await reader?.read(); chunk && !chunk.done; chunk = await reader?.read()) {
    const lines = (unfinished + chunk.value).split('\n')
    unfinished = lines.pop() ?? ''
    connection.value = 'live'
    if (lines.some((line) => line.startsWith('event:'))) revision.value++
  }
}
