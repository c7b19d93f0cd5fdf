import { quote } from '../../core/arguments.ts'
import type { EntityKind } from '../../core/entities.ts'
import { WeftError } from '../../core/errors.ts'
import type { Hash } from '../../core/ops.ts'
import type { BadRow } from '../source.ts'
import type { Naming } from './naming.ts'
import type { ImportFormat } from './options.ts'
import type { Overlap, Pass, Tally } from './pass.ts'

export interface ImportCounts {
  readonly added: number
  readonly changed: number
  readonly unchanged: number
}

export interface ImportedFile {
  readonly name: string
  readonly format: ImportFormat
  /** The type of each property, for the formats that hold values as text. */
  readonly types: Record<string, string>
  /** What was guessed or left as text, and the option that would settle it. */
  readonly notes: string[]
}

/** What an import did, or after a dry run what it would do. */
export interface ImportReport {
  readonly nodes: ImportCounts
  readonly edges: ImportCounts
  /** The nodes by their labels, joined with `:`, and the edges by their type. */
  readonly labels: Record<string, ImportCounts>
  readonly types: Record<string, ImportCounts>
  /** How many elements of the schema were defined or changed. */
  readonly schemaChanges: number
  readonly files: ImportedFile[]
  /** With `skipBadRows`. */
  readonly skipped: BadRow[]
  /** None if nothing changed, and several if it was too much for one. */
  readonly commits: Hash[]
}

export function reportOf(pass: Pass, namings: readonly Naming[], commits: Hash[]): ImportReport {
  const total = (kind: EntityKind) => {
    const sum = (key: keyof Tally) => [...pass.tallies[kind].values()].reduce((count, tally) => count + tally[key], 0)
    return { added: sum('added'), changed: sum('changed'), unchanged: sum('unchanged') }
  }
  return {
    nodes: total('node'),
    edges: total('edge'),
    labels: Object.fromEntries(pass.tallies.node),
    types: Object.fromEntries(pass.tallies.edge),
    schemaChanges: pass.schemaChanges,
    files: namings.map(({ file: { name, format, types, notes }, usedKeys }) => ({
      name,
      format,
      types: Object.fromEntries([...types].filter(([key]) => !usedKeys.has(key))),
      notes: [...notes],
    })),
    skipped: pass.badRows,
    commits,
  }
}

export function describeBadRow({ file, line, column, problem }: BadRow): string {
  return `${file}${line > 0 ? `, line ${line}` : ''}${column ? `, column ${quote(column)}` : ''}: ${problem}`
}

export function badRowsError({ badRows, badRowCount }: Pass): WeftError {
  const lines = badRows.map((row) => `  ${describeBadRow(row)}`)
  if (badRowCount > badRows.length) lines.push(`  ... and ${badRowCount - badRows.length} more.`)
  const [subject, them] = badRowCount === 1 ? ['1 row is', 'it'] : [`${badRowCount} rows are`, 'them']
  const remedy = `Fix ${them}, or pass --skip-bad-rows to import the rest.`
  const message = [`Nothing was imported, as ${subject} bad:`, ...lines, remedy].join('\n')
  return new WeftError('BAD_FILE', message, { line: badRows[0].line })
}

export function overlapError({ file, line, id, label, rival }: Overlap): WeftError {
  const lines = [
    `Nothing was imported. ${file}, line ${line}: the id ${quote(id)} of this ${label} is also that of a ${rival}.`,
    `  If they are different nodes, pass --id-spaces label: the id is then ${quote(`${label}:${id}`)}.`,
    '  If they are one node, pass --id-spaces shared: it then has both labels.',
  ]
  return new WeftError('BAD_FILE', lines.join('\n'), { line })
}
