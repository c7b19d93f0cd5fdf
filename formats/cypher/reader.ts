import { idFromKey } from '../../core/derived-id.ts'
import type { EntityKind } from '../../core/entities.ts'
import { WeftError } from '../../core/errors.ts'
import type { Graph } from '../../materialize/graph.ts'
import type { Slot } from '../../materialize/slots.ts'
import type { Table } from '../../materialize/table.ts'
import { open } from '../../replica/open.ts'
import { textOf } from '../decode.ts'
import { writtenLabels } from '../export/contents.ts'
import { ContentIds } from '../import/content-ids.ts'
import type { GraphFile, Item, Setting } from '../import/item.ts'
import { badFile, type Source } from '../source.ts'
import { Session } from './session.ts'
import { placeInScript, stepsOf } from './splitter.ts'

const BATCH = 1000
// The order in which APOC's separate files must run.
const STAGES = [/schema/, /nodes/, /relationships/, /cleanup/]

/**
 * The graph that an import's scripts describe. They run on an empty graph of their own, which is then imported as
 * any file is. Run in place, each CREATE would make its nodes again at every import, and on every replica.
 */
export class ScriptedGraph implements GraphFile {
  readonly format = 'cypher'
  readonly isTable = false
  readonly namesEnds = false
  readonly mayHaveLabelKey = false
  readonly holds = { node: true, edge: true }
  readonly types = new Map<string, string>()
  readonly #nodeIds: string[] = []

  private constructor(
    readonly name: string,
    readonly notes: Set<string>,
    private readonly graph: Graph,
    /** Starts each id that was generated, and so differs from run to run. */
    private readonly randomPrefix: string,
  ) {
    const ids = new ContentIds()
    const { nodes } = graph
    for (const slot of nodes.visible().toArray()) {
      const labels = nodes.labelsOf(slot).names
      const properties = nodes.propertiesOf(slot)
      const key = properties.has('id') ? new Map([['id', properties.get('id') ?? null]]) : properties
      this.#nodeIds[slot] = this.#stableId(nodes, slot) ?? ids.next(idFromKey('node', labels.join(':'), key))
    }
  }

  static async run(sources: readonly Source[], setting: Setting, isAlone: boolean): Promise<ScriptedGraph> {
    const scratch = await open()
    const notes = new Set<string>()
    try {
      const { elements } = setting.graph().ontology.value
      const tx = await scratch.begin()
      tx.writer.writeSettings(elements.map((element) => ({ kind: 'defineSchema', element })))
      const firstGeneratedId = tx.addNode({})
      tx.removeNode(firstGeneratedId)
      await tx.commit()
      const stage = ({ name }: Source) => STAGES.findIndex((pattern) => pattern.test(name.split(/[\\/]/).at(-1) ?? ''))
      for (const source of sources.toSorted((a, b) => stage(a) - stage(b))) {
        const session = new Session(scratch, { signal: setting.options.signal })
        await runScript(source, session, setting, notes, isAlone && setting.graph().nodes.count === 0)
      }
      const name = sources.map((source) => source.name).join(', ')
      return new ScriptedGraph(name, notes, scratch.kernel.read(), firstGeneratedId.slice(0, -1))
    } finally {
      await scratch.close()
    }
  }

  async *items(kind: EntityKind): AsyncIterable<Item[]> {
    const { graph } = this
    if (kind === 'node') yield graph.ontology.value.elements.map((element) => ({ kind: 'schema', line: 0, element }))
    const slots = graph.table(kind).visible().toArray()
    for (let at = 0; at < slots.length; at += BATCH)
      yield Array.from(slots.subarray(at, at + BATCH), (slot) => this.#item(kind, slot))
  }

  #item(kind: EntityKind, slot: Slot): Item {
    const { nodes, edges } = this.graph
    const properties = this.graph.table(kind).propertiesOf(slot)
    const common = { line: 0, keys: [...properties.keys()], values: [...properties.values()] }
    if (kind === 'node') return { ...common, kind, id: this.#nodeIds[slot], labels: writtenLabels(nodes, slot) }
    const [from, to] = [edges.from, edges.to].map((ends) => ({ id: this.#nodeIds[ends.values[slot]], column: '' }))
    return { ...common, kind, type: edges.typeOf(slot).name, from, to }
  }

  /** One that came from a unique key or from MERGE. */
  #stableId(table: Table, slot: Slot): string | undefined {
    const id = table.idOf(slot)
    return id.startsWith(this.randomPrefix) ? undefined : id
  }
}

async function runScript(source: Source, session: Session, setting: Setting, notes: Set<string>, isAll: boolean) {
  const { name } = source
  let rows = 0
  try {
    for await (const step of stepsOf(textOf(source, { ...setting.options, note: (note) => notes.add(note) }))) {
      const result = await (step.directive ? session.obey(step.directive, step.text) : session.query(step.text)).catch(
        (error) => {
          const placed = placeInScript(error, step)
          if (!(placed instanceof WeftError) || placed.code === 'ABORTED') throw error
          throw Object.assign(placed, { message: `${name}: ${placed.message}` })
        },
      )
      const didNothing = typeof result === 'object' && result !== null && !Object.values(result.stats).some(Boolean)
      if (didNothing && !isAll && /\bMATCH\b[\s\S]*\b(CREATE|MERGE|SET|DELETE)\b/i.test(step.text)) {
        const problem = 'This statement matched nothing. An imported script sees only what it has made itself.'
        throw badFile(name, step.line, `${problem} To run it on the data that is already here, use \`weft run\`.`)
      }
      setting.advance({ phase: 'reading', file: name, rows: ++rows })
    }
    if (session.transaction)
      throw badFile(name, 0, 'It ends inside a transaction, so it may be cut short. End it with :commit.')
  } finally {
    await session.close()
  }
}
