import type { SettingOp } from '../../../core/ops.ts'
import { derivedName } from '../../../core/schema-elements.ts'
import { wrongType } from '../../values/errors.ts'
import { TYPES } from '../../values/types.ts'
import type { CommandSyntax, ExpressionSyntax, SchemaCommand } from '../parse/syntax.ts'
import type { Procedure, ProcedureContext } from '../procedures/procedure.ts'
import { indexOptions } from './index-options.ts'
import { createNamed, dropNamed } from './named-elements.ts'
import { alterType, createType, dropType, type Evaluate } from './types.ts'

/** What a schema command runs as: a procedure whose arguments are the values of the command's expressions. */
export function commandProcedure({ command, operands }: CommandSyntax): Procedure {
  return {
    name: titleOf(command),
    description: 'Changes the schema.',
    inputs: operands.map((_, i) => ({ name: `operand${i}`, type: [{ name: 'ANY', notNull: false }] })),
    outputs: [],
    writes: true,
    awaits: false,
    run(context, args) {
      runCommand(context, command, (operand) => (operand ? args[operands.indexOf(operand)] : null))
      return []
    },
  }
}

/** For EXPLAIN: `createIndex` reads CREATE INDEX. */
function titleOf(command: SchemaCommand): string {
  return (command.kind === 'drop' ? `drop ${command.what}` : command.kind.replace(/[A-Z]/, ' $&')).toUpperCase()
}

function runCommand(context: ProcedureContext, command: SchemaCommand, evaluate: Evaluate): void {
  const ontology = context.graph.ontology.value
  const nameOf = (operand: ExpressionSyntax) => {
    const name = evaluate(operand)
    if (typeof name !== 'string') throw wrongType('A name', TYPES.STRING, name)
    return name
  }
  const write = (ops: readonly SettingOp[]) => {
    if (ops.length > 0) context.writer().writeSettings(ops)
  }
  switch (command.kind) {
    case 'createConstraint': {
      const { rule, entity, label, keys } = command.definition
      // Without the prefix it would pass for part of a type's definition, and go when that changes.
      const name = command.name ? nameOf(command.name) : `constraint_${derivedName(rule, entity, [label], keys)}`
      createNamed(context, { ...command.definition, name }, command.lenient)
      break
    }
    case 'createIndex': {
      const { method, entity, labels, keys } = command.definition
      const name = command.name ? nameOf(command.name) : derivedName(method, entity, labels, keys)
      const options = indexOptions(method, evaluate(command.options))
      createNamed(context, { ...command.definition, name, options }, command.lenient)
      break
    }
    case 'drop':
      dropNamed(context, command.what, nameOf(command.name), command.lenient)
      break
    case 'createType':
      write(createType(ontology, command, evaluate))
      break
    case 'alterType':
      write(alterType(ontology, command, evaluate))
      break
    case 'dropType':
      write(dropType(ontology, command))
      break
    case 'setMode':
      if (command.mode !== ontology.mode) context.writer().defineSchema({ kind: 'mode', mode: command.mode })
  }
}
