import { isNumeric } from '../../../core/values.ts'
import type { Column } from '../../../materialize/column.ts'
import type { Slots } from '../../../materialize/indexes/indexes.ts'
import { NO_SLOTS } from '../../../materialize/indexes/live-index.ts'
import type { Slot, SlotSet } from '../../../materialize/slots.ts'
import { type GroupKey, groupKey } from '../../values/keys.ts'
import type { QueryValue } from '../../values/query-value.ts'
import type { Scan, Sieve, Size, Source } from '../plan/operators.ts'
import type { Compiler } from './compiler.ts'
import type { Evaluate } from './evaluate.ts'
import { compileValue } from './expression.ts'
import { orElse } from './filter.ts'
import { type Action, END, PAUSE, ROW, type Stateful, type Status, Step } from './pipeline.ts'
import { checkGrowth } from './row-buffer.ts'
import { compileSeek, type Index, tableOf } from './seek.ts'

export function compileSize({ scan, weight }: Size, compiler: Compiler): Action {
  const table = tableOf(scan, compiler)
  const counted = scan.label === undefined ? table : table.labels.intern(scan.label)
  const { values } = compiler.frame
  return () => {
    values[weight.id] = counted.count
    return counted.count > 0
  }
}

export function compileScan(op: Scan, compiler: Compiler): Step {
  const table = tableOf(op, compiler)
  const label = op.label === undefined ? undefined : table.labels.intern(op.label)
  const all = () => (label ? table.withLabel(label) : table.visible())
  const { source } = op
  if (source.kind === 'hash') return new HashJoinStep(op, source, all, compiler)
  if (source.kind === 'all' && source.sieves.length > 0) return new SiftStep(op, source.sieves, all, compiler)
  const { seek, index } = compileSeek(op, source, compiler)
  const find = () => orElse(seek, undefined) ?? all().toArray()
  if (!index) return new ScanStep(op, find, compiler)
  const isAutomatic = source.kind === 'equality' && source.automatic
  return new SeekStep(op, find, index, isAutomatic ? all : undefined, compiler)
}

class ScanStep extends Step {
  protected readonly id: number
  #found = NO_SLOTS
  #position = 0

  constructor(
    { variable }: Scan,
    private readonly find: () => Slots,
    { frame }: Compiler,
  ) {
    super(frame)
    this.id = variable.id
  }

  open(): void {
    this.list(this.find())
  }

  next(): Status {
    const { frame, id, accept } = this
    const { slots } = frame
    const found = this.#found
    for (let i = this.#position; i < found.length; ) {
      if (frame.tick()) {
        this.#position = i
        return PAUSE
      }
      slots[id] = found[i++]
      if (accept()) {
        this.#position = i
        return ROW
      }
    }
    this.#found = NO_SLOTS
    return END
  }

  protected list(found: Slots): void {
    this.#found = found
    this.#position = 0
  }
}

const SIFTED_SLOTS = 1024

/** Takes the slots a batch at a time, and passes on only those that get through each sieve. */
class SiftStep extends ScanStep {
  readonly #sieves: {
    readonly column: Column
    readonly limit: Evaluate
    readonly side: Sieve['side']
    low: number
    high: number
  }[]
  readonly #kept = new Int32Array(SIFTED_SLOTS)
  #unsifted: Int32Array = this.#kept

  constructor(
    op: Scan,
    sieves: readonly Sieve[],
    private readonly all: () => SlotSet,
    compiler: Compiler,
  ) {
    super(op, () => NO_SLOTS, compiler)
    const table = tableOf(op, compiler)
    this.#sieves = sieves.map(({ key, side, value }) => ({
      column: table.column(key),
      limit: compileValue(value, compiler),
      side,
      low: 0,
      high: 0,
    }))
  }

  override open(): void {
    super.open()
    this.#unsifted = this.all().toArray()
    for (const sieve of this.#sieves) {
      const value = orElse(sieve.limit, null)
      const limit = isNumeric(value) ? Number(value) : Number.NaN
      sieve.low = sieve.side === 'lower' ? limit : -Infinity
      sieve.high = sieve.side === 'upper' ? limit : Infinity
    }
  }

  override next(): Status {
    for (;;) {
      const status = super.next()
      if (status !== END || this.#unsifted.length === 0) return status
      let slots = this.#unsifted.subarray(0, SIFTED_SLOTS)
      this.#unsifted = this.#unsifted.subarray(SIFTED_SLOTS)
      for (const { column, low, high } of this.#sieves) {
        if (low <= high) slots = this.#kept.subarray(0, column.keepBetween(slots, low, high, this.#kept))
      }
      this.list(slots)
      this.frame.fuel -= SIFTED_SLOTS >> 3
      if (this.frame.tick()) return PAUSE
    }
  }
}

