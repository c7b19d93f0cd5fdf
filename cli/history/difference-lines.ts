import type { Difference } from '../../audit/diff.ts'
import { diffRows } from '../../audit/diff-rows.ts'
import type { Names } from './names.ts'
import { counted, type Line, line, valueText } from './report.ts'

const SIGNS = { added: ['green', '+'], removed: ['red', '-'], changed: ['yellow', '~'] } as const

/** These fields of a schema element's definition only repeat its path. */
const PATH_FIELDS = ['kind', 'entity', 'label', 'key', 'name']

export function* differenceLines(differences: readonly Difference<unknown>[], names: Names): Generator<Line> {
  for (const difference of differences) {
    const { kind, id, change, before, after } = difference
    const [style, sign] = SIGNS[change]
    const state = (after ?? before) as NonNullable<typeof after>
    const frame =
      'labels' in state
        ? state.labels.map((label) => ` :${label}`).join('')
        : 'type' in state
          ? ` ${names.ends(state)}`
          : ''
    yield line(0, [style, `${sign} ${names.entity(kind, id)}`], frame)
    if (change !== 'changed') {
      for (const [key, value] of Object.entries(state.properties))
        if (kind !== 'schema' || !isInPath(key, value, id)) yield line(4, `${key}: `, [style, valueText(value)])
      continue
    }
    for (const row of diffRows([difference]))
      yield line(4, `${row.key ?? `(${row.field})`}: `, ['red', valueText(row.before)], ' -> ', [
        'green',
        valueText(row.after),
      ])
  }
}

function isInPath(key: string, value: unknown, path: string): boolean {
  return PATH_FIELDS.includes(key) && ` ${path} `.includes(` ${value} `)
}

export const STAT_COLUMNS = ['kind', 'added', 'removed', 'changed']

export function statRows(differences: readonly Difference<unknown>[]) {
  return (['node', 'edge', 'schema'] as const).map((kind) => {
    const row = { kind, added: 0, removed: 0, changed: 0 }
    for (const difference of differences) if (difference.kind === kind) row[difference.change]++
    return row
  })
}

export function statLines(differences: readonly Difference<unknown>[]): Line[] {
  return statRows(differences).flatMap((row) =>
    (['added', 'removed', 'changed'] as const).flatMap((change) => {
      const noun = row.kind === 'schema' ? 'schema element' : row.kind
      return row[change] === 0
        ? []
        : line(0, [SIGNS[change][0], SIGNS[change][1]], ` ${counted(row[change], noun)} ${change}`)
    }),
  )
}
