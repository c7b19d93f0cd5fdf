import type { Difference } from './diff.ts'

/** One line of a table of differences. */
export interface DiffRow extends Pick<Difference, 'kind' | 'id' | 'change'> {
  /** What changed in it. Null if it was added or removed, and then `before` or `after` is the whole of it. */
  readonly field: 'property' | 'labels' | 'type' | 'from' | 'to' | null
  /** The property's key. */
  readonly key: string | null
  readonly before: unknown
  readonly after: unknown
}

const FRAME_FIELDS = ['labels', 'type', 'from', 'to'] as const

/** A row for each addition and each removal, and one for each change within the others. */
export function* diffRows<V>(differences: Iterable<Difference<V>>): Generator<DiffRow> {
  for (const { kind, id, change, before, after, keys } of differences) {
    const subject = { kind, id, change }
    if (!before || !after) {
      yield { ...subject, field: null, key: null, before, after }
      continue
    }
    for (const field of FRAME_FIELDS) {
      const [was, is] = [before, after].map((state) => (state as Record<string, unknown>)[field])
      if (JSON.stringify(was) !== JSON.stringify(is)) yield { ...subject, field, key: null, before: was, after: is }
    }
    for (const key of keys) {
      const [was, is] = [before, after].map(({ properties }) =>
        Object.hasOwn(properties, key) ? properties[key] : null,
      )
      yield { ...subject, field: 'property', key, before: was, after: is }
    }
  }
}
