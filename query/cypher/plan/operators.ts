import type { Aggregate, Binding, Call, Change, Expression, LabelTerm, Load, SortKey, Variable } from '../ast.ts'

// A plan is a list of operators. Each takes the rows of the one before it, and the first takes one empty row.
// No expression in a plan holds a subquery, a `=~` or a long loop: `hoist` has made operators of those.

export type Plan = readonly Operator[]

export type Operator = {
  /** How many rows the planner expects it to give. */
  readonly estimate?: number
} & (
  | Scan
  | Expand
  | Intersect
  | Ends
  | Size
  | Degree
  | Walk
  | Repeat
  | Shortest
  | Select
  | BuildPath
  | Apart
  | { readonly kind: 'present'; readonly variable: Variable }
  | Filter
  | ({ readonly kind: 'let' } & Binding)
  | { readonly kind: 'regex'; readonly variable: Variable; readonly text: Expression; readonly pattern: Expression }
  | Unwind
  | Fold
  | Apply
  | { readonly kind: 'union'; readonly branches: readonly Plan[] }
  | Omit<Call, 'where'>
  | Load
  | Group
  | Sort
  | Eager
  | { readonly kind: 'distinct'; readonly variables: readonly Variable[] }
  | Slice
  | CreateNode
  | CreateEdge
  | Merge
  | { readonly kind: 'change'; readonly change: Change }
  | { readonly kind: 'delete'; readonly detach: boolean; readonly targets: readonly Expression[] }
  | { readonly kind: 'output'; readonly variables: readonly Variable[] }
)

export type OperatorOf<K extends Operator['kind']> = Extract<Operator, { kind: K }>

// Finding nodes and edges

/** Binds a node or an edge to each entity with the label or type that its source finds. */
export interface Scan {
  readonly kind: 'scan'
  readonly variable: Variable
  readonly label?: string
  readonly source: Source
}

/** A source may find too many: the predicate that it serves still follows as a filter. */
export type Source =
  | { readonly kind: 'all'; readonly sieves: readonly Sieve[] }
  | { readonly kind: 'ids'; readonly value: Expression; readonly many: boolean }
  | {
      readonly kind: 'equality'
      readonly keys: readonly string[]
      readonly values: readonly Expression[]
      /** Whether the one value is a list to look up each item of. */
      readonly many: boolean
      /** Whether the schema lacks this index, so that it is built only once a look-up repeats. */
      readonly automatic: boolean
    }
  | {
      readonly kind: 'range'
      readonly keys: readonly string[]
      /** The values of the leading keys. The bounds apply to the key after them. */
      readonly values: readonly Expression[]
      readonly lower?: Limit
      readonly upper?: Limit
      readonly prefix?: Expression
    }
  | { readonly kind: 'text'; readonly key: string; readonly test: TextTest; readonly value: Expression }
  | {
      readonly kind: 'point'
      readonly key: string
      readonly test: 'distance' | 'box'
      readonly values: readonly Expression[]
    }
  | {
      /** A hash join: `key` reads only the scan's variable, and is computed once for each entity. */
      readonly kind: 'hash'
      readonly key: Expression
      readonly value: Expression
    }

/** A bound on a property. Where it is a number, a scan drops what lies past it in a loop of its own. */
export interface Sieve {
  readonly key: string
  readonly side: 'lower' | 'upper'
  readonly value: Expression
}

export type TextTest = 'startsWith' | 'endsWith' | 'contains'

export interface Limit {
  readonly value: Expression
  readonly inclusive: boolean
}

/** Which of a node's edges to follow. */
export interface Hop {
  readonly direction: 'out' | 'in' | 'both'
  /** Left out for every type. */
  readonly types?: readonly string[]
}

export interface Leg {
  readonly from: Variable
  readonly hop: Hop
  readonly edge: Variable
  /** Edges of the same MATCH that this one must not be. */
  readonly apartFrom: readonly Variable[]
}

export interface Expand extends Leg {
  readonly kind: 'expand'
  readonly to: Variable
  /** Whether `to` is bound already, which makes this a probe. */
  readonly into: boolean
  /** A label that `to` must have. */
  readonly label?: string
}

/** Binds `to` to each node that both legs lead to. Each leg has one type. */
export interface Intersect {
  readonly kind: 'intersect'
  readonly legs: readonly [Leg, Leg]
  readonly to: Variable
}

/** Binds the ends of a bound edge. Undirected, it gives a row each way. */
export interface Ends {
  readonly kind: 'ends'
  readonly edge: Variable
  readonly from: Variable
  readonly to: Variable
  readonly directed: boolean
}

/** In place of a scan whose rows would only be counted: sets `weight` to their number, if there are any. */
export interface Size {
  readonly kind: 'size'
  readonly scan: Scan
  readonly weight: Variable
}

/** The same in place of an expansion. Without `weight`, it only asks whether there is a row. */
export interface Degree {
  readonly kind: 'degree'
  readonly expand: Expand
  readonly weight?: Variable
}

// Paths

/** A run of single edges. `reversed` says that `from` is its right end, so that lists are built backwards. */
export interface Stretch {
  readonly from: Variable
  readonly to: Variable
  readonly reversed: boolean
  readonly hop: Hop
  readonly min: number
  readonly max: number
  /** The list of its edges. Left out if nothing reads it. */
  readonly edges?: Variable
  /** What must hold for each edge, with the nodes before and after it in the direction of travel. */
  readonly step?: {
    readonly near: Variable
    readonly edge: Variable
    readonly far: Variable
    readonly where: Expression
  }
}