/** The automatic indexes that have been wanted once. */
const wantedOnce = new WeakSet<Index>()

/** Builds its index in slices, if need be, before it looks anything up. */
class SeekStep extends ScanStep {
  #building: Iterator<undefined> | undefined

  /** An automatic index comes with what to scan instead, which is cheaper for a single look-up. */
  constructor(
    op: Scan,
    find: () => Slots,
    private readonly index: Index,
    private readonly instead: (() => SlotSet) | undefined,
    compiler: Compiler,
  ) {
    super(op, find, compiler)
  }

  override open(): void {
    const { index, instead } = this
    this.#building = undefined
    if (index.ready) super.open()
    else if (!instead || index.built || wantedOnce.has(index)) this.#building = index.prepare()
    else {
      wantedOnce.add(index)
      this.list(instead().toArray())
    }
  }

  override next(): Status {
    while (this.#building) {
      this.frame.fuel -= 512
      if (this.frame.tick()) return PAUSE
      if (!this.#building.next().done) continue
      this.#building = undefined
      super.open()
    }
    return super.next()
  }
}

/** Builds its table on the first incoming row. A barrier keeps the statement's own writes from outdating it. */
class HashJoinStep extends ScanStep implements Stateful {
  readonly #key: Evaluate
  readonly #value: Evaluate
  readonly #writes: boolean
  #table: Map<GroupKey, Slot[]> | undefined
  /** The entities whose key failed with an error. Each is tried against every row, so that the error is met. */
  #failed: Slot[] = []
  #entities = NO_SLOTS
  #built = 0
  #probed = false

  constructor(
    op: Scan,
    source: Source & { kind: 'hash' },
    private readonly all: () => SlotSet,
    compiler: Compiler,
  ) {
    super(op, () => NO_SLOTS, compiler)
    this.#key = compileValue(source.key, compiler)
    this.#value = compileValue(source.value, compiler)
    this.#writes = compiler.writes
  }

  override open(): void {
    this.#probed = false
    if (this.#table) return
    this.#table = new Map()
    this.#entities = this.all().toArray()
    this.#built = 0
    if (!this.#writes) this.frame.defer(() => this.#forget())
  }

  override next(): Status {
    const table = this.#table as Map<GroupKey, Slot[]>
    while (this.#built < this.#entities.length) {
      if (this.frame.tick()) return PAUSE
      const slot = this.#entities[this.#built++]
      this.frame.slots[this.id] = slot
      const value = orElse<QueryValue | undefined>(this.#key, undefined)
      if (value === undefined) this.#failed.push(slot)
      else if (value !== null) {
        const key = groupKey(value)
        if (!table.get(key)?.push(slot)) checkGrowth(table.set(key, [slot]).size)
      }
    }
    if (!this.#probed) {
      const value = orElse<QueryValue | undefined>(this.#value, undefined)
      const found = value === undefined ? undefined : (table.get(groupKey(value)) ?? [])
      this.list(!found ? this.#entities : this.#failed.length > 0 ? found.concat(this.#failed) : found)
      this.#probed = true
    }
    return super.next()
  }

  reset(): void {
    if (this.#writes) this.#forget()
  }

  #forget(): void {
    this.#table = undefined
    this.#entities = NO_SLOTS
    this.#failed = []
  }
}
