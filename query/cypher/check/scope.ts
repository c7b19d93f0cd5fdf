import type { WeftError } from '../../../core/errors.ts'
import type { Expression, Variable } from '../ast.ts'
import type { Name } from '../parse/syntax.ts'
import type { StaticType } from './static-type.ts'

export interface Typed {
  readonly expression: Expression
  readonly type: StaticType
}

/** What a name stands for. */
export interface Declared {
  readonly variable: Variable
  readonly type: StaticType
}

export function reference({ variable, type }: Declared, at: number): Typed {
  return { expression: { kind: 'variable', variable, at }, type }
}

/** The variables that can be named at some point. A WITH replaces `own`, and keeps the parent. */
export class Scope {
  readonly own = new Map<string, Declared>()

  constructor(readonly parent?: Scope) {}

  /** A use of the name. */
  find(name: Name): Declared | undefined {
    return this.own.get(name.name) ?? this.parent?.find(name)
  }

  /** A look at the name that is no use of it. */
  peek(name: string): Declared | undefined {
    return this.own.get(name) ?? this.parent?.peek(name)
  }

  names(): string[] {
    return [...new Set([...this.own.keys(), ...(this.parent?.names() ?? [])])]
  }
}

/** The edge of a subquery that sees all outer variables. It notes those that are used. */
export class ImportingScope extends Scope {
  readonly imports = new Set<Variable>()

  override find(name: Name): Declared | undefined {
    const declared = super.find(name)
    if (declared) this.imports.add(declared.variable)
    return declared
  }
}

/** Stands where some variables have no single value, as after a grouping, and says why they can't be used. */
export class HidingScope extends Scope {
  constructor(
    parent: Scope | undefined,
    private readonly hides: (name: string) => boolean,
    private readonly refusal: (name: Name) => WeftError,
  ) {
    super(parent)
  }

  override find(name: Name): Declared | undefined {
    if (!this.own.has(name.name) && this.hides(name.name)) throw this.refusal(name)
    return super.find(name)
  }
}
