import { batch, signal } from '@preact/signals'
import { stored } from '../storage.ts'

/** Empty until there is one. It is kept for this tab only. */
export const token = stored('sessionStorage', 'weft.token')

/** Why the server turned the last token down. */
export const refusal = signal<string | undefined>(undefined)

/** Takes a token, or a link that carries one. */
export function signIn(given: string): void {
  const text = given.trim().replace(/^.*#token=/, '')
  // `fetch` throws on a header that isn't Latin-1, as if the server were down.
  if (/^[!-~]+$/.test(text)) settle(text, undefined)
  else signOut('That is not a token. Paste the whole of it, or the link that carries it.')
}

export function signOut(reason: string): void {
  settle('', reason)
}

function settle(text: string, reason: string | undefined): void {
  batch(() => {
    token.value = text
    refusal.value = reason
  })
}
