import type { EntityKind } from '../../../core/entities.ts'
import { NONE } from '../../../core/key-table.ts'
import type { Value } from '../../../core/values.ts'
import type { Slots } from '../../../materialize/indexes/indexes.ts'
import { NO_SLOTS } from '../../../materialize/indexes/live-index.ts'
import type { Slot } from '../../../materialize/slots.ts'
import type { Table } from '../../../materialize/table.ts'
import { isQueryList, type QueryValue } from '../../values/query-value.ts'
import { isStorable } from '../../values/types.ts'
import type { Expression } from '../ast.ts'
import type { Limit, Scan, Source } from '../plan/operators.ts'
import type { Compiler } from './compiler.ts'
import type { Evaluate } from './evaluate.ts'
import { compileValue } from './expression.ts'

/** Gives the slots to try, or undefined for all that have the label: the filter that follows sorts them out. */
type Seek = () => Slots | undefined

export interface Index {
  readonly built: boolean
  readonly ready: boolean
  prepare(): Iterator<undefined>
}

export function tableOf({ variable }: Scan, { frame }: Compiler): Table {
  return frame.graph.table(variable.kind as EntityKind)
}

export function compileSeek(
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
