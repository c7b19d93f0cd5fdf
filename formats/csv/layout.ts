import { SAMPLE_LENGTH } from '../decode.ts'
import { countLineBreaks } from '../source.ts'
import { namesRole } from './header.ts'

/** Where a table starts in its file, and what parts its fields. */
export interface Layout {
  readonly delimiter: string
  /** Counted from 1. */
  readonly headerLine: number
  /** The first line above the header that is neither blank nor a comment. */
  readonly title?: string
}

interface SampleRow {
  readonly line: number
  readonly text: string
  readonly cells: string[]
  /** How many cells are not empty. */
  readonly filled: number
}

const DELIMITERS = [',', '\t', ';', '|']
const COMMENT = /^\s*(#|\/\/|```|"?sep=."?\W*$)/i
const NUMBER = /^-?\d[\d.,]*$/
const SAMPLE_ROWS = 200

/** Finds what `given` leaves open, from the start of the file. The delimiter is the one that most rows agree on. */
export function findLayout(sample: string, given: Partial<Layout>): Layout {
  const declared = given.delimiter ?? /^"?sep=(.)/i.exec(sample)?.[1]
  const candidates = (declared ? [declared] : DELIMITERS).map((delimiter) => {
    const rows = sampleRows(sample, delimiter).filter(({ line }) => line >= (given.headerLine ?? 1))
    const at = given.headerLine ? 0 : findHeader(rows)
    const width = rows[at]?.cells.length ?? 0
    const agreeing = width < 2 ? 0 : rows.slice(at).filter(({ cells }) => cells.length === width).length
    const title = rows.slice(0, at).find(({ text, filled }) => filled > 0 && !COMMENT.test(text))?.text
    return { layout: { delimiter, headerLine: rows[at]?.line ?? 1, title }, agreeing, width }
  })
  return candidates.sort((a, b) => b.agreeing - a.agreeing || b.width - a.width)[0].layout
}

/** A rough reading that never fails, as most of the delimiters that it tries are wrong. */
function sampleRows(sample: string, delimiter: string): SampleRow[] {
  const mark = `\\u{${delimiter.codePointAt(0)?.toString(16)}}`
  const field = new RegExp(`( *"(?:[^"]|"")*" *|[^${mark}\\r\\n]*)(${mark}|\\r\\n?|\\n|$)`, 'yu')
  const rows: SampleRow[] = []
  for (let line = 1; field.lastIndex < sample.length && rows.length < SAMPLE_ROWS; ) {
    const start = field.lastIndex
    const cells: string[] = []
    for (let end = delimiter; end === delimiter; ) {
      const [, cell, after] = field.exec(sample) as RegExpExecArray
      cells.push(cell.trim().replace(/^"|"$/g, ''))
      end = after
    }
    const text = sample.slice(start, field.lastIndex)
    rows.push({ line, text: text.trim(), cells, filled: cells.filter(Boolean).length })
    line += countLineBreaks(text)
  }
  const isCut = sample.length === SAMPLE_LENGTH && field.lastIndex === sample.length && rows.length > 1
  return isCut ? rows.slice(0, -1) : rows
}

function findHeader(rows: SampleRow[]): number {
  const first = rows.findIndex(({ text, filled }) => filled > 0 && !COMMENT.test(text))
  if (first < 0) return rows.length
  const above = rows[first - 1]
  const { cells } = rows[first]
  // `# from,to`, with numbers right below it.
  if (above?.text[0] === '#' && above.filled > 1 && above.cells.length === cells.length) {
    if (cells.some((cell) => NUMBER.test(cell))) return first - 1
  }
  let widestAbove = 0
  for (let at = first; at < Math.min(rows.length, first + 20); at++) {
    const row = rows[at]
    if (row.filled === 0 || COMMENT.test(row.text)) continue
    // A title with a comma in it may be as wide as the table.
    const isSetOff = rows[at - 1]?.filled === 0 && rows[at + 1]?.filled > 0 && row.cells.some(namesRole)
    const isWideEnough = row.filled > widestAbove || (isSetOff && row.filled === widestAbove)
    if (at > first && isWideEnough && startsTable(rows, at, widestAbove)) return at
    if (row.cells.some(namesRole)) break
    widestAbove = Math.max(widestAbove, row.filled)
  }
  return first
}

/** Whether what lies above this row is a title: much narrower or set off by a blank line, with a table from here on. */
function startsTable(rows: SampleRow[], at: number, widestAbove: number): boolean {
  const { cells, filled } = rows[at]
  if (cells.some((cell) => NUMBER.test(cell))) return false
  if (widestAbove > filled / 2 && rows[at - 1].filled > 0 && !cells.some(namesRole)) return false
  const below = rows.slice(at + 1).filter((row) => row.filled > 0)
  // `Date:,today` under a title, with the real header after a blank line.
  if (rows[at + 1]?.filled === 0 && below[0]?.filled > filled && !cells.some(namesRole)) return false
  const agreeing = below.filter((row) => row.cells.length === cells.length).length
  return cells.some(namesRole) || (agreeing > 0 && agreeing >= below.length / 2)
}
