import type { Slot } from '../../../materialize/slots.ts'
import type { Table } from '../../../materialize/table.ts'
import { checkAlive, propertiesOf, tableOf } from '../../values/access.ts'
import { toStored } from '../../values/convert.ts'
import { wrongType } from '../../values/errors.ts'
import { EdgeRef, NodeRef, type QueryValue } from '../../values/query-value.ts'
import { TYPES } from '../../values/types.ts'
import type { Change } from '../ast.ts'
import type { Compiler } from './compiler.ts'
import { WRITE_FUEL } from './create.ts'
import { located } from './evaluate.ts'
import { compileValue } from './expression.ts'
import { compileTerm } from './labels.ts'
import type { Action } from './pipeline.ts'

// SET and REMOVE write even what is there already: that is how a conflict between replicas is settled.

export function compileChange(change: Change, compiler: Compiler): Action {
  const { frame } = compiler
  const subject = compileValue(change.subject, compiler)
  const apply = compileEffect(change, compiler)
  const allowed = change.kind === 'labels' ? TYPES.NODE : TYPES.NODE | TYPES.RELATIONSHIP
  return located(change.at, () => {
    const entity = subject()
    if (entity === null) return true
    if (!(entity instanceof NodeRef || (entity instanceof EdgeRef && change.kind !== 'labels'))) {
      throw wrongType('What SET or REMOVE changes', allowed, entity)
    }
    const table = tableOf(entity, frame.graph)
    checkAlive(table, entity.slot)
    apply(table, entity.slot)
    frame.fuel -= WRITE_FUEL
    return true
  })
}

function compileEffect(change: Change, compiler: Compiler): (table: Table, slot: Slot) => void {
  const { frame } = compiler
  const set = (table: Table, slot: Slot, key: string, value: QueryValue, id?: string) => {
    const { context, stats } = frame.run
    if (value !== null || table.get(slot, key) !== null) stats.propertiesSet++
    context.writer().setProperty(table, slot, key, toStored(value), id)
  }
  switch (change.kind) {
    case 'property': {
      const [key, value] = [compileValue(change.key, compiler), compileValue(change.value, compiler)]
      return (table, slot) => {
        const name = key()
        if (typeof name !== 'string') throw wrongType('A property key', TYPES.STRING, name)
        set(table, slot, name, value())
      }
    }
    case 'properties': {
      const source = compileValue(change.value, compiler)
      return (table, slot) => {
        const properties = propertiesOf(source(), frame.graph)
        const id = table.idOf(slot)
        if (change.replace) {
          for (const key of table.propertiesOf(slot).keys()) if (!properties.has(key)) set(table, slot, key, null, id)
        }
        for (const [key, value] of properties) set(table, slot, key, value, id)
      }
    }
    case 'labels': {
      const terms = change.labels.map((term) => compileTerm(term, (e) => compileValue(e, compiler)))
      return (table, slot) => {
        const { context, stats } = frame.run
        for (const label of terms.flatMap((term) => term())) {
          const had = table.labelsOf(slot).names.includes(label)
          context.writer().setLabel(slot, label, !change.remove)
          if (had !== table.labelsOf(slot).names.includes(label)) stats[had ? 'labelsRemoved' : 'labelsAdded']++
        }
      }
    }
  }
}
