import type { Value } from '../../core/values.ts'
import type { TypeTerm } from '../values/types.ts'
import type { Procedure } from './procedures/procedure.ts'

// A checked statement, as the planner gets it: names are resolved, and sugar is lowered to these forms.
// parse/syntax.ts has the tree as it was written. `at` is an offset into the text, for errors.

export interface Statement {
  readonly mode: 'run' | 'explain' | 'profile'
  readonly query: Query
  /** The name of each of `query.outputs`. Empty if the statement returns nothing. */
  readonly columns: readonly string[]
  /** Each parameter that it reads, with the offset of its first use. */
  readonly parameters: ReadonlyMap<string, number>
  readonly variableCount: number
  /** Whether it can change data or schema. */
  readonly writes: boolean
  /** Whether it is a schema command. */
  readonly changesSchema: boolean
  /** Whether it has a LOAD, or calls an async procedure. */
  readonly awaits: boolean
  /** Whether it has IN TRANSACTIONS. */
  readonly commitsInBatches: boolean
}

/** One declaration. Two uses mean the same variable exactly if they hold the same object. */
export interface Variable {
  /** Dense from 0, and unique in the statement. */
  readonly id: number
  /** Empty if the text gave it none. */
  readonly name: string
  /** Any but 'value' is certain, though it may be null. A 'value' may be anything, a node too. */
  readonly kind: 'node' | 'edge' | 'path' | 'value'
}

/** Gives a variable its value. If `expression` is that very variable, it only passes through. */
export interface Binding {
  readonly variable: Variable
  readonly expression: Expression
}

// Queries

export interface Query {
  /** Several for a UNION. */
  readonly branches: readonly Branch[]
  /** UNION without ALL. */
  readonly distinct: boolean
  /** With one branch, the same as its outputs. With several, new variables that take theirs by position. */
  readonly outputs: readonly Variable[]
}

export interface Branch {
  /** A RETURN is the last 'project'. */
  readonly clauses: readonly Clause[]
  /** Empty if it returns nothing. */
  readonly outputs: readonly Variable[]
}

export type Clause =
  Match | Filter | Let | Unwind | Project | Call | Subquery | Load | Create | Merge | Update | Delete | Foreach

export interface Match {
  readonly kind: 'match'
  readonly optional: boolean
  /** No edge may occur twice among these. */
  readonly patterns: readonly Pattern[]
  readonly where?: Expression
}

export interface Filter {
  readonly kind: 'filter'
  readonly where: Expression
}

/** Adds one variable, and keeps the others. */
export interface Let extends Binding {
  readonly kind: 'let'
}

export interface Unwind {
  readonly kind: 'unwind'
  readonly list: Expression
  readonly variable: Variable
}

/** WITH or RETURN. Its parts apply in the order in which they stand here. Afterwards only `items` are in scope. */
export interface Project {
  readonly kind: 'project'
  /** Present if it aggregates. What follows then reads only the keys, the aggregates and a subquery's imports. */
  readonly grouping?: Grouping
  /** No item reads another. */
  readonly items: readonly Binding[]
  readonly distinct: boolean
  /** This and `where` read the items and, unless `distinct`, whatever the items could read. */
  readonly orderBy: readonly SortKey[]
  /** These two read no variable. */
  readonly skip?: Expression
  readonly limit?: Expression
  readonly where?: Expression
}

export interface Grouping {
  readonly keys: readonly Binding[]
  readonly aggregates: readonly Aggregate[]
}

export interface Aggregate {
  readonly variable: Variable
  /** As the function table spells it. */
  readonly name: string
  readonly distinct: boolean
  /** Empty for `count(*)`. */
  readonly args: readonly Expression[]
  readonly at: number
}

export interface SortKey {
  readonly expression: Expression
  readonly descending: boolean
}

/** A procedure call; also SHOW and each schema command. A procedure with no outputs passes each row on once. */
export interface Call {
  readonly kind: 'call'
  readonly optional: boolean
  readonly procedure: Procedure
  /** One per input: defaults and implicit parameters are filled in. */
  readonly args: readonly Expression[]
  /** `output` is a position in the procedure's rows. */
  readonly yields: readonly { readonly output: number; readonly variable: Variable }[]
  readonly where?: Expression
  readonly at: number
}

