import { signal } from '@preact/signals'
import { signIn } from './api/session.ts'

// The fragment is `#token=TOKEN` in the link that the server prints, and `#/view/detail` from then on.

export const VIEWS = ['query', 'schema', 'history', 'quarantine', 'conflicts', 'peers'] as const
export type View = (typeof VIEWS)[number]

export const address = signal<{ view: View; detail?: string }>({ view: 'query' })

export const linkTo = (view: View, detail?: string) => `#/${view}${detail ? `/${detail}` : ''}`

export function go(view: View, detail?: string): void {
  address.value = { view, detail }
  location.hash = linkTo(view, detail)
}

export function followAddress(): void {
  const read = () => {
    const token = new URLSearchParams(location.hash.slice(1)).get('token')
    if (token !== null) {
      signIn(token)
      // Out of the address bar, where it would be copied, bookmarked and seen over a shoulder.
      history.replaceState(null, '', linkTo(address.value.view, address.value.detail))
    }
    const [, name, detail] = location.hash.split('/')
    address.value = { view: VIEWS.find((view) => view === name) ?? 'query', detail: detail || undefined }
  }
  addEventListener('hashchange', read)
  read()
}
