import { invalidArgument } from '../core/arguments.ts'
import { MAX_TIME_MS } from '../core/commit.ts'
import type { Integers } from '../core/convert.ts'
import { messageOf, WeftError } from '../core/errors.ts'
import type { CommitIndex } from '../core/history.ts'
import { type Hash, type Op, roleForCommit } from '../core/ops.ts'
import type { SnapshotReader } from '../core/snapshot.ts'
import { changesIn, type EntityChanges } from '../materialize/changes.ts'
import { idGenerator } from '../materialize/generated-ids.ts'
import type { Graph } from '../materialize/graph.ts'
import { Materializer, type Savepoint } from '../materialize/materializer.ts'
import { Writer } from '../materialize/writer.ts'
import { readCheckpoint } from '../oplog/checkpoint.ts'
import type { Home } from '../oplog/home.ts'
import { type Arrival, Log } from '../oplog/log.ts'
import { countSegments, readSegments } from '../oplog/segment-file.ts'
import { damaged } from '../oplog/store.ts'
import { QueryEngine } from '../query/engine.ts'
import type { QueryContext } from '../query/execution.ts'
import { Checkpointer } from './checkpointer.ts'
import type { ReplicaOptions } from './options.ts'
import { Readers } from './readers.ts'
import { checkRole, schemaViolation } from './refusals.ts'
import { skewWatch } from './skew.ts'
import { type Interrupt, Turn } from './turn.ts'

/** What one batch of commits did to the visible graph. */
export interface Change {
  /** False if the commits came from a peer. */
  readonly local: boolean
  readonly commits: Hash[]
  readonly nodes: EntityChanges
  readonly edges: EntityChanges
}

/** The open transaction. It has the writer's turn. */
export interface Work {
  readonly writer: Writer
  readonly start: Savepoint
  /** Set once it is committed or rolled back, or as soon as a commit has begun. */
  ended: boolean
}

export interface CommitOptions {
  readonly message?: string
  readonly actor?: string
  /** Hold back what breaks the schema, as a merge would, instead of refusing the commit. */
  readonly quarantine?: boolean
}

const LOCK_TIMEOUT_MS = 10_000
const CLOSE_GRACE_MS = 1000

/** Joins the log and the graph, and decides who may touch them when. Every change to either passes through here. */
export class Kernel {
  readonly log: Log
  readonly materializer: Materializer
  readonly engine = new QueryEngine()
  readonly turn: Turn
  readonly readers = new Readers()
  readonly checkpointer: Checkpointer
  readonly integers: Integers
  /** The heads of the published state. The log's own run ahead while a merge is applied. */
  heads: readonly CommitIndex[]
  /** Called after each batch of commits is published, and stored if the store is durable. They must not throw. */
  readonly commitListeners = new Set<() => void>()
  /** As `commitListeners`, with what changed. That is worked out only while one is listening. */
  readonly changeListeners = new Set<(change: Change) => void>()
  /** Awaited at the start of `close`, to end links and servers. They must not reject. */
  readonly closeListeners = new Set<() => Promise<void> | void>()
  /** What SHOW TRANSACTIONS lists, once the replica is being served. */
  transactions: QueryContext['transactions']

  readonly #generateId = idGenerator()
  readonly #checkClocks: ReturnType<typeof skewWatch>
  /** Published, and waiting to be stored. */
  readonly #unannounced: Change[] = []
  #work: Work | undefined
  #failure: WeftError | undefined
  #closing: Promise<void> | undefined
  #refusesWork = false

  private constructor(
    readonly home: Home,
    private readonly options: ReplicaOptions,
    checkpoint: SnapshotReader | undefined,
  ) {
    this.log = new Log(home.store, home.identity, options.durability !== 'process')
    if (checkpoint) this.log.load(checkpoint)
    this.materializer = new Materializer(this.log, checkpoint)
    this.checkpointer = new Checkpointer(this.log, this.materializer, (message) => this.warn(message))
    this.turn = new Turn(options.lockTimeout ?? LOCK_TIMEOUT_MS)
    this.integers = options.integers ?? 'auto'
    this.heads = this.log.dag.heads
    this.#checkClocks = skewWatch(this.log.dag, (message) => this.warn(message))
  }

