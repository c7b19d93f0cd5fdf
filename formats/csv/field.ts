import type { Cell } from '../cell.ts'
import { plainText } from '../text.ts'

// A spreadsheet runs a cell that starts with one of these. An apostrophe before it keeps it text. One that
// was there already gets another, so that reading can always take exactly one away.
const FORMULA = /^'*[=+\-@\t\r]/

/** The text that `csvField` was given. */
export function unguard(text: string): string {
  return text.charCodeAt(0) === 0x27 && FORMULA.test(text) ? text.slice(1) : text
}

/** RFC 4180. Null is a bare empty field, and the empty string is `""`. */
function csvField(cell: Cell, delimiter: string, isAlone: boolean): string {
  if (cell === null) return ''
  const text = typeof cell === 'string' && FORMULA.test(cell) ? `'${cell}` : plainText(cell)
  // Quotes also keep padding from being trimmed, and a first field from reading as a comment.
  const needsQuotes = text === '' || text.includes(delimiter) || /["\r\n]|^[\s#]|\s$/.test(text)
  // With one column there is no delimiter to see, and a reader might take one of these for it.
  return needsQuotes || (isAlone && /[,;|\t]/.test(text)) ? `"${text.replaceAll('"', '""')}"` : text
}

export function csvLine(cells: readonly Cell[], delimiter: string): string {
  return `${cells.map((cell) => csvField(cell, delimiter, cells.length === 1)).join(delimiter)}\n`
}
