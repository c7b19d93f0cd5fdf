import { checkOptional, checkOptions, invalidArgument, isPlainObject, quote } from '../core/arguments.ts'
import { type Integers, toValue } from '../core/convert.ts'
import { WeftError } from '../core/errors.ts'
import { NONE } from '../core/key-table.ts'
import type { Hash, PropertyWrites } from '../core/ops.ts'
import { checkName, checkText, checkValue, type Value } from '../core/values.ts'
import type { Graph } from '../materialize/graph.ts'
import type { Slot } from '../materialize/slots.ts'
import type { Table } from '../materialize/table.ts'
import type { Writer, WriterSavepoint } from '../materialize/writer.ts'
import type { Row } from '../query/execution.ts'
import {
  type AnySchema,
  type EdgeInput,
  type EdgeUpdate,
  GraphView,
  type Label,
  type NodeInput,
  type NodeUpdate,
} from '../query/fluent/index.ts'
import type { Kernel, Work } from './kernel.ts'
import { type Params, type QueryResult, Run, STATEMENT_KEYS, type StatementOptions } from './run.ts'

/** What a commit says about itself. */
export interface Note {
  readonly message?: string
  /** Whom this replica writes for, when it serves others. */
  readonly actor?: string
}

export const NOTE_KEYS = ['message', 'actor']

export function checkNote({ message, actor }: Note): void {
  checkOptional(message, 'string', 'The option message')
  if (message !== undefined) checkText(message, "A commit's message", 'messageBytes')
  if (actor !== undefined) checkName(actor, "A commit's actor")
}

const NODE_KEYS = ['id', 'labels', 'properties']
const EDGE_KEYS = ['id', 'type', 'from', 'to', 'properties']
const NOTHING: PropertyWrites = { keys: [], values: [] }

/**
 * Changes that become one commit, or none. It sees its own writes, and nobody else does until it commits.
 * A method that throws has changed nothing. The schema is checked at the end, so keys can be swapped on the way.
 */
export class Transaction<S = AnySchema> {
  #view: GraphView<S> | undefined
  /** The statements that have not ended, which run one after the other. */
  #running: Promise<unknown> | undefined
  #savepoints: WriterSavepoint[] = []
  /** How the program itself ended it, if it did. */
  #ending: Promise<unknown> | undefined

  /** @internal */
  constructor(
    private readonly kernel: Kernel,
    private readonly work: Work,
    private note: Note,
  ) {
    kernel.turn.idle = true
  }

  /** The graph with this transaction's writes. */
  get graph(): GraphView<S> {
    this.#view ??= new GraphView(this.#access, this.kernel.integers)
    return this.#view
  }

