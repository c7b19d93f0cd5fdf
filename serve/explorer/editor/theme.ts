import { EditorView } from '@codemirror/view'

/** The page's style sheet doesn't reach into the editor's shadow root, but its variables do. */
export const THEME = EditorView.theme({
  '&': { maxHeight: 'var(--editor-height, 30vh)', fontSize: '13px' },
  '&.cm-focused': { outline: 'none' },
  '.cm-scroller': { fontFamily: 'var(--mono)', lineHeight: '1.6', overflow: 'auto' },
  '.cm-content': { padding: '12px 0', minHeight: '66px', caretColor: 'var(--text)' },
  '.cm-line': { padding: '0 14px' },
  '.cm-placeholder': { color: 'var(--muted)' },
  '.cy-keyword': { color: 'var(--code-keyword)' },
  '.cy-string': { color: 'var(--code-string)' },
  '.cy-number, .cy-parameter': { color: 'var(--code-number)' },
  '.cy-label, .cy-type': { color: 'var(--code-label)' },
  '.cy-function, .cy-property': { color: 'var(--code-name)' },
  '.cy-symbol, .cy-comment': { color: 'var(--muted)' },
  '.cm-lintRange-error': {
    backgroundImage: 'none',
    backgroundColor: 'var(--bad-wash)',
    textDecoration: 'underline wavy var(--bad)',
    textUnderlineOffset: '3px',
  },
  '.cm-tooltip': {
    overflow: 'hidden',
    border: '1px solid var(--border)',
    borderRadius: '8px',
    backgroundColor: 'var(--surface)',
    color: 'var(--text)',
    boxShadow: 'var(--shadow)',
  },
  '.cm-tooltip.cm-tooltip-autocomplete > ul': { fontFamily: 'var(--mono)' },
  '.cm-tooltip.cm-tooltip-autocomplete > ul > li': { padding: '4px 10px' },
  '.cm-tooltip.cm-tooltip-autocomplete > ul > li[aria-selected]': {
    backgroundColor: 'var(--accent-wash)',
    color: 'var(--text)',
  },
  '.cm-completionMatchedText': { textDecoration: 'none', color: 'var(--accent)' },
  '.cm-completionDetail': { color: 'var(--muted)', fontStyle: 'normal' },
  '.cm-diagnostic-error': { padding: '6px 10px', borderLeftColor: 'var(--bad)' },
})
