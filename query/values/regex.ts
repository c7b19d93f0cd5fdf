import { platform } from '#platform'
import type { CallContext, QueryValue } from './query-value.ts'

export function matchesRegex(text: QueryValue, pattern: QueryValue, _context: CallContext): boolean | null {
  if (typeof text !== 'string' || typeof pattern !== 'string') return null
  return platform.re2().matches(pattern, text)
}
