import type { EntityKind } from '../../../core/entities.ts'
import type { ConstraintElement, IndexElement, PropertyType, SchemaMode } from '../../../core/schema-elements.ts'
import type { Value } from '../../../core/values.ts'
import type { TypeTerm } from '../../values/types.ts'
import type {
  ArithmeticOperator,
  BinaryOperator,
  ComparisonOperator,
  EdgePattern,
  NormalForm,
  Parameter,
  Quantifier,
  Repetition,
  Statement,
} from '../ast.ts'

// A statement as it was written. The checker turns it into the tree of ../ast.ts. `at` is an offset into the text.

export interface StatementSyntax {
  readonly mode: Statement['mode']
  readonly body: QuerySyntax | CommandSyntax
}

/** Every use and declaration of a variable is one of these. */
export interface Name {
  readonly kind: 'variable'
  readonly name: string
  readonly at: number
}

export interface QuerySyntax {
  readonly kind: 'query'
  /** None is empty. */
  readonly branches: readonly (readonly ClauseSyntax[])[]
  readonly distinct: boolean
}

// Clauses

export type ClauseSyntax = { readonly at: number } & (
  | {
      readonly kind: 'match'
      readonly optional: boolean
      readonly patterns: readonly PatternSyntax[]
      /** The variables that USING hints name. */
      readonly hinted: readonly Name[]
      readonly where?: ExpressionSyntax
    }
  | { readonly kind: 'filter'; readonly where: ExpressionSyntax }
  | { readonly kind: 'let'; readonly items: readonly { readonly name: Name; readonly value: ExpressionSyntax }[] }
  | { readonly kind: 'unwind'; readonly list: ExpressionSyntax; readonly name: Name }
  | ProjectionSyntax
  | { readonly kind: 'finish' }
  | {
      readonly kind: 'call'
      readonly optional: boolean
      readonly name: string
      /** Absent if it has no parentheses. */
      readonly args?: readonly ExpressionSyntax[]
      readonly yields?: readonly YieldSyntax[] | '*'
      readonly where?: ExpressionSyntax
    }
  | {
      readonly kind: 'transactions'
      readonly terminates: boolean
      readonly ids: readonly ExpressionSyntax[]
      readonly yields?: readonly YieldSyntax[]
      readonly all: boolean
    }
  | { readonly kind: 'show'; readonly listing: Listing; readonly types?: readonly string[]; readonly all: boolean }
  | {
      readonly kind: 'subquery'
      readonly optional: boolean
      /** Absent in the form that imports with a leading WITH. */
      readonly imports?: readonly Name[] | '*'
      readonly query: QuerySyntax
      readonly batchRows?: ExpressionSyntax
    }
  | {
      readonly kind: 'load'
      readonly format: 'csv' | 'json'
      readonly source: ExpressionSyntax
      readonly name: Name
      readonly headers: boolean
      readonly delimiter: string
    }
  | { readonly kind: 'create'; readonly patterns: readonly PatternSyntax[] }
  | {
      readonly kind: 'merge'
      readonly pattern: PatternSyntax
      readonly onCreate: readonly ChangeSyntax[]
      readonly onMatch: readonly ChangeSyntax[]
    }
  | { readonly kind: 'update'; readonly changes: readonly ChangeSyntax[] }
  | { readonly kind: 'delete'; readonly detach: boolean; readonly targets: readonly ExpressionSyntax[] }
  | {
      readonly kind: 'foreach'
      readonly name: Name
      readonly list: ExpressionSyntax
      readonly clauses: readonly ClauseSyntax[]
    }
)

export type ClauseOf<K extends ClauseSyntax['kind']> = Extract<ClauseSyntax, { kind: K }>

export type Listing = 'constraints' | 'indexes' | 'functions' | 'procedures'

export interface ProjectionSyntax {
  readonly kind: 'projection'
  readonly keyword: 'WITH' | 'RETURN' | 'YIELD'
  readonly distinct: boolean
  readonly star: boolean
  readonly items: readonly ItemSyntax[]
  readonly groupBy?: readonly ExpressionSyntax[]
  readonly having?: ExpressionSyntax
  readonly orderBy: readonly { readonly expression: ExpressionSyntax; readonly descending: boolean }[]
  readonly skip?: ExpressionSyntax
  readonly limit?: ExpressionSyntax
  readonly where?: ExpressionSyntax
  readonly at: number
}

