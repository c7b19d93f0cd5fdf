import { floatOf, isInteger } from '../../../core/values.ts'
import { describeTyped, runError } from '../../values/errors.ts'
import { isQueryList, type QueryValue } from '../../values/query-value.ts'
import { hasType, type TypeTerm } from '../../values/types.ts'
import { typeText } from '../parse/types.ts'
import type { Procedure, ProcedureContext, ProcedureRows } from './procedure.ts'

/** Starts a procedure, once its arguments have been held against its inputs. */
export function callProcedure(
  procedure: Procedure,
  context: ProcedureContext,
  args: readonly QueryValue[],
): ProcedureRows {
  const conformed = procedure.inputs.map(({ name, type }, i) => {
    const value = conform(args[i], type)
    if (value !== undefined) return value
    const problem = `The argument ${name} of ${procedure.name} must be ${typeText(type)}, but is ${describeTyped(args[i])}.`
    throw runError('TypeError', 'InvalidArgumentType', problem)
  })
  return procedure.run(context, conformed)
}

/** The value as one of this type, which may turn integers into floats, or undefined if it can't be one. */
export function conform(value: QueryValue, type: readonly TypeTerm[]): QueryValue | undefined {
  if (hasType(value, type)) return value
  for (const { name, items } of type) {
    if (name === 'FLOAT' && isInteger(value)) return floatOf(Number(value))
    if (!items || !isQueryList(value)) continue
    const list = value.map((item) => conform(item, items))
    if (list.every((item) => item !== undefined)) return list
  }
  return undefined
}
