import { quote } from '../../core/arguments.ts'
import {
  type Conventions,
  DATE_ORDERS,
  DECIMAL_MARKS,
  fitsFloat,
  plainNumber,
  readDate,
  readInteger,
} from '../spellings.ts'
import { type FieldType, readTyped } from '../typed-text.ts'

/** One way to read a column. It `fits` a text only if reading it so loses nothing. */
interface Reading extends Conventions {
  readonly type: FieldType
  fits(text: string): boolean
}

/** `007` and `+44...` are codes, whose first character would be lost, and `123e45` is a hash. */
function quantity(text: string, decimal: Conventions['decimal']): string | undefined {
  const plain = plainNumber(text, decimal)
  return plain === undefined || /^(\+\d+$|[+-]?0\d|-0$|\d{2,}[eE]\d+$)|\.$/.test(plain) ? undefined : plain
}

const DATE_TIME = /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d(\.\d{1,9})?)?(?<zone>Z|[+-]\d\d:?\d\d(\[.+\])?)?$/

/** The narrowest comes first. */
const READINGS: readonly Reading[] = [
  { type: 'boolean', fits: (text) => /^(true|false)$/i.test(text) },
  ...DECIMAL_MARKS.flatMap((decimal): Reading[] => [
    {
      type: 'integer',
      decimal,
      fits: (text) => /^-?\d+$/.test(quantity(text, decimal) ?? '') && readInteger(text, { decimal }) !== undefined,
    },
    {
      type: 'float',
      decimal,
      fits(text) {
        const plain = quantity(text, decimal)
        return plain === undefined ? /^(NaN|-?Infinity|-?inf)$/.test(text) : fitsFloat(plain)
      },
    },
  ]),
  ...DATE_ORDERS.map(
    (dateOrder): Reading => ({ type: 'date', dateOrder, fits: (text) => readDate(text, { dateOrder }) !== undefined }),
  ),
  ...(['localdatetime', 'datetime'] as const).map(
    (type): Reading => ({
      type,
      fits(text) {
        const match = DATE_TIME.exec(text)
        return !!match && !match.groups?.zone === (type === 'localdatetime') && readTyped(type, text) !== undefined
      },
    }),
  ),
]

const SMALL_INTEGER = /^(0|-?[1-9]\d{0,14})$/

export interface Verdict extends Conventions {
  readonly type: FieldType
  /** Why it stays text, and the flag that would change that. It follows the column's name. */
  readonly note?: string
}

/** What all the values of one column have in common. */
export class Profile {
  #readings = READINGS
  #values = 0
  #numbers = 0
  /** A value that reads differently under the two conventions. */
  #ambiguous: string | undefined
  /** The first value that is no number, in words. */
  #firstWord: string | undefined

  add(text: string, line: number): void {
    this.#values++
    // By far the commonest case, and it fits every reading of a number.
    if (SMALL_INTEGER.test(text)) {
      if (this.#numbers++ === 0) this.#readings = this.#readings.filter(({ decimal }) => decimal)
      return
    }
    if (quantity(text, 'point') ?? quantity(text, 'comma')) this.#numbers++
    else this.#firstWord ??= `line ${line} has ${quote(text)}`
    if (!this.#readings.every(({ fits }) => fits(text)))
      this.#readings = this.#readings.filter(({ fits }) => fits(text))
    if (this.#ambiguous !== undefined || this.#readings.length < 2) return
    const isDate = this.#readings[0].type === 'date'
    if (isDate ? !readDate(text, {}) : plainNumber(text, 'point') !== plainNumber(text, 'comma')) this.#ambiguous = text
  }

  /** The conventions that these values prove the file to follow. */
  get evidence(): Conventions {
    const only = <K extends keyof Conventions>(key: K) => {
      const [first, second] = new Set(this.#readings.map((reading) => reading[key]))
      return second === undefined ? first : undefined
    }
    return { decimal: only('decimal'), dateOrder: only('dateOrder') }
  }

  /** `known` comes from the user or from the file's other columns. Between semicolons, 1.234 may be a thousand. */
  verdict(known: Conventions, delimiter: string): Verdict {
    if (this.#values === 0) return { type: 'string' }
    const { decimal = known.decimal, dateOrder = known.dateOrder } = this.evidence
    const [reading] = this.#readings.filter(
      (each) =>
        (each.decimal ?? decimal) === (decimal ?? each.decimal) &&
        (each.dateOrder ?? dateOrder) === (dateOrder ?? each.dateOrder),
    )
    const text = (note: string): Verdict => ({ type: 'string', note: `stays text, as ${note}` })
    if (!reading) {
      if (!this.#firstWord || this.#numbers < this.#values / 2) return { type: 'string' }
      return text(`${this.#firstWord}. If that means "no value", pass it to --null.`)
    }
    const example = this.#ambiguous
    if (example === undefined) return reading
    if (reading.dateOrder && !dateOrder) {
      return text(`${quote(example)} may have the day or the month first. Pass --date-order dmy or --date-order mdy.`)
    }
    if (reading.decimal && !decimal && (example.includes(',') || delimiter === ';')) {
      const mark = example.includes(',') ? 'comma' : 'point'
      return text(
        `the ${mark} in ${quote(example)} may mark decimals or thousands. Pass --decimal comma or --decimal point.`,
      )
    }
    return reading
  }
}