  /** Reads the checkpoint and the log's tail. Closes the home's store if it throws. */
  static async load(home: Home, options: ReplicaOptions): Promise<Kernel> {
    try {
      const count = await countSegments(home.store)
      if (count === 0 && home.finished) throw damaged('its log is empty')
      const kernel = new Kernel(home, options, await readCheckpoint(home.store, count))
      const first = kernel.log.segments.count
      const tail = Array.from({ length: count - first }, (_, i) => first + i)
      for await (const [number, packed] of readSegments(home.store, tail))
        await kernel.#apply(kernel.#replay(number, packed))
      home.witness?.watch(kernel.log)
      kernel.checkpointer.consider()
      return kernel
    } catch (error) {
      await home.store.close().catch(() => {})
      throw error
    }
  }

  /** The published graph. */
  readonly read = (): Graph => {
    this.checkOpen()
    return this.readWhileClosing()
  }

  /** For a query that began before `close`, and may go on to its end. */
  readWhileClosing(): Graph {
    const { graph } = this.materializer
    graph.journal.park()
    return graph
  }

  checkOpen(): void {
    if (this.#refusesWork) throw new WeftError('CLOSED', 'The replica is closed. Open it again to use it.')
    this.#checkSound()
  }

  now(): number {
    const timeMs = this.options.now ? this.options.now() : Date.now()
    if (typeof timeMs === 'number' && timeMs >= 0 && timeMs <= MAX_TIME_MS) return Math.floor(timeMs)
    throw invalidArgument('The time from the option now', 'a count of ms since 1970', timeMs)
  }

  /** `cause` is an error that nobody else will see, so it is logged if the program takes no warnings. */
  warn(message: string, cause?: unknown): void {
    try {
      if (this.options.onWarning) this.options.onWarning(message)
      else if (cause !== undefined) console.error(message, cause)
    } catch {
      // A warning must not fail the work that caused it.
    }
  }

  /** Runs `task` with the writer's turn, so that nothing is unpublished and nothing changes under it. */
  async exclusively<T>(task: () => Promise<T> | T, interrupt?: Interrupt): Promise<T> {
    this.checkOpen()
    await this.turn.take(interrupt)
    try {
      this.#checkSound()
      return await task()
    } finally {
      this.turn.release()
    }
  }

  /** Opens a transaction. The caller must end it with `commit` or `rollBack`. */
  begin(interrupt?: Interrupt): Work | Promise<Work> {
    this.checkOpen()
    return this.turn.take(interrupt)?.then(() => this.#startWork()) ?? this.#startWork()
  }

  /** Does nothing if the transaction has ended. */
  rollBack(work: Work): void {
    if (work.ended) return
    work.ended = true
    this.#abandon(work)
  }

  /** Resolves to the commit's hash once it is stored, or to null if nothing was written. A throw leaves nothing. */
  async commit(work: Work, options: CommitOptions): Promise<Hash | null> {
    return (await this.finish(work, options)) ? this.log.dag.hashOf(work.writer.commit) : null
  }

  /** As `commit`, for a caller that needs no hash. Resolves to whether anything was written. */
  async finish(work: Work, { message, actor, quarantine }: CommitOptions): Promise<boolean> {
    const { log, materializer } = this
    const { ops, commit, warnings } = work.writer
    work.ended = true
    this.turn.idle = false
    if (ops.length === 0) {
      this.#abandon(work)
      return false
    }
    try {
      checkRole(log, roleForCommit(ops, log.identity.key))
      const proposal = log.propose(ops, { timeMs: this.now(), message: message ?? null, actor: actor ?? null })
      const faults = materializer.unsettled ? await materializer.settle(quarantine ? undefined : commit) : undefined
      if (faults?.length) throw schemaViolation(faults, ops)
      while (this.readers.running.size > 0) await this.readers.drain()
      this.#checkSound()
      log.accept(proposal)
    } catch (error) {
      this.#abandon(work)
      throw error
    }
    const change = this.#publish(commit, ops.length, true)
    this.#work = undefined
    this.checkpointer.consider()
    this.turn.release()
    for (const warning of warnings) this.warn(warning)
    if (log.store.durable) await log.flush()
    this.#announce(change)
    return true
  }

  /** A commit of membership ops, which takes the same way in as a peer's. `plan` runs with the writer's turn. */
  async administer(plan: () => readonly Op[], { message, actor }: CommitOptions = {}): Promise<Hash | null> {
    const { log } = this
    const { entered } = await this.#merge(true, () => {
      const ops = plan()
      if (ops.length === 0) return { entered: [], recounted: [] }
      if (log.dag.size > 0) checkRole(log, roleForCommit(ops, log.identity.key))
      return log.write(ops, { timeMs: this.now(), message: message ?? null, actor: actor ?? null })
    })
    return entered.length === 0 ? null : log.dag.hashOf(entered[0].index)
  }