/** `CALL { }`: runs once per row, and adds `query.outputs` to it. With no outputs, it passes each row on once. */
export interface Subquery {
  readonly kind: 'subquery'
  readonly optional: boolean
  /** The outer variables that it reads. They stay readable in all of it, past any projection or grouping. */
  readonly imports: readonly Variable[]
  readonly query: Query
  readonly writes: boolean
  /** IN TRANSACTIONS: how many incoming rows make a commit. Reads no variable. */
  readonly batchRows?: Expression
}

export interface Load {
  readonly kind: 'load'
  readonly format: 'csv' | 'json'
  readonly source: Expression
  readonly variable: Variable
  readonly headers: boolean
  readonly delimiter: string
  readonly at: number
}

/** Its patterns have only single, directed edges of one type, and labels joined by 'and'. Made left to right. */
export interface Create {
  readonly kind: 'create'
  readonly patterns: readonly Pattern[]
}

/** Its pattern is as for `Create`, but an edge may go both ways. */
export interface Merge {
  readonly kind: 'merge'
  readonly pattern: Pattern
  readonly onCreate: readonly Change[]
  readonly onMatch: readonly Change[]
}

/** SET or REMOVE. */
export interface Update {
  readonly kind: 'update'
  readonly changes: readonly Change[]
}

export type Change = { readonly subject: Expression; readonly at: number } & (
  | {
      /** `REMOVE n.p` sets null. `key` is a string literal, except in `n[key]`. */
      readonly kind: 'property'
      readonly key: Expression
      readonly value: Expression
    }
  | { readonly kind: 'properties'; readonly replace: boolean; readonly value: Expression }
  | { readonly kind: 'labels'; readonly remove: boolean; readonly labels: readonly LabelTerm[] }
)

export interface Delete {
  readonly kind: 'delete'
  readonly detach: boolean
  readonly targets: readonly Expression[]
}

export interface Foreach {
  readonly kind: 'foreach'
  readonly variable: Variable
  readonly list: Expression
  /** Only clauses that write. */
  readonly clauses: readonly Clause[]
}

// Patterns

/** `links[i]` joins `nodes[i]` and `nodes[i + 1]`. */
export interface Pattern {
  /** The path, if it is named. */
  readonly variable?: Variable
  readonly nodes: readonly NodePattern[]
  readonly links: readonly (EdgePattern | RepeatedPattern)[]
  readonly selector?: Selector
  /** Written in parentheses with the pattern. It holds before a selector chooses, as do those of the elements. */
  readonly where?: Expression
  readonly at: number
}

/** Keeps the shortest paths between each pair of ends. ANY k is SHORTEST k, and ALL SHORTEST is one group. */
export interface Selector {
  /** A positive integer literal, or a parameter. */
  readonly count: Expression
  /** Whether `count` counts lengths instead of paths. */
  readonly groups: boolean
  /** `shortestPath` or `allShortestPaths`: it has one link, and the MATCH's WHERE holds before it chooses. */
  readonly legacy: boolean
}

interface ElementPattern {
  /** Unnamed elements have one too. */
  readonly variable: Variable
  /** Whether the variable was declared before: by an earlier clause, or further left in this one. */
  readonly bound: boolean
  readonly labels?: LabelExpression
  /** A parameter only in CREATE. In MATCH, this and `where` may read any variable of the clause. */
  readonly properties?: MapExpression | Parameter
  readonly where?: Expression
  readonly at: number
}

export interface NodePattern extends ElementPattern {
  readonly kind: 'node'
}

export interface EdgePattern extends ElementPattern {
  readonly kind: 'edge'
  readonly direction: 'out' | 'in' | 'both'
  /** `*1..3`. The variable is then a list of edges, `properties` hold for each, and there is no `where`. */
  readonly length?: Repetition
}

export interface Repetition {
  readonly min: number
  /** Infinity if there is no bound. */
  readonly max: number
}

/**
 * A quantified path pattern. Its first node is the node to its left, and its last the node to its right or the
 * first of the next round. A quantified edge with no WHERE of its own is an `EdgePattern` with a length instead.
 */
export interface RepeatedPattern extends Repetition {
  readonly kind: 'repeat'
  /** Only single edges. Its variables are new, and are seen only in it. */
  readonly pattern: Pattern
  /** Outside, each named variable is a list with one item per round. */
  readonly groups: readonly { readonly item: Variable; readonly list: Variable }[]
}

/** A dynamic term gives a string or a list of strings, of which all must hold, or with `$any()`, one. */
export type LabelTerm =
  | { readonly kind: 'label'; readonly name: string; readonly at: number }
  | { readonly kind: 'dynamic'; readonly expression: Expression; readonly any: boolean }

