import { useState } from 'preact/hooks'
import { hueOf } from '../hues.ts'
import { isNumeric, isTagged, spell, type Value } from '../values.ts'
import { digits } from '../wording.ts'

const SHOWN_LENGTH = 240

/** Any value, as text. A long one is cut until the user asks for the rest. */
export function ValueText({ value }: { value: Value }) {
  const [whole, setWhole] = useState(false)
  const text = typeof value === 'string' && value.trim() !== '' ? value : spell(value)
  const cut = !whole && text.length > SHOWN_LENGTH
  const type = isTagged(value) && value.kind === 'literal' ? value.type : undefined
  return (
    <span class={`value ${styleOf(value)}`} title={type}>
      <bdi>{cut ? text.slice(0, SHOWN_LENGTH).toWellFormed() : text}</bdi>
      {cut && (
        <button type="button" class="link" onClick={() => setWhole(true)}>
          … {digits(text.length - SHOWN_LENGTH)} more
        </button>
      )}
    </span>
  )
}

function styleOf(value: Value): string {
  if (value === null) return 'is-null'
  if (typeof value === 'string') return 'is-text'
  return isNumeric(value) ? 'is-number' : 'is-code'
}

/** A label, in the colour of its nodes. */
export function Label({ name }: { name: string }) {
  return (
    <span class="label">
      <Swatch label={name} />
      <bdi>{name}</bdi>
    </span>
  )
}

export function Swatch({ label }: { label: string | undefined }) {
  return <span class="swatch" style={{ background: `var(--hue-${hueOf(label)})` }} />
}

export function EdgeType({ name }: { name: string }) {
  return (
    <span class="label">
      <span class="swatch is-edge" />
      <bdi>{name}</bdi>
    </span>
  )
}