export interface Walk extends Stretch {
  readonly kind: 'walk'
  /** Whether one row per end node will do, in place of one per path. */
  readonly pruned: boolean
  /** The node that `to` will have to equal. Paths that can't get there in time may be left out. */
  readonly goal?: Variable
  /** With `pruned`: a list of edges that it must not take. */
  readonly avoids?: Variable
}

/** The shortest paths to another node, or with a `min` of 0 to the start too. `min` is 0 or 1. */
export interface Shortest extends Stretch {
  readonly kind: 'shortest'
  /** Whether `to` is bound already, so that the search can go from both ends. */
  readonly into: boolean
  readonly all: boolean
}

/** A sub-pattern that is matched `min` to `max` times, each round starting where the last one ended. */
export interface Rounds {
  /** Runs with `entry` bound, and binds `exit`, `edges` and each group's item. */
  readonly plan: Plan
  readonly entry: Variable
  readonly exit: Variable
  /** From left to right. */
  readonly edges: readonly Variable[]
  readonly min: number
  readonly max: number
  /** Takes the edges of all rounds: as a list, or, if it is an edge variable, the only one. Left out if unread. */
  readonly result?: Variable
  readonly groups: readonly { readonly item: Variable; readonly list: Variable }[]
}

export interface Repeat {
  readonly kind: 'repeat'
  readonly from: Variable
  readonly to: Variable
  readonly reversed: boolean
  readonly rounds: Rounds
}

/** The shortest matches of any pattern, for each node that it can end at. */
export interface Select {
  readonly kind: 'select'
  readonly from: Variable
  readonly to: Variable
  readonly into: boolean
  readonly reversed: boolean
  /** In the order of travel. `test` gives a row if `node` may be where the segment ends. */
  readonly segments: readonly { readonly rounds: Rounds; readonly node: Variable; readonly test: Plan }[]
  /** Gives a row if a whole match is to count. */
  readonly check: Plan
  readonly count: Expression
  readonly groups: boolean
}

/** Follows `links`, each an edge or a list of edges. It gives the path, or the node left or right of each edge. */
export interface BuildPath {
  readonly kind: 'path'
  readonly variable: Variable
  readonly start: Variable
  readonly links: readonly Variable[]
  readonly part: 'whole' | 'lefts' | 'rights'
}

/** Keeps the rows in which `edges` shares no edge with `others`. Each is an edge or a list of edges. */
export interface Apart {
  readonly kind: 'apart'
  readonly edges: Variable
  readonly others: readonly Variable[]
}

// Rows

export interface Filter {
  readonly kind: 'filter'
  readonly where: Expression
  /** An early try: a row for which it fails with an error passes, and meets the same filter again later. */
  readonly lenient?: boolean
}

export interface Unwind {
  readonly kind: 'unwind'
  readonly variable: Variable
  readonly list: Expression
  /** Whether a value that is no list is an error, instead of one row. */
  readonly strict: boolean
}

/** Sums up the rows of an inner plan in one value. */
export interface Fold {
  readonly kind: 'fold'
  readonly variable: Variable
  /** With 'last', `variable` starts as `initial` and takes each row's `value`, which may read it. */
  readonly mode: 'exists' | 'count' | 'collect' | 'last'
  readonly plan: Plan
  readonly value?: Expression
  readonly initial?: Expression
  /** Unless this is true, the plan doesn't run and the result is null. */
  readonly guard?: Expression
  /** With 'count': a row counts as the product of these. */
  readonly weights?: readonly Variable[]
}

/** Runs an inner plan for each row. */
export interface Apply {
  readonly kind: 'apply'
  /** 'optional' gives one row of nulls in place of none. 'unit' passes the incoming row on, once. */
  readonly mode: 'rows' | 'optional' | 'unit'
  readonly plan: Plan
  readonly outputs: readonly Variable[]
  /** Commits after this many incoming rows. */
  readonly batchRows?: Expression
}

export interface Group {
  readonly kind: 'group'
  readonly keys: readonly Binding[]
  readonly aggregates: readonly Aggregate[]
  /** A row counts as the product of these. */
  readonly weights: readonly Variable[]
}

/** Takes every row before it gives one. */
export interface Eager {
  readonly kind: 'eager'
  /** The variables that were bound since the last such operator, and are read after this one. */
  readonly keep: readonly Variable[]
}

export interface Sort {
  readonly kind: 'sort'
  readonly keys: readonly SortKey[]
  /** The slice that follows, if it has a limit: the rows past its end need not be kept. */
  readonly top?: Slice
  readonly keep: readonly Variable[]
}

export interface Slice {
  readonly kind: 'slice'
  readonly skip?: Expression
  readonly limit?: Expression
}

// Writes

interface Creation {
  readonly variable: Variable
  readonly labels: readonly LabelTerm[]
  readonly properties?: Expression
  readonly at: number
}

export interface CreateNode extends Creation {
  readonly kind: 'createNode'
}

export interface CreateEdge extends Creation {
  readonly kind: 'createEdge'
  readonly left: Variable
  readonly right: Variable
  readonly direction: Hop['direction']
}

export interface Merge {
  readonly kind: 'merge'
  readonly match: Plan
  /** The pattern's nodes from left to right, with the new ones among them in `creates`. */
  readonly nodes: readonly Variable[]
  readonly creates: readonly (CreateNode | CreateEdge)[]
  readonly onCreate: Plan
  readonly onMatch: Plan
}
