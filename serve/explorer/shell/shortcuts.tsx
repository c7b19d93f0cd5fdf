import { Fragment, type RefObject } from 'preact'
import { go, VIEWS } from '../address.ts'
import { IconButton } from '../parts/icon.tsx'

export const RUN_KEYS = [/Mac|iPhone|iPad/.test(navigator.userAgent) ? '⌘' : 'Ctrl', 'Enter']

const GROUPS: Record<string, [keys: string[], action: string][]> = {
  Anywhere: [
    [['/'], 'Go to the editor'],
    [['1 to 6'], 'Go to a view'],
    [['?'], 'Show this list'],
  ],
  'In the editor': [
    [RUN_KEYS, 'Run the query'],
    [['Alt', '↑ ↓'], 'Step through earlier queries'],
    [['Ctrl', 'Space'], 'Offer names; Tab takes one'],
  ],
  'In the graph': [
    [['← ↑ ↓ →'], 'Select the next node; with Shift, pan'],
    [['Enter'], 'Expand the node'],
    [['+', '-', '0'], 'Zoom in, zoom out, fit'],
    [['Esc'], 'Select nothing'],
  ],
  'In the history': [[['↑ ↓'], 'Choose a commit']],
}

/** Handles the keys that work anywhere but in a text field. */
export function onShortcut(event: KeyboardEvent, help: HTMLDialogElement | null): void {
  const [target] = event.composedPath() as HTMLElement[]
  const typing = target.isContentEditable || target instanceof HTMLInputElement
  if (typing || event.ctrlKey || event.metaKey || event.altKey || help?.open) return
  const view = VIEWS[Number(event.key) - 1]
  if (view) go(view)
  else if (event.key === '?') help?.showModal()
  else if (event.key === '/') {
    go('query')
    // The editor can take the focus only once its view shows.
    queueMicrotask(() =>
      document
        .querySelector<HTMLElement>('.editor')
        ?.shadowRoot?.querySelector<HTMLElement>('[contenteditable]')
        ?.focus(),
    )
  } else return
  event.preventDefault()
}

export function Shortcuts({ dialog }: { dialog: RefObject<HTMLDialogElement> }) {
  return (
    <dialog ref={dialog} aria-label="Keyboard shortcuts">
      <div class="row">
        <h2>Keyboard shortcuts</h2>
        <span class="push" />
        <IconButton icon="close" label="Close" onClick={() => dialog.current?.close()} />
      </div>
      {Object.entries(GROUPS).map(([place, shortcuts]) => (
        <Fragment key={place}>
          <h3>{place}</h3>
          <dl class="shortcuts">
            {shortcuts.map(([keys, action]) => (
              <Fragment key={action}>
                <dt class="row">
                  {keys.map((key) => (
                    <kbd key={key}>{key}</kbd>
                  ))}
                </dt>
                <dd>{action}</dd>
              </Fragment>
            ))}
          </dl>
        </Fragment>
      ))}
    </dialog>
  )
}
