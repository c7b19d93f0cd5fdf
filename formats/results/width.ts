import { eastAsianWidth } from 'get-east-asian-width'

// With the marks that reverse the direction of text, which can make a line read as something else.
const CONTROLS = /[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu
const SHORT_ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' }

/** Spells out the characters that a terminal would obey. The layout is line feeds and tabs. */
export function escapeControls(text: string, layout?: 'keep layout'): string {
  return text.replace(CONTROLS, (control) => {
    if (layout && (control === '\n' || control === '\t')) return control
    return SHORT_ESCAPES[control] ?? `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`
  })
}

const NARROW = /^[ -~\xa0-\xac\xae-\u02ff]*$/
let segmenter: Intl.Segmenter | undefined

function* graphemes(text: string): Iterable<string> {
  segmenter ??= new Intl.Segmenter()
  for (const { segment } of segmenter.segment(text)) yield segment
}

function graphemeWidth(grapheme: string): number {
  if (/^[\p{Mark}\p{Default_Ignorable_Code_Point}]+$/u.test(grapheme)) return 0
  if (/^\p{Emoji_Presentation}|^\p{Emoji}\ufe0f/u.test(grapheme)) return 2
  return eastAsianWidth(grapheme.codePointAt(0) as number)
}

/** How many columns of a terminal the text fills. */
export function widthOf(text: string): number {
  if (NARROW.test(text)) return text.length
  let width = 0
  for (const grapheme of graphemes(text)) width += graphemeWidth(grapheme)
  return width
}

/** Breaks text into lines of at most `width` columns, after a space where one is near. */
export function wrap(text: string, width: number): string[] {
  const lines: string[] = []
  let line = ''
  let filled = 0
  for (const grapheme of NARROW.test(text) ? text : graphemes(text)) {
    const needed = widthOf(grapheme)
    if (filled + needed > width && line !== '') {
      const afterSpace = line.lastIndexOf(' ') + 1
      const cut = grapheme !== ' ' && afterSpace > line.length / 2 ? afterSpace : line.length
      lines.push(line.slice(0, cut))
      line = line.slice(cut)
      filled = widthOf(line)
    }
    line += grapheme
    filled += needed
  }
  return [...lines, line]
}