export interface ItemSyntax {
  readonly expression: ExpressionSyntax
  /** Its alias, or else its variable's name, or else its text. */
  readonly column: string
  readonly aliased: boolean
  readonly at: number
}

export interface YieldSyntax {
  readonly output: Name
  readonly name: Name
}

export type ChangeSyntax = { readonly subject: ExpressionSyntax } & (
  | { readonly kind: 'property'; readonly key: ExpressionSyntax; readonly value: ExpressionSyntax }
  | { readonly kind: 'properties'; readonly replace: boolean; readonly value: ExpressionSyntax }
  | { readonly kind: 'labels'; readonly remove: boolean; readonly labels: LabelSyntax }
)

// Patterns

/** `links[i]` joins `nodes[i]` and `nodes[i + 1]`. Nodes that were left out beside a repetition are filled in. */
export interface PatternSyntax {
  readonly name?: Name
  readonly selector?: SelectorSyntax
  readonly nodes: readonly NodeSyntax[]
  readonly links: readonly (EdgeSyntax | RepeatSyntax)[]
  readonly where?: ExpressionSyntax
  readonly at: number
}

export interface SelectorSyntax {
  readonly count: ExpressionSyntax
  readonly groups: boolean
  readonly legacy: boolean
}

export interface NodeSyntax {
  readonly name?: Name
  readonly labels?: LabelSyntax
  readonly properties?: MapSyntax | Parameter
  readonly where?: ExpressionSyntax
  readonly at: number
}

export interface EdgeSyntax extends NodeSyntax {
  readonly kind: 'edge'
  readonly direction: EdgePattern['direction']
  readonly length?: Repetition
}

export interface RepeatSyntax extends Repetition {
  readonly kind: 'repeat'
  readonly pattern: PatternSyntax
  readonly at: number
}

export type LabelSyntax = { readonly at: number } & (
  | { readonly kind: 'label'; readonly name: string }
  | { readonly kind: 'dynamic'; readonly expression: ExpressionSyntax; readonly any: boolean }
  | { readonly kind: 'wildcard' }
  | { readonly kind: 'not'; readonly operand: LabelSyntax }
  | { readonly kind: 'and' | 'or'; readonly operands: readonly LabelSyntax[] }
)

// Expressions

export interface MapSyntax {
  readonly kind: 'map'
  readonly entries: readonly EntrySyntax[]
  readonly at: number
}

export interface EntrySyntax {
  readonly key: string
  readonly value: ExpressionSyntax
}

export interface OperandSyntax<Operator> {
  readonly operator: Operator
  readonly operand: ExpressionSyntax
}

