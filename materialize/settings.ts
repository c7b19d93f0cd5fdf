import type { CommitIndex, History } from '../core/history.ts'
import { compareNames, Ontology } from '../core/ontology.ts'
import { decodeOps, encodeOps } from '../core/op-codec.ts'
import type { Hash, SettingOp } from '../core/ops.ts'
import { pathOf } from '../core/schema-elements.ts'
import type { PublicKey } from '../core/signature.ts'
import type { SnapshotReader, SnapshotWriter } from '../core/snapshot.ts'
import { type Journal, JournaledMap } from './journal.ts'
import { latest, supersede, type Write } from './register.ts'

export interface Setting {
  readonly path: readonly string[]
  /** Every write, in log order, whether it counts or not. */
  readonly writes: readonly Write<SettingOp>[]
  /** The counting writes that no other has seen. */
  readonly concurrent: readonly Write<SettingOp>[]
  readonly winner: SettingOp | undefined
}

/** The register that a setting op writes to. */
export function settingPath(op: SettingOp): readonly string[] {
  switch (op.kind) {
    case 'defineSchema':
      return pathOf(op.element)
    case 'dropSchema':
      return op.path
    case 'nameKey':
      return ['name', op.key]
    case 'tag':
      return ['tag', op.name]
  }
}

/** The registers that belong to no entity: schema elements, keys' names and tags. So few that all writes stay in memory. */
export class Settings {
  readonly #byPath: JournaledMap<string, Setting>

  constructor(
    journal: Journal,
    private readonly history: History,
  ) {
    this.#byPath = new JournaledMap(journal)
  }

  /** Sorted by path. */
  all(): Setting[] {
    return [...this.#byPath.entries.values()].sort((a, b) => compareNames(a.path, b.path))
  }

  get(path: readonly string[]): Setting | undefined {
    return this.#byPath.get(JSON.stringify(path))
  }

  nameOf(key: PublicKey): string | undefined {
    const op = this.get(['name', key])?.winner
    return op?.kind === 'nameKey' ? op.name : undefined
  }

  tags(): Map<string, readonly Hash[]> {
    return new Map(
      this.all().flatMap(({ winner }) => (winner?.kind === 'tag' && winner.heads ? [[winner.name, winner.heads]] : [])),
    )
  }

  ontology(): Ontology {
    return new Ontology(this.all().flatMap(({ winner }) => (winner?.kind === 'defineSchema' ? [winner.element] : [])))
  }

  write(op: SettingOp, commit: CommitIndex): void {
    const path = settingPath(op)
    const { writes = [], concurrent = [] } = this.get(path) ?? {}
    const write = { commit, value: op }
    this.#store(path, [...writes, write], this.#add(concurrent, write))
  }

  /** After a change in which commits count. */
  recount(): void {
    for (const { path, writes } of this.all()) {
      this.#store(
        path,
        writes,
        writes.reduce<readonly Write<SettingOp>[]>((top, write) => this.#add(top, write), []),
      )
    }
  }

  save(out: SnapshotWriter): void {
    out.values(this.all().flatMap(({ writes }) => writes.map(({ commit, value }) => [commit, encodeOps([value])])))
  }

  load(from: SnapshotReader): void {
    for (const [commit, body] of from.values<[number, Uint8Array]>())
      this.write(decodeOps(body, true)[0] as SettingOp, commit)
  }

  #add(concurrent: readonly Write<SettingOp>[], write: Write<SettingOp>): readonly Write<SettingOp>[] {
    return this.history.counts(write.commit) ? supersede(concurrent, write, this.history) : concurrent
  }

  #store(path: readonly string[], writes: Setting['writes'], concurrent: Setting['concurrent']): void {
    this.#byPath.set(JSON.stringify(path), {
      path,
      writes,
      concurrent,
      winner: latest(concurrent, this.history)?.value,
    })
  }
}
