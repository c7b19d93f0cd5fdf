import { computed, effect, signal } from '@preact/signals'
import { stored } from './storage.ts'

const DARK = matchMedia('(prefers-color-scheme: dark)')
const systemIsDark = signal(DARK.matches)
DARK.addEventListener('change', ({ matches }) => {
  systemIsDark.value = matches
})

/** Empty while the page follows the system. */
const chosen = stored('localStorage', 'weft.theme')

export const theme = computed(() => chosen.value || (systemIsDark.value ? 'dark' : 'light'))

export function toggleTheme(): void {
  const wantsDark = theme.value !== 'dark'
  chosen.value = wantsDark === systemIsDark.value ? '' : wantsDark ? 'dark' : 'light'
}

effect(() => {
  document.documentElement.dataset.theme = theme.value
})