  /** Checks, applies and stores a peer's packed segment. Resolves to the count of new commits. A refusal changes nothing. */
  async receive(packed: Uint8Array): Promise<number> {
    const { entered } = await this.#merge(false, () => this.log.receive(packed))
    if (this.options.onWarning) this.#checkClocks(entered, this.now())
    return entered.length
  }

  /** Lets work that has begun end, rolls back an idle transaction, and closes the store. */
  close(): Promise<void> {
    this.#closing ??= this.#close()
    return this.#closing
  }

  #checkSound(): void {
    const failure = this.#failure ?? this.log.segments.failure
    if (failure) throw failure
  }

  #startWork(): Work {
    const writer = new Writer(this.materializer, this.log.dag.size, this.#generateId)
    this.#work = { writer, start: this.materializer.savepoint(), ended: false }
    return this.#work
  }

  #abandon(work: Work): void {
    this.materializer.rollBack(work.start)
    this.log.withdrawProposal()
    this.#work = undefined
    this.turn.release()
  }

  async #merge(local: boolean, admit: () => Arrival): Promise<Arrival> {
    const [arrival, change] = await this.exclusively(async () => {
      const arrival = admit()
      if (arrival.entered.length === 0) return [arrival, undefined] as const
      try {
        const change = await this.#apply(arrival, local)
        this.checkpointer.consider()
        return [arrival, change] as const
      } catch (cause) {
        // The log holds commits that the graph doesn't, and only a new open can put that right.
        const code = cause instanceof WeftError ? cause.code : 'INTERNAL'
        this.#failure = new WeftError(code, `A merge failed. Open the replica again. ${messageOf(cause)}`, { cause })
        throw this.#failure
      }
    })
    // Also for commits that were here already: the sender may be told that they are stored.
    await this.log.flush()
    if (arrival.entered.length > 0) this.#announce(change)
    return arrival
  }

  #replay(number: number, packed: Uint8Array): Arrival {
    try {
      return this.log.replay(packed)
    } catch (cause) {
      if (cause instanceof WeftError && cause.code === 'FORMAT_TOO_NEW') throw cause
      throw damaged(`segment ${number} can't be replayed (${messageOf(cause)})`, cause)
    }
  }

  async #apply({ entered, recounted }: Arrival, local = false): Promise<Change | undefined> {
    const { materializer } = this
    materializer.savepoint()
    let ops = 0
    for (const commit of entered) {
      materializer.applyCommit(commit.ops, commit.index)
      ops += commit.ops.length
    }
    if (recounted.length > 0) await materializer.recount(recounted)
    if (materializer.unsettled) await materializer.settle()
    while (this.readers.running.size > 0) await this.readers.drain()
    return this.#publish(this.log.dag.size - entered.length, ops, local)
  }

  #publish(first: CommitIndex, ops: number, local: boolean): Change | undefined {
    const { graph } = this.materializer
    const { dag } = this.log
    let change: Change | undefined
    if (this.changeListeners.size > 0) {
      graph.journal.unpark()
      const commits = Array.from({ length: dag.size - first }, (_, i) => dag.hashOf(first + i))
      change = { local, commits, nodes: changesIn(graph, graph.nodes), edges: changesIn(graph, graph.edges) }
      this.#unannounced.push(change)
    }
    this.materializer.publish()
    this.heads = dag.heads
    this.checkpointer.count(ops)
    return change
  }

  #announce(change: Change | undefined): void {
    for (const listener of this.commitListeners) listener()
    if (!change) return
    // Its flush has covered the earlier ones, whose writers may not have got this far yet.
    for (const next of this.#unannounced.splice(0, this.#unannounced.indexOf(change) + 1)) {
      for (const listener of this.changeListeners) listener(next)
    }
  }

  async #close(): Promise<void> {
    const ending = Array.from(this.closeListeners, (listener) => listener())
    this.#refusesWork = true
    // An open transaction may be waiting for this very call, so it can't be waited for without end.
    const reclaim = setInterval(
      () => this.turn.idle && this.#work && this.rollBack(this.#work),
      Math.min(CLOSE_GRACE_MS, (this.options.lockTimeout ?? LOCK_TIMEOUT_MS) / 2),
    )
    try {
      await Promise.all(ending)
      await this.turn.take()
      if (this.log.store.durable && !this.#failure && !this.log.segments.failure) {
        await this.log.flush()
        await this.checkpointer.close()
      }
    } finally {
      clearInterval(reclaim)
      this.commitListeners.clear()
      this.changeListeners.clear()
      await this.home.store.close()
    }
  }
}
