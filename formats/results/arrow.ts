import type { DataType } from 'apache-arrow'
import { WeftError } from '../../core/errors.ts'
import { isFloat, isInteger, Scalar } from '../../core/values.ts'
import type { Cell } from '../cell.ts'
import { jsonText } from '../text.ts'

type Arrow = typeof import('apache-arrow')

interface Encoding {
  readonly type: DataType
  convert(cell: Cell): unknown
}

/** An Arrow IPC stream. A column that has no one Arrow type is text: JSON, or for a temporal value ISO 8601. */
export async function arrowBytes(columns: string[], rows: Cell[][]): Promise<Uint8Array> {
  const arrow = await import('apache-arrow').catch((cause) => {
    const remedy = 'Install it beside weftdb: npm install apache-arrow'
    throw new WeftError('UNSUPPORTED', `The format arrow needs the package apache-arrow. ${remedy}`, { cause })
  })
  const children = columns.map((_, at) => {
    const cells = rows.map((row) => row[at])
    const { type, convert } = encodingOf(arrow, cells)
    const builder = arrow.makeBuilder({ type, nullValues: [null] })
    for (const cell of cells) builder.append(cell === null ? null : convert(cell))
    return builder.finish().flush()
  })
  const fields = columns.map((name, at) => new arrow.Field(name, children[at].type, true))
  const data = arrow.makeData({ type: new arrow.Struct(fields), length: rows.length, nullCount: 0, children })
  return arrow.tableToIPC(new arrow.Table(new arrow.RecordBatch(new arrow.Schema(fields), data)), 'stream')
}

function encodingOf(arrow: Arrow, cells: readonly Cell[]): Encoding {
  const values = cells.filter((cell) => cell !== null)
  const all = (holds: (cell: Cell) => boolean) => values.every(holds)
  const same = (cell: Cell) => cell
  if (all((cell) => typeof cell === 'string')) return { type: new arrow.Utf8(), convert: same }
  if (all((cell) => typeof cell === 'boolean')) return { type: new arrow.Bool(), convert: same }
  if (all(isInteger)) return { type: new arrow.Int64(), convert: (cell) => BigInt(cell as number) }
  if (all((cell) => isFloat(cell) || typeof cell === 'number')) return { type: new arrow.Float64(), convert: Number }
  if (all((cell) => cell instanceof Uint8Array)) return { type: new arrow.Binary(), convert: same }
  if (all((cell) => cell instanceof Scalar && cell.type === 'date' && /^\d{4}-/.test(String(cell))))
    return { type: new arrow.DateDay(), convert: (cell) => new Date(String(cell)) }
  if (all((cell) => cell instanceof Scalar)) return { type: new arrow.Utf8(), convert: String }
  if (!all(Array.isArray)) return { type: new arrow.Utf8(), convert: jsonText }
  const item = encodingOf(arrow, (values as Cell[][]).flat())
  return {
    type: new arrow.List(new arrow.Field('item', item.type, true)),
    convert: (cell) => (cell as Cell[]).map((each) => (each === null ? null : item.convert(each))),
  }
}
