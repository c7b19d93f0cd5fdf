import { effect, type Signal, signal } from '@preact/signals'

/** Text that outlives a reload. Where the browser forbids storage, it lasts as long as the page. */
export function stored(area: 'localStorage' | 'sessionStorage', key: string): Signal<string> {
  const attempt = <T>(action: (storage: Storage) => T) => {
    try {
      return action(globalThis[area])
    } catch {
      return undefined
    }
  }
  const text = signal(attempt((storage) => storage.getItem(key)) ?? '')
  effect(() => {
    const { value } = text
    attempt((storage) => (value === '' ? storage.removeItem(key) : storage.setItem(key, value)))
  })
  return text
}
