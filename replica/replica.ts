import type { Authored } from '../audit/blame.ts'
import type { Conflict } from '../audit/conflicts.ts'
import type { Difference, ShownCommit } from '../audit/diff.ts'
import type { HistoryEntry } from '../audit/history.ts'
import type { FeedEntry, LogEntry, LogOptions } from '../audit/log.ts'
import type { Subject } from '../audit/subject.ts'
import type { Verification } from '../audit/verify.ts'
import type { Version } from '../audit/version.ts'
import { checkOptional, checkOptions, invalidArgument } from '../core/arguments.ts'
import type { Hash } from '../core/ops.ts'
import type { Role } from '../core/roles.ts'
import { definitionOf, type SchemaDefinition } from '../core/schema-definition.ts'
import { opsToDefine } from '../core/schema-diff.ts'
import type { PublicKey } from '../core/signature.ts'
import { digestOf } from '../materialize/digest.ts'
import type { Row } from '../query/execution.ts'
import { type AnySchema, GraphView } from '../query/fluent/index.ts'
import type { ProcedureSignature, UserAggregate, UserFunction, UserProcedure } from '../query/index.ts'
import type { SyncResult } from '../sync/transport.ts'
import {
  blame,
  type ConflictOptions,
  conflicts,
  diff,
  type FeedOptions,
  feed,
  graphAt,
  history,
  log,
  show,
} from './audit.ts'
import { auditProcedures } from './audit-procedures.ts'
import { applyBundle, type BundleOptions, bundle } from './bundle.ts'
import { type InviteOptions, invite } from './invite.ts'
import type { Change, Kernel } from './kernel.ts'
import { connect, type Link, type LinkOptions } from './link.ts'
import {
  type GrantOptions,
  grant,
  listMembers,
  type Member,
  type RevokeOptions,
  revoke,
  withdrawRevoke,
} from './members.ts'
import { listPeers, type PeerStatus } from './peer-book.ts'
import { listQuarantine, type QuarantineEntry } from './quarantine.ts'
import { type QueryOptions, query, script, stream } from './queries.ts'
import type { Params, QueryResult } from './run.ts'
import { type Squashed, type SquashOptions, squash } from './squash.ts'
import { type PeerSource, syncWith } from './sync.ts'
import type { SyncOptions } from './sync-run.ts'
import { listTags, removeTag, type Tag, type TagOptions, tag } from './tags.ts'
import { checkNote, NOTE_KEYS, type Note, Transaction } from './transaction.ts'
import { acceptConflicts, restore, revert, type UndoOptions } from './undo.ts'
import { type VerifyOptions, verify } from './verify.ts'
import { subscribe, type WatchOptions, watch } from './watch.ts'

export interface SchemaOptions extends Note {
  /** Hold back the data that breaks the new schema, instead of refusing the change. */
  readonly quarantine?: boolean
}

/** One copy of a graph. Made by `open` and `clone`. `S` is the type of a schema object, and types what is read and written. */
export class Replica<S = AnySchema> {
  /** The graph's id, which all its replicas share: the hash of its first commit. */
  readonly id: Hash
  /** This replica's public key. */
  readonly key: PublicKey
  /** The visible graph, as of the last commit. Reads are synchronous. */
  readonly graph: GraphView<S>
  readonly #kernel: Kernel

  /** @internal */
  constructor(kernel: Kernel) {
    this.#kernel = kernel
    this.id = kernel.log.dag.hashOf(0)
    this.key = kernel.log.identity.key
    this.graph = new GraphView(kernel.read, kernel.integers)
    for (const procedure of auditProcedures(kernel)) kernel.engine.addProcedure(procedure)
  }

  /** @internal */
  get kernel(): Kernel {
    return this.#kernel
  }

  /** The commits that have no child, sorted. */
  get heads(): Hash[] {
    return this.#kernel.log.hashesOf(this.#kernel.heads)
  }

