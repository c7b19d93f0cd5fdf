import { quote } from '../../../core/arguments.ts'
import { idsFromPattern, type PatternEdge, type PatternNode } from '../../../core/derived-id.ts'
import { NONE } from '../../../core/key-table.ts'
import type { PropertyWrites } from '../../../core/ops.ts'
import type { Value } from '../../../core/values.ts'
import type { Naming } from '../../../materialize/writer.ts'
import { checkAlive, propertiesOf } from '../../values/access.ts'
import { equals } from '../../values/compare.ts'
import { toStored } from '../../values/convert.ts'
import { runError } from '../../values/errors.ts'
import type { Expression, Variable } from '../ast.ts'
import { pointAt } from '../errors.ts'
import type { CreateEdge, CreateNode, Merge } from '../plan/operators.ts'
import type { Compiler } from './compiler.ts'
import { compileValue } from './expression.ts'
import type { Frame } from './frame.ts'
import { compileTerm } from './labels.ts'
import { type Action, END, PAUSE, type Pipeline, ROW, type Status, Step } from './pipeline.ts'
import { RowBuffer } from './row-buffer.ts'

/** A write counts as this many cheap rows. */
export const WRITE_FUEL = 16

const NO_PROPERTIES: PropertyWrites = { keys: [], values: [] }

function compileProperties(e: Expression | undefined, compiler: Compiler): () => PropertyWrites {
  if (!e) return () => NO_PROPERTIES
  if (e.kind === 'map') {
    const keys = e.entries.map(({ key }) => key)
    const evaluators = e.entries.map(({ value }) => compileValue(value, compiler))
    return () => ({ keys, values: evaluators.map((evaluate) => toStored(evaluate())) })
  }
  const evaluate = compileValue(e, compiler)
  return () => {
    const map = propertiesOf(evaluate(), compiler.frame.graph)
    return { keys: [...map.keys()], values: Array.from(map.values(), toStored) }
  }
}

/** One new node or edge of a pattern. */
class Creator {
  readonly labels: () => readonly string[]
  readonly properties: () => PropertyWrites
  readonly #frame: Frame

  constructor(
    readonly op: CreateNode | CreateEdge,
    compiler: Compiler,
  ) {
    const terms = op.labels.map((term) => compileTerm(term, (e) => compileValue(e, compiler)))
    const isFixed = op.labels.every(({ kind }) => kind === 'label')
    const all = () => [...new Set(terms.flatMap((term) => term()))]
    const fixed = isFixed ? all() : undefined
    this.labels = () => {
      const names = fixed ?? all()
      if (op.kind === 'createNode' || names.length === 1) return names
      const message = `A new relationship takes exactly one type, but got ${names.length}.`
      throw runError('SemanticError', 'NoSingleRelationshipType', message)
    }
    this.properties = compileProperties(op.properties, compiler)
    this.#frame = compiler.frame
  }

  create(labels: readonly string[], properties: PropertyWrites, naming?: Naming): void {
    const { op } = this
    const frame = this.#frame
    const { context, stats } = frame.run
    if (op.kind === 'createNode') {
      frame.slots[op.variable.id] = context.writer().addNode(labels, properties, naming)
      stats.nodesCreated++
      stats.labelsAdded += labels.length
    } else {
      const left = endOf(op.left, frame)
      const right = endOf(op.right, frame)
      const flipped = op.direction === 'in'
      const edge = context
        .writer()
        .addEdge(labels[0], flipped ? right : left, flipped ? left : right, properties, naming)
      frame.slots[op.variable.id] = edge
      stats.relationshipsCreated++
    }
    for (const value of properties.values) if (value !== null) stats.propertiesSet++
    frame.fuel -= WRITE_FUEL
  }
}

function endOf({ id, name }: Variable, { graph, slots }: Frame): number {
  if (slots[id] === NONE) {
    const message = `A relationship can't be made to ${name ? quote(name) : 'a node'}, which is null. Filter out such rows first.`
    throw runError('SemanticError', 'MissingNode', message)
  }
  checkAlive(graph.nodes, slots[id])
  return slots[id]
}

