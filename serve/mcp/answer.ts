import { Scalar } from '../../core/values.ts'

// An answer goes into a model's context, where an embedding or a thousand rows would crowd out all else.

const MAX_ROWS = 200
const MAX_ITEMS = 100
/** A longer list of nothing but numbers is taken for an embedding. */
const MAX_NUMBERS = 32
/** Kept free for the closing brackets and for the notes on what was cut. */
const RESERVE = 600

const NOTES = {
  numbers: `Lists of more than ${MAX_NUMBERS} numbers, such as embeddings, were left out.`,
  bytes: 'Bytes were left out.',
  items: 'Long lists or maps were cut short. Use UNWIND or a slice to see the rest.',
  text: 'Long text was cut short. Use substring() to see the rest.',
  rows: 'More rows were left out. Narrow the request, aggregate, or page with SKIP and LIMIT.',
}

/** A tool's answer as JSON of a bounded length. Its field `cut` says what is missing, if anything is. */
export class Answer {
  /** Set once a row has been turned away. */
  isFull = false
  readonly #rows: string[] = []
  #cuts = new Set<keyof typeof NOTES>()
  #room: number

  constructor(private readonly maxLength: number) {
    this.#room = maxLength - RESERVE
  }

  /** Takes a row if it fits whole. The first is always taken, and is cut to fit. */
  addRow(row: object): void {
    if (this.isFull) return
    const [room, cuts] = [this.#room, new Set(this.#cuts)]
    // The rest is for the fields that go with the rows.
    const kept = this.maxLength / 10
    this.#room -= kept
    const text = this.#rows.length < MAX_ROWS ? this.#spell(row) : undefined
    if (text !== undefined && (this.#room > 0 || this.#rows.length === 0)) {
      this.#rows.push(text)
      this.#room += kept
    } else {
      this.isFull = true
      this.#room = room
      this.#cuts = cuts.add('rows')
    }
  }

  /** With `rowsName`, the rows go under that key. A field that is undefined is left out. */
  text(fields: object, rowsName?: string): string {
    const parts = this.#entries(fields)
    if (rowsName) parts.push(`"${rowsName}":[${this.#rows.join(',')}]`)
    if (this.#cuts.size > 0) parts.push(`"cut":${JSON.stringify(Array.from(this.#cuts, (cut) => NOTES[cut]))}`)
    return `{${parts.join(',')}}`
  }

  #spell(value: unknown): string {
    if (typeof value === 'string') return this.#string(value)
    if (typeof value === 'number' && !Number.isFinite(value)) return this.#spent(`"${value}"`)
    if (typeof value !== 'object' || value === null) return this.#spent(String(value ?? null))
    if (value instanceof Scalar || value instanceof Date) return this.#spent(JSON.stringify(value))
    if (value instanceof Uint8Array) return this.#marker('bytes', `${value.length} bytes left out`)
    this.#room -= 2
    if (!Array.isArray(value)) return `{${this.#entries(value).join(',')}}`
    if (value.length > MAX_NUMBERS && value.every((item) => typeof item === 'number')) {
      return this.#marker('numbers', `${value.length} numbers left out`)
    }
    return `[${this.#some(value, (item) => this.#spell(item), '').join(',')}]`
  }

  #entries(object: object): string[] {
    const entries = Object.entries(object).filter(([, item]) => item !== undefined)
    return this.#some(entries, ([key, item]) => `${this.#string(key)}:${this.#spell(item)}`, ':null')
  }

  /** Spells items while there is room, and then a marker for the rest, with `tail` after it. */
  #some<T>(items: readonly T[], spell: (item: T) => string, tail: string): string[] {
    const parts: string[] = []
    while (parts.length < Math.min(items.length, MAX_ITEMS) && this.#room > 0) parts.push(spell(items[parts.length]))
    const left = items.length - parts.length
    return left > 0 ? [...parts, this.#marker('items', `${left} more left out`) + tail] : parts
  }

  #string(text: string): string {
    // One text may take half the answer, so that what follows it is seen too.
    const room = Math.max(Math.min(this.#room, this.maxLength / 2), 100)
    let kept = text.slice(0, room)
    // Escapes make a text longer.
    while (JSON.stringify(kept).length > room + 2) kept = kept.slice(0, kept.length * 0.9)
    if (kept.length === text.length) return this.#spent(JSON.stringify(text))
    this.#cuts.add('text')
    return this.#spent(JSON.stringify(`${kept.toWellFormed()}<${text.length - kept.length} more characters left out>`))
  }

  #marker(cut: keyof typeof NOTES, text: string): string {
    this.#cuts.add(cut)
    return this.#spent(`"<${text}>"`)
  }

  /** Counts the comma or colon after it too. */
  #spent(text: string): string {
    this.#room -= text.length + 1
    return text
  }
}
