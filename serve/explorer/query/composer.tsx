import { useEffect, useLayoutEffect, useMemo, useRef } from 'preact/hooks'
import { Editor, type EditorEvents } from '../editor/editor.ts'
import type { Located } from '../editor/problems.ts'
import { parametersOf } from '../editor/spans.ts'
import { Icon } from '../parts/icon.tsx'
import { RUN_KEYS } from '../shell/shortcuts.tsx'

interface Props {
  readonly text: string
  /** What is typed for each parameter. */
  readonly params: ReadonlyMap<string, string>
  /** The server's complaint about `text`. */
  readonly refusal: Located | undefined
  readonly events: EditorEvents
  onParam(name: string, typed: string): void
}

/** The editor, its Run button, and a field for each parameter that the query names. */
export function Composer({ text, params, refusal, events, onParam }: Props) {
  const host = useRef<HTMLDivElement>(null)
  const editor = useRef<Editor>()
  const latest = useRef(events)
  latest.current = events

  useLayoutEffect(() => {
    editor.current = new Editor(host.current as HTMLElement, () => latest.current)
    return () => editor.current?.close()
  }, [])
  useLayoutEffect(() => editor.current?.replace(text), [text])
  useEffect(() => editor.current?.refuse(refusal), [refusal])

  const names = useMemo(() => parametersOf(text), [text])
  return (
    <div class="composer card">
      <div ref={host} class="editor" />
      <button type="button" class="primary" aria-label="Run" onClick={events.run}>
        <Icon name="run" />
        Run
        <kbd class="wide-only">{RUN_KEYS.join(' ')}</kbd>
      </button>
      {names.length > 0 && (
        <div class="row">
          {names.map((name) => (
            <label key={name} class="row">
              <code>${name}</code>
              <input
                placeholder="JSON or text"
                value={params.get(name) ?? ''}
                onInput={({ currentTarget }) => onParam(name, currentTarget.value)}
                onKeyDown={({ key }) => key === 'Enter' && events.run()}
              />
            </label>
          ))}
        </div>
      )}
    </div>
  )
}
