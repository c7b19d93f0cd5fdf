import { acceptCompletion, autocompletion, closeCompletion, completionKeymap } from '@codemirror/autocomplete'
import { history, historyKeymap, standardKeymap } from '@codemirror/commands'
import { type Diagnostic, linter, setDiagnostics } from '@codemirror/lint'
import { Decoration, EditorView, keymap, placeholder } from '@codemirror/view'
import { complete, type Vocabulary } from './completion.ts'
import { diagnosticOf, type Located, offsetAt } from './problems.ts'
import { spansOf } from './spans.ts'
import { THEME } from './theme.ts'

export interface EditorEvents {
  changed(text: string): void
  run(): void
  /** Asks for an earlier (-1) or a later (1) query. */
  recall(step: -1 | 1): void
  vocabulary(): Vocabulary
  /** Finds a fault in the text without running it. */
  check(text: string): Promise<Located | undefined>
}

const HIGHLIGHTING = EditorView.decorations.compute(['doc'], ({ doc }) =>
  Decoration.set(
    spansOf(doc.toString()).map(({ from, to, style }) => Decoration.mark({ class: `cy-${style}` }).range(from, to)),
  ),
)

/** Left to itself, Chromium gives text typed over a selection that selection's style, inline, against the CSP. */
const TYPING_OVER = EditorView.domEventHandlers({
  beforeinput({ inputType, data }, view) {
    if (inputType !== 'insertText' || data === null || view.state.selection.main.empty) return false
    view.dispatch(view.state.replaceSelection(data), { userEvent: 'input.type', scrollIntoView: true })
    return true
  },
})

export class Editor {
  readonly #view: EditorView
  /** What the server said of the text as it stands. */
  #refusal: Located | undefined

  constructor(host: HTMLElement, events: () => EditorEvents) {
    const binding = (key: string, action: () => void) => ({
      key,
      run(view: EditorView) {
        closeCompletion(view)
        action()
        return true
      },
    })
    // In a shadow root CodeMirror adopts its style sheets. Elsewhere it writes a <style>, which the page's CSP forbids.
    const root = host.attachShadow({ mode: 'open', delegatesFocus: true })
    this.#view = new EditorView({
      root,
      parent: root,
      extensions: [
        keymap.of([
          binding('Mod-Enter', () => events().run()),
          binding('Alt-ArrowUp', () => events().recall(-1)),
          binding('Alt-ArrowDown', () => events().recall(1)),
          { key: 'Tab', run: acceptCompletion },
          // Enter always breaks the line: `RETURN n.a` must not become `RETURN n.age` on the way.
          ...completionKeymap.filter(({ key }) => key !== 'Enter'),
          ...standardKeymap,
          ...historyKeymap,
        ]),
        history(),
        autocompletion({
          override: [(context) => complete(context, events().vocabulary())],
          icons: false,
          defaultKeymap: false,
        }),
        linter(() => this.#check(events()), { delay: 600 }),
        placeholder('MATCH (n) RETURN n LIMIT 25'),
        HIGHLIGHTING,
        TYPING_OVER,
        THEME,
        EditorView.lineWrapping,
        EditorView.contentAttributes.of({ 'aria-label': 'Cypher query' }),
        EditorView.updateListener.of(({ docChanged }) => {
          if (!docChanged) return
          this.#refusal = undefined
          events().changed(this.text)
        }),
      ],
    })
  }

  get text(): string {
    return this.#view.state.doc.toString()
  }

  replace(insert: string): void {
    if (insert === this.text) return
    const changes = this.#view.state.changes({ from: 0, to: this.text.length, insert })
    this.#view.dispatch({ changes, selection: { anchor: changes.newLength } })
  }

  /** Marks where the server found fault with the present text, and puts the cursor there. */
  refuse(error: Located | undefined): void {
    this.#refusal = error?.line === undefined ? undefined : error
    const cursor = this.#refusal && { selection: { anchor: offsetAt(this.text, this.#refusal) }, scrollIntoView: true }
    this.#view.dispatch(setDiagnostics(this.#view.state, this.#marks(this.#refusal)), cursor ?? {})
  }

  close(): void {
    this.#view.destroy()
  }

  async #check({ check }: EditorEvents): Promise<Diagnostic[]> {
    const { text } = this
    const fault = this.#refusal || text.trim() === '' ? undefined : await check(text)
    return this.#marks(this.#refusal ?? fault)
  }

  #marks(error: Located | undefined): Diagnostic[] {
    return error ? [diagnosticOf(this.text, error)] : []
  }
}
