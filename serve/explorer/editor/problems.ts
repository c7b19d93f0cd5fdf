import type { Diagnostic } from '@codemirror/lint'

/** An error that may point into a query. Lines and columns count from 1, and columns count code points. */
export interface Located {
  readonly message: string
  readonly line?: number
  readonly column?: number
}

export function offsetAt(text: string, { line = 1, column = 1 }: Located): number {
  const lines = text.split('\n')
  const before = lines.slice(0, line - 1).reduce((length, { length: own }) => length + own + 1, 0)
  return Math.min(text.length, before + [...(lines[line - 1] ?? '')].slice(0, column - 1).join('').length)
}

/** The message without the place and the excerpt, which the editor shows itself. */
export function briefly({ message }: Located): string {
  return message.replace(/ \(line \d+, column \d+\)\n.*\n *\^$/, '')
}

/** Underlines the word that the error points at, or the last one if it points at the end. */
export function diagnosticOf(text: string, error: Located): Diagnostic {
  const from = Math.max(0, Math.min(offsetAt(text, error), text.trimEnd().length - 1))
  const [word] = /^[\p{ID_Continue}$]+|^.?/u.exec(text.slice(from)) ?? ['']
  return { from, to: from + word.length, severity: 'error', message: briefly(error) }
}
