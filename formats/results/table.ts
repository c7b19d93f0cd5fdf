import { isNumeric } from '../../core/values.ts'
import type { Cell } from '../cell.ts'
import { plainText } from '../text.ts'
import { escapeControls, widthOf, wrap } from './width.ts'

const NARROWEST_COLUMN = 8

/** A table with rules. To fit `maxWidth` the widest columns are wrapped; no text is ever cut off. */
export function* tableLines(columns: string[], rows: Cell[][], maxWidth = Number.POSITIVE_INFINITY): Iterable<string> {
  const header = columns.map((column) => escapeControls(column))
  const texts = rows.map((row) => row.map((cell) => escapeControls(plainText(cell))))
  const natural = header.map((name, i) => texts.reduce((most, row) => Math.max(most, widthOf(row[i])), widthOf(name)))
  const widths = fit(natural, maxWidth - 3 * columns.length - 1)
  if (!widths) return yield* recordLines(header, texts, maxWidth)
  const numeric = columns.map((_, i) => rows.every((row) => row[i] === null || isNumeric(row[i])))
  const rule = (left: string, middle: string, right: string) =>
    `${left}${widths.map((width) => '─'.repeat(width + 2)).join(middle)}${right}\n`
  function* rowLines(row: string[], rightAligned: boolean[]): Iterable<string> {
    const cells = row.map((text, i) =>
      natural[i] > (widths as number[])[i] ? wrap(text, (widths as number[])[i]) : [text],
    )
    const height = Math.max(...cells.map((lines) => lines.length))
    for (let line = 0; line < height; line++) {
      const padded = cells.map((lines, i) => pad(lines[line] ?? '', (widths as number[])[i], rightAligned[i]))
      yield `│ ${padded.join(' │ ')} │\n`
    }
  }
  yield rule('┌', '┬', '┐')
  yield* rowLines(header, [])
  if (texts.length > 0) yield rule('├', '┼', '┤')
  for (const row of texts) yield* rowLines(row, numeric)
  yield rule('└', '┴', '┘')
}

/** Lowers a cap on all the columns until they fit, or gives up if they would be too narrow to read. */
function fit(natural: number[], room: number): number[] | undefined {
  const total = (widths: number[]) => widths.reduce((sum, width) => sum + width, 0)
  if (total(natural) <= room) return natural
  for (let cap = room; cap >= NARROWEST_COLUMN; cap--) {
    const widths = natural.map((width) => Math.min(width, cap))
    if (total(widths) <= room) return widths
  }
  return undefined
}

/** For more columns than fit side by side: each row as a block, with a line for each column. */
function* recordLines(header: string[], texts: string[][], maxWidth: number): Iterable<string> {
  const nameWidth = Math.max(2, Math.min(Math.max(...header.map(widthOf)), Math.floor(maxWidth / 3)))
  for (const [number, row] of texts.entries()) {
    yield `${`── row ${number + 1} `.padEnd(maxWidth, '─')}\n`
    for (const [i, text] of row.entries()) {
      const names = wrap(header[i], nameWidth)
      const values = wrap(text, Math.max(2, maxWidth - nameWidth - 3))
      for (let line = 0; line < Math.max(names.length, values.length); line++)
        yield `${pad(names[line] ?? '', nameWidth, false)} │ ${values[line] ?? ''}\n`
    }
  }
}

function pad(text: string, width: number, rightAligned: boolean): string {
  const spaces = ' '.repeat(Math.max(0, width - widthOf(text)))
  return rightAligned ? spaces + text : text + spaces
}

export function* markdownLines(columns: string[], rows: Cell[][]): Iterable<string> {
  const line = (texts: string[]) => `| ${texts.join(' | ')} |\n`
  const isNumbers = (i: number) => rows.length > 0 && rows.every((row) => row[i] === null || isNumeric(row[i]))
  yield line(columns.map(markdownText))
  yield line(columns.map((_, i) => (isNumbers(i) ? '--:' : '---')))
  for (const row of rows) yield line(row.map((cell) => (cell === null ? '' : markdownText(plainText(cell)))))
}

function markdownText(text: string): string {
  const lines = text.split(/\r\n|\r|\n/)
  return lines.map((line) => escapeControls(line).replace(/[\\`*_[\]<>|~&$]/g, '\\$&')).join('<br>')
}