export type LabelExpression =
  | LabelTerm
  | { readonly kind: 'wildcard' }
  | { readonly kind: 'not'; readonly operand: LabelExpression }
  | { readonly kind: 'and' | 'or'; readonly operands: readonly LabelExpression[] }

// Expressions. None holds an aggregate, and long chains are flat, so recursing over one is safe.

export type ComparisonOperator = '=' | '<>' | '<' | '<=' | '>' | '>='
export type BinaryOperator = ComparisonOperator | 'in' | 'startsWith' | 'endsWith' | 'contains' | '=~'
export type ArithmeticOperator = '+' | '-' | '*' | '/' | '%' | '^' | '||'
export type Quantifier = 'all' | 'any' | 'none' | 'single'
export type NormalForm = 'NFC' | 'NFD' | 'NFKC' | 'NFKD'

export interface Parameter {
  readonly kind: 'parameter'
  readonly name: string
  readonly at: number
}

export interface MapExpression {
  readonly kind: 'map'
  /** No key occurs twice. */
  readonly entries: readonly MapEntry[]
  readonly at: number
}

export interface MapEntry {
  readonly key: string
  readonly value: Expression
}

export type Expression = { readonly at: number } & (
  | { readonly kind: 'literal'; readonly value: Value }
  | Parameter
  | { readonly kind: 'variable'; readonly variable: Variable }
  | { readonly kind: 'list'; readonly items: readonly Expression[] }
  | MapExpression
  | {
      /** `n { .*, .name, k: v }`. Null if the subject is. The entries override what `all` brings. */
      readonly kind: 'mapProjection'
      readonly subject: Expression
      readonly all: boolean
      readonly entries: readonly MapEntry[]
    }
  | { readonly kind: 'property'; readonly subject: Expression; readonly key: string }
  | { readonly kind: 'index'; readonly subject: Expression; readonly index: Expression }
  | { readonly kind: 'slice'; readonly subject: Expression; readonly from?: Expression; readonly to?: Expression }
  | { readonly kind: 'and' | 'or' | 'xor'; readonly operands: readonly Expression[] }
  | {
      /** Each negated test, such as IS NOT NULL or NOT IN, is a 'not' around the plain one. */
      readonly kind: 'not' | 'negate' | 'isNull'
      readonly operand: Expression
    }
  | {
      /** `a < b < c` is an 'and' of two. */
      readonly kind: 'binary'
      readonly operator: BinaryOperator
      readonly left: Expression
      readonly right: Expression
    }
  | {
      /** Applied from left to right. */
      readonly kind: 'arithmetic'
      readonly first: Expression
      readonly rest: readonly { readonly operator: ArithmeticOperator; readonly operand: Expression }[]
    }
  | { readonly kind: 'hasLabels'; readonly subject: Expression; readonly labels: LabelExpression }
  | { readonly kind: 'isType'; readonly operand: Expression; readonly type: readonly TypeTerm[] }
  | { readonly kind: 'isNormalized'; readonly operand: Expression; readonly form: NormalForm }
  | {
      /** `name` is as the function table spells it. The number of arguments has been checked. */
      readonly kind: 'function'
      readonly name: string
      readonly args: readonly Expression[]
    }
  | {
      /** Each `when` is a predicate. In `CASE x WHEN 1`, it compares the subject's variable. */
      readonly kind: 'case'
      readonly subject?: Binding
      readonly branches: readonly { readonly when: Expression; readonly result: Expression }[]
      readonly otherwise?: Expression
    }
  | {
      readonly kind: 'comprehension'
      readonly variable: Variable
      readonly list: Expression
      readonly where?: Expression
      readonly result?: Expression
    }
  | {
      readonly kind: 'quantifier'
      readonly quantifier: Quantifier
      readonly variable: Variable
      readonly list: Expression
      readonly where: Expression
    }
  | {
      readonly kind: 'reduce'
      readonly accumulator: Variable
      readonly initial: Expression
      readonly variable: Variable
      readonly list: Expression
      readonly step: Expression
    }
  | {
      /**
       * Also a pattern as a predicate ('exists'), `size(pattern)` ('count'), a pattern comprehension ('collect') and
       * `shortestPath` as a value (the head of a 'collect'). It only reads. For 'collect' it has one output.
       */
      readonly kind: 'subquery'
      readonly mode: 'exists' | 'count' | 'collect'
      /** As for `Subquery`. */
      readonly imports: readonly Variable[]
      readonly query: Query
    }
)
