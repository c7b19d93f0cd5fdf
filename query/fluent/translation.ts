import { quoteName } from '../cypher/commands/definitions.ts'
import type { Condition, Operator } from './condition.ts'
import type { Expansion, Step } from './steps.ts'

/** What each row holds. A way is a nested list of the nodes and edges that led to a result. */
export type Output = 'entity' | 'count' | 'way' | { readonly key: string }

/** The function through which a statement calls a filter's function. */
export const PREDICATE_FUNCTION = 'predicate'

const SYMBOLS: Record<Exclude<Operator, 'includes'>, string> = {
  eq: '=',
  ne: '<>',
  gt: '>',
  gte: '>=',
  lt: '<',
  lte: '<=',
  in: 'IN',
  contains: 'CONTAINS',
  startsWith: 'STARTS WITH',
  endsWith: 'ENDS WITH',
}

/** The parts of the clauses that steps become, in Cypher's order. A step joins the last clause if it may follow. */
const MATCH = 0
const WHERE = 1
const WITH = 2
const ORDER_BY = 3
const SKIP = 4
const LIMIT = 5
const CLOSED = 6

/**
 * A builder's steps as a Cypher statement. Every value is a parameter and every name is quoted, so the text depends
 * only on the builder's shape, and its plan is cached.
 */
export class Translation {
  text = ''
  readonly #tracksWay: boolean
  /** The variable that holds the results so far. */
  #current = ''
  /** The variables that make up the way so far. */
  #way: string[] = []
  #part = CLOSED
  #variableCount = 0

  constructor(
    steps: readonly Step[],
    output: Output,
    /** The steps and conditions that hold a value or a function. Each one's position is its number in the text. */
    private readonly holders: readonly (Step | Condition)[],
  ) {
    this.#tracksWay = output === 'way'
    for (const step of steps) this.#add(step)
    this.text += `RETURN ${this.#result(output)}`
  }

  #result(output: Output): string {
    if (output === 'entity') return this.#current
    if (output === 'count') return 'count(*)'
    return output === 'way' ? `[${this.#way.join(', ')}]` : `${this.#current}.${quoteName(output.key)}`
  }

  #add(step: Step): void {
    const previous = this.#current
    switch (step.kind) {
      case 'nodes':
        this.#write(MATCH, `MATCH (${this.#moveOn('n')}${anyOf(step.names)})`)
        break
      case 'edges':
        this.#write(MATCH, `MATCH ()-[${this.#moveOn('e')}${anyOf(step.names)}]->()`)
        break
      case 'from': {
        if (step.ids.length !== 1) this.#write(CLOSED, `UNWIND ${this.#param(step)} AS id`)
        this.#write(MATCH, `MATCH (${this.#moveOn('n')})`)
        this.#filter(`elementId(${this.#current}) = ${step.ids.length === 1 ? this.#param(step) : 'id'}`)
        break
      }
      case 'where':
        this.#filter(this.#expression(step.condition, previous))
        break
      case 'expand':
        this.#expand(step)
        break
      case 'end': {
        const end = `${step.end === 'from' ? 'startNode' : 'endNode'}(${previous})`
        const kept = this.#way.map((variable) => `${variable}, `).join('')
        this.#write(CLOSED, `WITH ${kept}${end} AS ${this.#moveOn('n')}`)
        break
      }
      case 'distinct':
        this.#distinct()
        break
      case 'orderBy': {
        const key = `${previous}.${quoteName(step.key)}${step.descending ? ' DESC' : ''}`
        if (this.#part === ORDER_BY) this.#write(ORDER_BY, `, ${key}`)
        else this.#project(ORDER_BY, `ORDER BY ${key}`)
        break
      }
      case 'skip':
        this.#project(SKIP, `SKIP ${this.#param(step)}`)
        break
      case 'limit':
        this.#project(LIMIT, `LIMIT ${this.#param(step)}`)
        break
    }
  }

  /** A MATCH of its own, so that a walk may come back along the edge by which an earlier step went. */
  #expand({ direction, types, where, hops, onto }: Expansion): void {
    const start = this.#current
    const named = onto === 'edge' || where !== undefined || this.#tracksWay
    const edge = named ? this.#moveOn('e') : ''
    const end = onto === 'node' ? this.#moveOn('n') : ''
    const filter = where && this.#expression(where, edge)
    const inside = `[${edge}${anyOf(types)}${hops && filter ? ` WHERE ${filter}` : ''}]`
    const arrow = `${direction === 'in' ? '<' : ''}-${inside}-${direction === 'out' ? '>' : ''}`
    const repeats = hops ? `{${hops[0]},${hops[1] === Infinity ? '' : hops[1]}}` : ''
    this.#write(MATCH, `MATCH (${start})${arrow}${repeats}(${end})`)
    if (filter && !hops) this.#filter(filter)
  }

  #distinct(): void {
    if (!this.#tracksWay) {
      this.#write(WITH, `WITH DISTINCT ${this.#current}`)
      return
    }
    const first = `way${this.#variableCount++}`
    this.#write(WITH, `WITH ${this.#current}, head(collect([${this.#way.join(', ')}])) AS ${first}`)
    this.#way = [first]
  }

  #filter(expression: string): void {
    this.#write(WHERE, `${this.#part === MATCH ? 'WHERE' : this.#part === WHERE ? 'AND' : 'FILTER'} ${expression}`)
  }

  #project(part: number, text: string): void {
    if (this.#part < WITH || this.#part >= part) {
      this.#write(
        WITH,
        `WITH ${this.#tracksWay ? [...new Set([this.#current, ...this.#way])].join(', ') : this.#current}`,
      )
    }
    this.#write(part, text)
  }

  #expression(condition: Condition, subject: string): string {
    switch (condition.kind) {
      case 'compare': {
        const property = `${subject}.${quoteName(condition.key)}`
        const operand = this.#param(condition)
        return condition.operator === 'includes'
          ? `${operand} IN CASE WHEN ${property} IS :: LIST<ANY> THEN ${property} END`
          : `${property} ${SYMBOLS[condition.operator]} ${operand}`
      }
      case 'exists':
        return `${subject}.${quoteName(condition.key)} IS ${condition.wanted ? 'NOT ' : ''}NULL`
      case 'and':
      case 'or': {
        const operands = condition.operands.map((operand) => this.#expression(operand, subject))
        return `(${operands.join(condition.kind === 'and' ? ' AND ' : ' OR ') || condition.kind === 'and'})`
      }
      case 'not':
        return `NOT (${this.#expression(condition.operand, subject)})`
      case 'labels':
        return condition.names.length === 0 ? 'true' : `${subject}${anyOf(condition.names)}`
      case 'predicate':
        return `${PREDICATE_FUNCTION}(${this.holders.indexOf(condition)}, ${subject})`
    }
  }

  #write(part: number, text: string): void {
    this.text += `${text}\n`
    this.#part = part
  }

  /** Names a new variable, which from now on holds the results. */
  #moveOn(prefix: 'n' | 'e'): string {
    this.#current = prefix + this.#variableCount++
    if (this.#tracksWay) this.#way.push(this.#current)
    return this.#current
  }

  #param(holder: Step | Condition): string {
    return `$${this.holders.indexOf(holder)}`
  }
}

function anyOf(names: readonly string[]): string {
  return names.length === 0 ? '' : `:${names.map(quoteName).join('|')}`
}