  /** A hash of the visible graph. Equal graphs have equal digests, however they came about. */
  async digest(): Promise<string> {
    return digestOf(this.#kernel.read())
  }

  // Query and write

  /** Runs one Cypher statement. If it writes, it is one commit, and a failure leaves nothing. */
  query<R = Row>(text: string, params: Params = {}, options: QueryOptions = {}): Promise<QueryResult<R>> {
    return query(this.#kernel, text, params, options)
  }

  /** As `query`, a row at a time. It sees one state throughout, and a slow consumer holds no writer up. */
  stream<R = Row>(text: string, params: Params = {}, options: QueryOptions = {}): AsyncGenerator<R> {
    return stream(this.#kernel, text, params, options)
  }

  /** Runs statements separated by `;`, each as its own commit, and stops at the first that fails. */
  script(text: string, params: Params = {}, options: QueryOptions = {}): Promise<QueryResult[]> {
    return script(text, (statement) => this.query(statement, params, options))
  }

  /** Runs `body` as one commit, and resolves to its value once that is stored. A throw leaves nothing. */
  async transaction<T>(body: (tx: Transaction<S>) => T | Promise<T>, options: Note = {}): Promise<T> {
    if (typeof body !== 'function') throw invalidArgument("A transaction's body", 'a function', body)
    // Each await costs a small write a twentieth of its time, so only promises get one.
    const opening = this.#begin(options)
    const tx = opening instanceof Promise ? await opening : opening
    try {
      const returned = body(tx)
      const value = typeof returned === 'object' ? await returned : returned
      await tx.finish()
      return value as T
    } catch (error) {
      await tx.rollback()
      throw error
    }
  }

  /** Opens a transaction. Other writers and syncs wait until it is committed or rolled back. */
  async begin(options: Note = {}): Promise<Transaction<S>> {
    return this.#begin(options)
  }

  /** Adds a function to this replica's Cypher. It is not stored or synced. */
  defineFunction(name: string, body: UserFunction): void {
    this.#kernel.engine.defineFunction(name, body)
  }

  /** Adds an aggregating function to this replica's Cypher. */
  defineAggregate<State>(name: string, definition: UserAggregate<State>): void {
    this.#kernel.engine.defineAggregate(name, definition)
  }

  /** Adds a procedure for `CALL`. An async one is how a query reaches outside data. */
  defineProcedure(name: string, signature: ProcedureSignature, body: UserProcedure): void {
    this.#kernel.engine.defineProcedure(name, signature, body)
  }

  // Schema and members

  /**
   * Brings the schema in line with `schema`, and drops nothing that it doesn't name. Resolves to this same
   * replica, typed by the schema. Throws INVALID_SCHEMA, or SCHEMA_VIOLATION if visible data would break it.
   */
  async defineSchema<const T extends SchemaDefinition>(schema: T, options: SchemaOptions = {}): Promise<Replica<T>> {
    checkOptions(options, [...NOTE_KEYS, 'quarantine'], 'defineSchema')
    checkNote(options)
    checkOptional(options.quarantine, 'boolean', 'The option quarantine')
    const kernel = this.#kernel
    const work = await kernel.begin()
    try {
      const { writer } = work
      writer.graph.journal.unpark()
      writer.writeSettings(opsToDefine(schema, writer.graph.ontology.value))
      await kernel.commit(work, options)
    } finally {
      kernel.rollBack(work)
    }
    return this as unknown as Replica<T>
  }

  /** The schema in force, in the form that `defineSchema` takes. */
  schema(): Required<SchemaDefinition> {
    return definitionOf(this.#kernel.read().ontology.value)
  }

  /** What would be visible but for a rule or a revoke. Replicas with the same commits give the same list. */
  quarantine(): Promise<QuarantineEntry[]> {
    return listQuarantine(this.#kernel)
  }

  /** The keys that hold a role, highest first. With `former`, also those that once did. */
  members(options: { readonly former?: boolean } = {}): Member[] {
    checkOptions(options, ['former'], 'members')
    return listMembers(this.#kernel).filter(({ role }) => role !== null || options.former)
  }

  /** Gives a key a role. That takes the next role up; an owner may also make another owner, for good. */
  grant(key: PublicKey, role: Role, options: GrantOptions = {}): Promise<Hash | null> {
    return grant(this.#kernel, key, role, options)
  }

  /** Ends a key's role. Whatever it writes that this replica has not yet seen won't count. */
  revoke(key: PublicKey, options: RevokeOptions = {}): Promise<Hash | null> {
    return revoke(this.#kernel, key, options)
  }

  /** Takes back the newest revoke of a key, as if it had not been made. */
  withdrawRevoke(key: PublicKey, options: Note = {}): Promise<Hash | null> {
    return withdrawRevoke(this.#kernel, key, options)
  }

  /** The secret key, as the option `identity` takes it. Whoever has it can write as this replica. */
  exportIdentity(): string {
    return this.#kernel.log.identity.toText()
  }

  // Sync

  /**
   * Exchanges commits with a peer, once, and resolves when both sides have stored them. The peer is a replica, the
   * path of a folder or a bundle, or a URL; by default, the one that this replica was cloned from.
   * Throws DIFFERENT_GRAPH, NOT_A_MEMBER or CONNECTION_FAILED.
   */
  sync<T>(peer?: PeerSource<T>, options: SyncOptions = {}): Promise<SyncResult> {
    return syncWith(this.#kernel, peer, options)
  }

  /** Stays in step with the peer at a URL, and reconnects when the link breaks. */
  connect(url: string | URL, options: LinkOptions = {}): Link {
    return connect(this.#kernel, url, options)
  }

  /** Makes a URL with which one newcomer can `clone` this replica and get a role. Only this replica can redeem it. */
  invite(options: InviteOptions = {}): Promise<string> {
    return invite(this.#kernel, options)
  }

  /** The folders and URLs that this replica has synced with, and how many commits each is yet to get. */
  peers(): Promise<PeerStatus[]> {
    return listPeers(this.#kernel)
  }

  /** The commits as bytes, for a backup or a peer that no network reaches. Throws UNKNOWN_VERSION. */
  bundle(options: BundleOptions = {}): Promise<Uint8Array> {
    return bundle(this.#kernel, options)
  }

  /** Merges a bundle, and counts the commits that were new. A refusal, such as BAD_FILE or MISSING_PARENTS, changes nothing. */
  applyBundle(bytes: Uint8Array | ArrayBuffer | Blob): Promise<{ received: number }> {
    return applyBundle(this.#kernel, bytes)
  }

  /** Calls `listener` once for each batch of commits that changes the visible graph. Returns a function that stops it. */
  subscribe(listener: (change: Change) => unknown): () => void {
    return subscribe(this.#kernel, listener)
  }

  /** A live query: calls `listener` with its result, and again whenever that changes. Returns a function that stops it. */
  watch<R = Row>(
    text: string,
    params: Params,
    listener: (result: QueryResult<R>) => unknown,
    options: WatchOptions = {},
  ): () => void {
    return watch(this.#kernel, text, params, listener, options)
  }

  // Audit

  /** The graph as it was at a version, under the schema and members of that time. */
  async at(version: Version): Promise<GraphView<S>> {
    const kernel = this.#kernel
    const graph = await graphAt(kernel, version)
    return new GraphView(() => graph, kernel.integers)
  }

  /** The commits, newest first, and never a parent before its child. Replicas with the same commits agree on the order. */
  log(options: LogOptions = {}): AsyncGenerator<LogEntry> {
    return log(this.#kernel, options)
  }

  /** The commits, parents first, from a saved cursor on. It misses none that arrive late. */
  feed(options: FeedOptions = {}): AsyncGenerator<FeedEntry> {
    return feed(this.#kernel, options)
  }

  /** A version's newest commit, with the old and new state of all that it changed. */
  show(version: Version = 'HEAD'): Promise<ShownCommit> {
    return show(this.#kernel, version)
  }

  /** Each write to a node or an edge, newest first, and what became of it. Throws NOT_FOUND if there never was one. */
  history(subject: Subject): Promise<HistoryEntry[]> {
    return history(this.#kernel, subject)
  }

  /** Who wrote each property of a node or an edge. Throws NOT_FOUND if there never was one. */
  blame(subject: Subject): Promise<Record<string, Authored>> {
    return blame(this.#kernel, subject)
  }

  /** The schema elements, nodes and edges that differ between two versions. */
  diff(from: Version, to: Version = 'HEAD'): Promise<Difference[]> {
    return diff(this.#kernel, from, to)
  }

  /** What merging decided, and nobody has written over since. Replicas with the same commits give the same list. */
  conflicts(options: ConflictOptions = {}): Promise<Conflict[]> {
    return conflicts(this.#kernel, options)
  }

  /** Settles conflicts by writing their outcomes again. Resolves to null if none of them is left. */
  acceptConflicts(chosen: readonly Conflict[], options: Note = {}): Promise<Hash | null> {
    return acceptConflicts(this.#kernel, chosen, options)
  }

  /** Undoes a commit with a new one. Resolves to null if nothing is left to undo. Throws CONFLICT over later work. */
  revert(commit: Version, options: UndoOptions = {}): Promise<Hash | null> {
    return revert(this.#kernel, commit, options)
  }

  /** Brings back a deleted edge, or a deleted node with its edges. Throws CONFLICT over later work. */
  restore(subject: Subject, options: UndoOptions = {}): Promise<Hash> {
    return restore(this.#kernel, subject, options)
  }

  /** Names a version, on every replica. Throws ALREADY_EXISTS, unless forced. */
  tag(name: string, options: TagOptions = {}): Promise<Hash | null> {
    return tag(this.#kernel, name, options)
  }

  /** The named versions, sorted by name. */
  tags(): Tag[] {
    return listTags(this.#kernel)
  }

  /** Takes a name away. Its commits stay. Throws NOT_FOUND. */
  removeTag(name: string, options: Note = {}): Promise<Hash> {
    return removeTag(this.#kernel, name, options)
  }

  /** Reads the stored log again: hashes, signatures, parents, roles, and that a replay gives the live digest. */
  verify(options: VerifyOptions = {}): Promise<Verification> {
    return verify(this.#kernel, options)
  }

  /** Starts a new graph at `path` with this one's visible data, schema and members, and none of its history. */
  squash(path: string, options: SquashOptions = {}): Promise<Squashed> {
    return squash(this.#kernel, path, options)
  }

  /** Lets writes that have begun end, and releases the folder. Calling it again is harmless. */
  close(): Promise<void> {
    return this.#kernel.close()
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close()
  }

  #begin(options: Note): Transaction<S> | Promise<Transaction<S>> {
    checkOptions(options, NOTE_KEYS, 'transaction')
    checkNote(options)
    const kernel = this.#kernel
    const work = kernel.begin()
    return work instanceof Promise
      ? work.then((opened) => new Transaction(kernel, opened, options))
      : new Transaction(kernel, work, options)
  }
}
