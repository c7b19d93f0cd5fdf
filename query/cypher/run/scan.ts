import type { EntityKind } from '../../../core/entities.ts'
import { NONE } from '../../../core/key-table.ts'
import type { Value } from '../../../core/values.ts'
import type { Slots } from '../../../materialize/indexes/indexes.ts'
import type { Slot, SlotSet } from '../../../materialize/slots.ts'
import type { Table } from '../../../materialize/table.ts'
import { type GroupKey, groupKey } from '../../values/keys.ts'
import { isQueryList, type QueryValue } from '../../values/query-value.ts'
import { isStorable } from '../../values/types.ts'
import type { Expression } from '../ast.ts'
import type { Limit, Scan, Size, Source } from '../plan/operators.ts'
import type { Compiler } from './compiler.ts'
import type { Evaluate } from './evaluate.ts'
import { compileValue } from './expression.ts'
import { orElse } from './filter.ts'
import { type Action, END, PAUSE, ROW, type Stateful, type Status, Step } from './pipeline.ts'
import { checkGrowth } from './row-buffer.ts'

const NO_SLOTS: Slots = []

/** Gives the slots to try, or undefined for all that have the label: the filter that follows sorts them out. */
type Seek = () => Slots | undefined

function tableOf({ variable }: Scan, { frame }: Compiler): Table {
  return frame.graph.table(variable.kind as EntityKind)
}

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

interface Index {
  readonly built: boolean
  readonly ready: boolean
  prepare(): Iterator<undefined>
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

function compileSeek(
  op: Scan,
  source: Exclude<Source, { kind: 'hash' }>,
  compiler: Compiler,
): { seek: Seek; index?: Index } {
  const { indexes } = compiler.frame.graph
  const kind = op.variable.kind as EntityKind
  const label = op.label ?? null
  const compile = (e: Expression) => {
    const evaluate = compileValue(e, compiler)
    // No property holds a node, so to a seek it is as good as null.
    return (): Value => {
      const value = evaluate()
      return isStorable(value) ? (value as Value) : null
    }
  }
  const compileAll = (expressions: readonly Expression[]) => {
    const each = expressions.map(compile)
    return () => each.map((evaluate) => evaluate())
  }
  switch (source.kind) {
    case 'all':
      return { seek: () => undefined }
    case 'ids': {
      const table = tableOf(op, compiler)
      const find = (id: QueryValue) => {
        const slot = typeof id === 'string' ? table.find(id) : NONE
        return slot === NONE || (label !== null && !table.labelsOf(slot).names.includes(label)) ? NO_SLOTS : [slot]
      }
      return { seek: oneOrMany(compileValue(source.value, compiler), source.many, find) }
    }
    case 'equality': {
      const index = indexes.equality(kind, label, source.keys)
      if (source.keys.length > 1) {
        const values = compileAll(source.values)
        return { index, seek: () => index.seek(values()) }
      }
      const find = (value: QueryValue) => (isStorable(value) ? index.seekOne(value as Value) : NO_SLOTS)
      return { index, seek: oneOrMany(compileValue(source.values[0], compiler), source.many, find) }
    }
    case 'range': {
      const index = indexes.range(kind, label, source.keys)
      const values = compileAll(source.values)
      const prefix = source.prefix && compile(source.prefix)
      if (prefix) return { index, seek: () => index.startsWith(values(), prefix()) }
      const bound = (limit: Limit | undefined) => {
        const value = limit && compileValue(limit.value, compiler)
        return () => value && { value: value() as Value, inclusive: limit.inclusive }
      }
      const [lower, upper] = [bound(source.lower), bound(source.upper)]
      const seek = () => {
        const bounds = [lower(), upper()] as const
        return bounds.every((each) => !each || isStorable(each.value)) ? index.seek(values(), ...bounds) : undefined
      }
      return { index, seek }
    }
    case 'text': {
      const index = indexes.text(kind, label, source.key)
      const value = compile(source.value)
      return { index, seek: () => index[source.test](value()) }
    }
    case 'point': {
      const index = indexes.point(kind, label, source.key)
      const [first, second] = source.values.map(compile)
      return { index, seek: () => index[source.test === 'box' ? 'withinBox' : 'withinDistance'](first(), second()) }
    }
  }
}

function oneOrMany(evaluate: Evaluate, many: boolean, find: (value: QueryValue) => Slots): Seek {
  if (!many) return () => find(evaluate())
  return () => {
    const list = evaluate()
    if (!isQueryList(list)) return list === null ? NO_SLOTS : undefined
    const slots = new Set<Slot>()
    for (const item of list) {
      const found = find(item)
      for (let i = 0; i < found.length; i++) slots.add(found[i])
    }
    return Int32Array.from(slots).sort()
  }
}