export function compileCreate(op: CreateNode | CreateEdge, compiler: Compiler): Action {
  const creator = new Creator(op, compiler)
  return () => {
    try {
      creator.create(creator.labels(), creator.properties())
      return true
    } catch (error) {
      throw pointAt(error, op.at)
    }
  }
}

/** Finds all matches for a row before it changes any, and is done with a row before it looks at the next. */
export class MergeStep extends Step {
  readonly #match: Pipeline
  readonly #onCreate: Pipeline
  readonly #onMatch: Pipeline
  readonly #creators: Creator[]
  readonly #matches: RowBuffer
  /** For each node of the pattern: the position of its creator, or -1 if it is bound. */
  readonly #makers: number[]
  /** The pipeline that is under way. */
  #running: Pipeline | undefined
  #given = 0

  constructor(
    private readonly op: Merge,
    compiler: Compiler,
  ) {
    super(compiler.frame)
    const fresh = op.creates.map(({ variable }) => variable)
    this.#matches = new RowBuffer(fresh, compiler.frame)
    this.#creators = op.creates.map((each) => new Creator(each, compiler))
    this.#makers = op.nodes.map((variable) => fresh.indexOf(variable))
    this.#match = compiler.pipeline(op.match, () => {
      this.#matches.save()
      return false
    })
    this.#onCreate = compiler.pipeline(op.onCreate, () => false)
    this.#onMatch = compiler.pipeline(op.onMatch, () => false)
  }

  open(): void {
    this.#matches.clear()
    this.#given = 0
    this.#start(this.#match)
  }

  next(): Status {
    const matches = this.#matches
    for (;;) {
      const running = this.#running
      if (running?.next() === PAUSE) return PAUSE
      this.#running = undefined
      if (running === this.#match && matches.length === 0) {
        this.#create()
        this.#start(this.#onCreate)
      } else if (running && running !== this.#match) {
        if (this.accept()) return ROW
      } else if (this.#given < matches.length) {
        matches.restore(this.#given++)
        this.#start(this.#onMatch)
      } else return END
    }
  }

  #start(pipeline: Pipeline): void {
    this.#running = pipeline
    pipeline.start()
  }

  #create(): void {
    const { frame } = this
    const creators = this.#creators
    try {
      const parts = creators.map((creator) => ({ labels: creator.labels(), writes: creator.properties() }))
      const edges: PatternEdge[] = []
      const nodes = this.op.nodes.map((variable, i, all): PatternNode => {
        const position = this.#makers[i]
        if (position < 0) return frame.graph.nodes.idOf(endOf(variable, frame))
        if (all.indexOf(variable) < i) return all.indexOf(variable)
        return { labels: parts[position].labels, properties: mergedOn(parts[position].writes) }
      })
      for (let i = 0; i < creators.length; i++) {
        const { op } = creators[i]
        if (op.kind === 'createNode') continue
        edges.push({ type: parts[i].labels[0], properties: mergedOn(parts[i].writes), direction: op.direction })
      }
      const ids = idsFromPattern(nodes, edges)
      for (let i = 0, edge = 0; i < creators.length; i++) {
        const { kind, variable } = creators[i].op
        const patternId = kind === 'createNode' ? ids.nodes[this.op.nodes.indexOf(variable)] : ids.edges[edge++]
        creators[i].create(parts[i].labels, parts[i].writes, { patternId })
      }
    } catch (error) {
      throw pointAt(error, creators[0].op.at)
    }
  }
}

/** Refuses a value that doesn't equal itself: MERGE would never find what it had made. */
function mergedOn({ keys, values }: PropertyWrites): Map<string, Value> {
  const properties = new Map<string, Value>()
  for (let i = 0; i < values.length; i++) {
    const value = values[i]
    if (equals(value, value) !== true) {
      const problem = `MERGE can't match on ${quote(keys[i])}, whose value is or holds null or NaN.`
      throw runError('SemanticError', 'MergeReadOwnWrites', `${problem} Give it with ON CREATE SET instead.`)
    }
    properties.set(keys[i], value)
  }
  return properties
}
