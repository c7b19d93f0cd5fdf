import { signal } from '@preact/signals'
import { go } from './address.ts'

/** Goes up whenever the replica may have changed. */
export const revision = signal(0)

/** The commit whose graph is queried. Undefined for the present. */
export const version = signal<string | undefined>(undefined)

/** A query that another view wants shown. */
export const requested = signal<{ readonly text: string } | undefined>(undefined)

/** The time, to half a minute, for words such as "5 minutes ago". */
export const nowMs = signal(Date.now())
setInterval(() => {
  nowMs.value = Date.now()
}, 30_000)

export function showQuery(text: string): void {
  requested.value = { text }
  go('query')
}

export function chooseVersion(hash: string | undefined): void {
  version.value = hash
}
