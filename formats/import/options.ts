import { checkChoice, checkOptional, checkOptions, invalidArgument, isPlainObject } from '../../core/arguments.ts'
import { checkName } from '../../core/values.ts'
import { checkNote, NOTE_KEYS, type Note } from '../../replica/transaction.ts'
import { DATE_ORDERS, DECIMAL_MARKS } from '../spellings.ts'

export const IMPORT_FORMATS = ['csv', 'tsv', 'json', 'jsonl', 'graphml', 'dot', 'cypher'] as const
export type ImportFormat = (typeof IMPORT_FORMATS)[number]

export const ID_SPACES = ['label', 'shared'] as const

export interface ImportProgress {
  /** A large import checks every row before it writes any. */
  readonly phase: 'reading' | 'checking' | 'writing'
  readonly file: string
  /** Of this file, so far. */
  readonly rows: number
}

/** Each is a flag of `weft import` too, and messages name it so: `--skip-bad-rows` is `skipBadRows`. */
export interface ImportOptions extends Note {
  /** By default, each file's name or content tells. */
  readonly as?: ImportFormat
  /** For nodes that their file gives none. By default a table's name is its label. */
  readonly label?: string
  /** For edges that their file gives none. */
  readonly type?: string
  /** The columns that hold a row's id, and an edge's ends. */
  readonly id?: string
  readonly from?: string
  readonly to?: string
  /** The labels of an edge's ends, where ids are unique only within a label. */
  readonly fromLabel?: string
  readonly toLabel?: string
  /** Whether rows of different labels that have the same id are different nodes (`'label'`) or one (`'shared'`). */
  readonly idSpaces?: (typeof ID_SPACES)[number]
  /** Make the nodes that edges name and that don't exist. */
  readonly createNodes?: boolean
  /** An edge without an id is another edge if its properties differ, and not a change to the one that is there. */
  readonly append?: boolean
  /** Types by column, as a heading would give them: `{ zip: 'string', notes: 'ignore' }`. */
  readonly columns?: Readonly<Record<string, string>>
  /** The headings, for a table that has none. */
  readonly header?: readonly string[]
  /** The line that the header is on, counted from 1. */
  readonly headerLine?: number
  readonly delimiter?: string
  /** False for a table that never puts a field in quotes, so that a quote is an ordinary character. */
  readonly quotes?: boolean
  /** Such as `'windows-1251'`. UTF-8, UTF-16 and Windows-1252 are told apart without it. */
  readonly encoding?: string
  /** The decimal mark. */
  readonly decimal?: (typeof DECIMAL_MARKS)[number]
  readonly dateOrder?: (typeof DATE_ORDERS)[number]
  /** Texts that mean "no value". */
  readonly null?: readonly string[]
  /** Import the good rows and list the others, instead of importing nothing. */
  readonly skipBadRows?: boolean
  /** Check and report, and write nothing. */
  readonly dryRun?: boolean
  /** About how much one commit may hold, before the import is made in parts. Default 64 MiB. */
  readonly partBytes?: number
  readonly signal?: AbortSignal
  readonly onProgress?: (progress: ImportProgress) => void
}

const NAMES = ['label', 'type', 'id', 'from', 'to', 'fromLabel', 'toLabel', 'encoding'] as const
const FLAGS = ['createNodes', 'append', 'quotes', 'skipBadRows', 'dryRun'] as const
const COUNTS = ['headerLine', 'partBytes'] as const
const LISTS = ['header', 'null'] as const
const CHOICES = { as: IMPORT_FORMATS, idSpaces: ID_SPACES, decimal: DECIMAL_MARKS, dateOrder: DATE_ORDERS }
const OTHERS = ['columns', 'delimiter', 'signal', 'onProgress', ...NOTE_KEYS]

export function checkImportOptions(options: ImportOptions): void {
  checkOptions(options, [...NAMES, ...FLAGS, ...COUNTS, ...LISTS, ...Object.keys(CHOICES), ...OTHERS], 'importGraph')
  checkNote(options)
  const check = (key: keyof ImportOptions, expected: string, holds: (value: unknown) => boolean) => {
    if (options[key] !== undefined && !holds(options[key]))
      throw invalidArgument(`The option ${key}`, expected, options[key])
  }
  const areStrings = (items: unknown[]) => items.every((item) => typeof item === 'string')
  for (const key of NAMES) if (options[key] !== undefined) checkName(options[key], `The option ${key}`)
  for (const key of FLAGS) checkOptional(options[key], 'boolean', `The option ${key}`)
  for (const key of COUNTS)
    check(key, 'a whole number above 0', (value) => Number.isInteger(value) && Number(value) > 0)
  for (const key of LISTS) check(key, 'an array of strings', (value) => Array.isArray(value) && areStrings(value))
  for (const [key, choices] of Object.entries(CHOICES)) {
    const value = options[key as keyof typeof CHOICES]
    if (value !== undefined) checkChoice(value, choices, `The option ${key}`)
  }
  check('columns', 'an object of type names', (value) => isPlainObject(value) && areStrings(Object.values(value)))
  check('delimiter', 'one character', (value) => typeof value === 'string' && /^[^"\r\n]$/.test(value))
  check('signal', 'an AbortSignal', (value) => value instanceof AbortSignal)
  checkOptional(options.onProgress, 'function', 'The option onProgress')
}
