import type { ComponentChildren } from 'preact'
import type { Live } from '../live.ts'
import { Failure, Waiting } from './notices.tsx'

/** Shows the data once it is there. What was loaded stays while the server is out of reach. */
export function Loaded<T>({ live, children }: { live: Live<T>; children(data: T): ComponentChildren }) {
  const { data, error } = live
  if (error && !(error.passing && data !== undefined)) {
    return <Failure title="This could not be loaded">{error.message}</Failure>
  }
  return data === undefined ? <Waiting /> : children(data)
}