export type ExpressionSyntax = { readonly at: number } & (
  | { readonly kind: 'literal'; readonly value: Value }
  | Parameter
  | Name
  | { readonly kind: 'list'; readonly items: readonly ExpressionSyntax[] }
  | MapSyntax
  | {
      readonly kind: 'mapProjection'
      readonly subject: Name
      readonly all: boolean
      readonly entries: readonly EntrySyntax[]
    }
  | { readonly kind: 'property'; readonly subject: ExpressionSyntax; readonly key: string }
  | { readonly kind: 'index'; readonly subject: ExpressionSyntax; readonly index: ExpressionSyntax }
  | {
      readonly kind: 'slice'
      readonly subject: ExpressionSyntax
      readonly from?: ExpressionSyntax
      readonly to?: ExpressionSyntax
    }
  | { readonly kind: 'and' | 'or' | 'xor'; readonly operands: readonly ExpressionSyntax[] }
  | { readonly kind: 'not' | 'negate' | 'plus' | 'isNull'; readonly operand: ExpressionSyntax }
  | {
      readonly kind: 'binary'
      readonly operator: BinaryOperator
      readonly left: ExpressionSyntax
      readonly right: ExpressionSyntax
    }
  | {
      /** `a < b < c`. */
      readonly kind: 'comparisons'
      readonly first: ExpressionSyntax
      readonly rest: readonly OperandSyntax<ComparisonOperator>[]
    }
  | {
      readonly kind: 'arithmetic'
      readonly first: ExpressionSyntax
      readonly rest: readonly OperandSyntax<ArithmeticOperator>[]
    }
  | { readonly kind: 'hasLabels'; readonly subject: ExpressionSyntax; readonly labels: LabelSyntax }
  | { readonly kind: 'isType'; readonly operand: ExpressionSyntax; readonly type: readonly TypeTerm[] }
  | { readonly kind: 'isNormalized'; readonly operand: ExpressionSyntax; readonly form: NormalForm }
  | {
      readonly kind: 'function'
      readonly name: string
      readonly distinct: boolean
      /** `count(*)`. */
      readonly star: boolean
      readonly args: readonly ExpressionSyntax[]
    }
  | {
      readonly kind: 'case'
      readonly subject?: ExpressionSyntax
      readonly branches: readonly { readonly when: ExpressionSyntax; readonly result: ExpressionSyntax }[]
      readonly otherwise?: ExpressionSyntax
    }
  | {
      /** The left side of each test in `CASE x WHEN 1`. */
      readonly kind: 'caseSubject'
    }
  | {
      readonly kind: 'comprehension'
      readonly name: Name
      readonly list: ExpressionSyntax
      readonly where?: ExpressionSyntax
      readonly result?: ExpressionSyntax
    }
  | {
      readonly kind: 'quantifier'
      readonly quantifier: Quantifier
      readonly name: Name
      readonly list: ExpressionSyntax
      readonly where: ExpressionSyntax
    }
  | {
      readonly kind: 'reduce'
      readonly accumulator: Name
      readonly initial: ExpressionSyntax
      readonly name: Name
      readonly list: ExpressionSyntax
      readonly step: ExpressionSyntax
    }
  | { readonly kind: 'pattern'; readonly pattern: PatternSyntax }
  | {
      readonly kind: 'patternComprehension'
      readonly pattern: PatternSyntax
      readonly where?: ExpressionSyntax
      readonly result: ExpressionSyntax
    }
  | { readonly kind: 'subquery'; readonly mode: 'exists' | 'count' | 'collect'; readonly query: QuerySyntax }
)

export type ExpressionOf<K extends ExpressionSyntax['kind']> = ExpressionSyntax & { readonly kind: K }

// Schema commands

export interface CommandSyntax {
  readonly kind: 'command'
  readonly command: SchemaCommand
  /** Each expression in the command. */
  readonly operands: readonly ExpressionSyntax[]
  readonly at: number
}

/** `lenient` stands for IF EXISTS or IF NOT EXISTS. */
export type SchemaCommand =
  | {
      readonly kind: 'createConstraint'
      readonly name?: ExpressionSyntax
      readonly lenient: boolean
      readonly definition: Omit<ConstraintElement, 'name'>
    }
  | {
      readonly kind: 'createIndex'
      readonly name?: ExpressionSyntax
      readonly lenient: boolean
      readonly definition: Omit<IndexElement, 'name' | 'options'>
      readonly options?: ExpressionSyntax
    }
  | {
      readonly kind: 'drop'
      readonly what: 'constraint' | 'index'
      readonly name: ExpressionSyntax
      readonly lenient: boolean
    }
  | (TypeTarget & {
      readonly kind: 'createType'
      readonly extends?: string
      readonly from?: readonly string[]
      readonly to?: readonly string[]
      readonly additional: boolean
      readonly properties: readonly PropertySyntax[]
    })
  | (TypeTarget & {
      readonly kind: 'alterType'
      readonly add: readonly PropertySyntax[]
      readonly drop: readonly string[]
    })
  | (TypeTarget & { readonly kind: 'dropType' })
  | { readonly kind: 'setMode'; readonly mode: SchemaMode }

interface TypeTarget {
  readonly entity: EntityKind
  readonly label: string
  readonly lenient: boolean
}

export interface PropertySyntax {
  readonly key: string
  readonly type: PropertyType
  readonly required: boolean
  readonly default?: ExpressionSyntax
}