  /** @internal For writers within Weft that work on slots. Ask again after each `await`. */
  get writer(): Writer {
    this.#access()
    if (!this.#running) return this.work.writer
    throw new WeftError(
      'INVALID_ARGUMENT',
      'A query of this transaction is still running. Await it before the next write.',
    )
  }

  /** Returns the node's id. If a node with the given id exists, it gets these labels and properties too. */
  addNode(node: NodeInput<S>): string
  addNode(node: NodeInput<AnySchema> = {}): string {
    const { writer } = this
    checkOptions(node, NODE_KEYS, 'addNode')
    const { id, labels = [] } = node
    if (!Array.isArray(labels)) throw invalidArgument("A node's labels", 'an array', labels)
    const slot = writer.addNode(labels.slice(), writesOf(node.properties, this.kernel.integers), { id })
    return id ?? writer.graph.nodes.idOf(slot)
  }

  /** Returns the edge's id. Throws NOT_FOUND unless both ends are visible. An id that exists is updated. */
  addEdge(edge: EdgeInput<S>): string
  addEdge(edge: EdgeInput<AnySchema>): string {
    const { writer } = this
    checkOptions(edge, EDGE_KEYS, 'addEdge')
    const { nodes, edges } = writer.graph
    const { id, type } = edge
    const properties = writesOf(edge.properties, this.kernel.integers)
    const slot = writer.addEdge(type, visibleNode(nodes, edge.from), visibleNode(nodes, edge.to), properties, { id })
    return id ?? edges.idOf(slot)
  }

  /** Writes these properties and leaves the others. Null clears one. It reaches a node in quarantine too. */
  updateNode(id: string, properties: NodeUpdate<S>): void {
    this.#update(this.writer.graph.nodes, id, properties)
  }

  updateEdge(id: string, properties: EdgeUpdate<S>): void {
    this.#update(this.writer.graph.edges, id, properties)
  }

  addLabel(id: string, label: Label<S>): void {
    const { writer } = this
    writer.setLabel(existing(writer.graph.nodes, id), label, true)
  }

  removeLabel(id: string, label: Label<S>): void {
    const { writer } = this
    writer.setLabel(existing(writer.graph.nodes, id), label, false)
  }

  /** Removes the node and its edges. Throws NOT_FOUND if there is no such node, visible or in quarantine. */
  removeNode(id: string): void {
    const { writer } = this
    writer.removeNode(existing(writer.graph.nodes, id))
  }

  removeEdge(id: string): void {
    const { writer } = this
    writer.removeEdge(existing(writer.graph.edges, id))
  }

  /** Folds a duplicate into the survivor: its edges, and the labels and properties that the survivor lacks. */
  mergeNodes(from: string, into: string): void {
    const { writer } = this
    const { nodes } = writer.graph
    if (from === into) throw new WeftError('INVALID_ARGUMENT', "A node can't be merged into itself.")
    writer.mergeNodes(existing(nodes, from), existing(nodes, into))
  }

  /** Runs a statement as part of this transaction. If it fails, only its own writes are undone. */
  async query<R = Row>(text: string, params: Params = {}, options: StatementOptions = {}): Promise<QueryResult<R>> {
    this.#access()
    const run = new Run(this.kernel, text, params, options, STATEMENT_KEYS)
    if (run.query.commitsInBatches) {
      throw new WeftError(
        'UNSUPPORTED',
        "IN TRANSACTIONS commits as it goes, so it can't run inside a transaction. Use db.query.",
      )
    }
    while (this.#running) await this.#running
    const { writer } = this
    const savepoint = writer.savepoint()
    const warned = writer.warnings.length
    try {
      run.start(this.#access, run.query.writes ? () => writer : undefined)
      const step = run.step()
      if (step !== 'done') {
        const done = run.proceed(step)
        this.#running = done.catch(() => {})
        this.kernel.turn.idle = false
        await done
      }
      run.execution.warnings.push(...writer.warnings.slice(warned))
      return run.result(null)
    } catch (error) {
      if (!this.work.ended) writer.rollBack(savepoint)
      throw error
    } finally {
      this.#running = undefined
      if (!this.work.ended) this.kernel.turn.idle = true
    }
  }

  /** Runs `part`, and undoes only its writes if it throws. Savepoints may nest, but not overlap. */
  async savepoint<T>(part: (tx: this) => T | Promise<T>): Promise<T> {
    if (typeof part !== 'function') throw invalidArgument("A savepoint's body", 'a function', part)
    const savepoint = this.writer.savepoint()
    this.#savepoints.push(savepoint)
    try {
      return await part(this)
    } catch (error) {
      while (this.#running) await this.#running
      // Undoing this one would take the other's writes along.
      if (this.#savepoints.at(-1) !== savepoint) this.kernel.rollBack(this.work)
      if (!this.work.ended) this.work.writer.rollBack(savepoint)
      throw error
    } finally {
      // An overlapped one stays on the list as ended, so that the one it overlaps knows.
      if (this.#savepoints.at(-1) === savepoint) this.#savepoints.pop()
      else this.#savepoints = []
    }
  }

  /**
   * Resolves to the commit's hash once it is stored, or to null if nothing was written. A refusal leaves nothing.
   * The options replace those that the transaction began with.
   */
  async commit(options: Note = {}): Promise<Hash | null> {
    checkOptions(options, NOTE_KEYS, 'commit')
    checkNote(options)
    this.note = { message: options.message ?? this.note.message, actor: options.actor ?? this.note.actor }
    const written = this.#commit()
    this.#ending = written
    return (await written) ? this.kernel.log.dag.hashOf(this.work.writer.commit) : null
  }

  /** @internal Commits once a callback has returned, unless that has committed or rolled back by itself. */
  finish(): Promise<unknown> {
    return this.#ending ?? this.#commit()
  }

  /** Undoes all of it. Does nothing once the transaction has ended. */
  async rollback(): Promise<void> {
    if (!this.work.ended) this.#ending = Promise.resolve()
    this.kernel.rollBack(this.work)
  }

  /** Rolls back, unless it was committed. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.rollback()
  }

  readonly #access = (): Graph => {
    if (this.work.ended) {
      this.kernel.checkOpen()
      throw new WeftError('TRANSACTION_ENDED', 'This transaction has been committed or rolled back. Start another.')
    }
    const { graph } = this.work.writer
    this.kernel.turn.activity++
    graph.journal.unpark()
    return graph
  }

  #commit(): Promise<boolean> {
    if (this.#running) return this.#running.then(() => this.#commit())
    this.#access()
    return this.kernel.finish(this.work, this.note)
  }

  #update(table: Table, id: string, properties: unknown): void {
    const slot = existing(table, id)
    const { keys, values } = writesOf(properties ?? null, this.kernel.integers)
    // All are checked first, so that a throw leaves none of them written.
    if (keys.length > 1) {
      for (const key of keys) checkName(key, 'A property key')
      for (const value of values) checkValue(value)
    }
    for (let i = 0; i < keys.length; i++) this.work.writer.setProperty(table, slot, keys[i], values[i], id)
  }
}

/** A key whose value is `undefined` is left out. */
function writesOf(properties: unknown, integers: Integers): PropertyWrites {
  if (properties === undefined) return NOTHING
  if (!isPlainObject(properties)) throw invalidArgument('The properties', 'an object', properties)
  // Of exact length: a commit holds these until it ends, and a pushed array would take room for 17.
  const keys = Object.keys(properties)
  const values: Value[] = new Array(keys.length)
  let count = 0
  for (const key in properties) {
    const value = properties[key]
    if (value === undefined) continue
    keys[count] = key
    values[count++] = toValue(value, integers)
  }
  return count < keys.length ? { keys: keys.slice(0, count), values: values.slice(0, count) } : { keys, values }
}

/** Hidden and dormant entities are found too, so that they can be repaired or removed. */
function existing(table: Table, id: string): Slot {
  if (typeof id !== 'string') throw invalidArgument(`The id of the ${table.kind}`, 'a string', id)
  const slot = table.ids.findText(id)
  if (slot !== NONE && table.exists(slot)) return slot
  throw new WeftError('NOT_FOUND', `There is no ${table.kind} with the id ${quote(id)}.`)
}

function visibleNode(nodes: Table, id: string): Slot {
  const slot = existing(nodes, id)
  if (nodes.isVisible(slot)) return slot
  throw new WeftError('NOT_FOUND', `The node ${quote(id)} is in quarantine. Repair it before giving it an edge.`)
}
