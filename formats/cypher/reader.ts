import { idFromKey } from '../../core/derived-id.ts'
import type { EntityKind } from '../../core/entities.ts'
import { WeftError } from '../../core/errors.ts'
import { NONE } from '../../core/key-table.ts'
import type { Graph } from '../../materialize/graph.ts'
import type { Slot } from '../../materialize/slots.ts'
import { open } from '../../replica/open.ts'
import { textOf } from '../decode.ts'
import { writtenLabels } from '../export/contents.ts'
import { ContentIds, idFromUniqueKey } from '../import/content-ids.ts'
import type { EdgeItem, GraphFile, Item, NodeItem, Setting } from '../import/item.ts'
import { badFile, type Source } from '../source.ts'
import { IMPORT_LABEL, Session } from './session.ts'
import { placeInScript, stepsOf } from './splitter.ts'

const BATCH = 1000
// A dump of Neo4j's schema has two of these. Weft always indexes labels and types.
const LOOKUP_INDEX = /^CREATE\s+LOOKUP\s+INDEX\b/i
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
    target: Graph,
    /** Starts each id that was generated, and so differs from run to run. */
    randomPrefix: string,
  ) {
    const ids = new ContentIds()
    const { nodes } = graph
    for (const slot of nodes.visible().toArray()) {
      const labels = nodes.labelsOf(slot).names
      const properties = nodes.propertiesOf(slot)
      const own = nodes.idOf(slot)
      const wasNumbered = nodes.shapeOf(slot).labels.some(({ name }) => name === IMPORT_LABEL)
      // Each of APOC's exports numbers its nodes from 0, so the number alone would fuse two graphs.
      const name = wasNumbered ? own : properties.get('id')
      const fromContent = () =>
        ids.next(idFromKey('node', labels.join(':'), name === undefined ? properties : new Map([['id', name]])))
      this.#nodeIds[slot] =
        idFromUniqueKey(target, this.#item('node', slot), labels) ??
        (wasNumbered || own.startsWith(randomPrefix) ? fromContent() : own)
    }
  }

  static async run(sources: readonly Source[], setting: Setting, isAlone: boolean): Promise<ScriptedGraph> {
    const scratch = await open()
    const notes = new Set<string>()
    try {
      scratch.kernel.engine.loader = setting.loader
      const probe = await scratch.begin()
      const firstGeneratedId = probe.addNode({})
      probe.removeNode(firstGeneratedId)
      await probe.commit()
      const stage = ({ name }: Source) => STAGES.findIndex((pattern) => pattern.test(name.split(/[\\/]/).at(-1) ?? ''))
      let miss: WeftError | undefined
      for (const source of sources.toSorted((a, b) => stage(a) - stage(b))) {
        const missed = await runScript(source, new Session(scratch, { signal: setting.options.signal }), setting, notes)
        miss ??= missed
      }
      const name = sources.map((source) => source.name).join(', ')
      const target = setting.graph()
      const result = new ScriptedGraph(name, notes, scratch.kernel.read(), target, firstGeneratedId.slice(0, -1))
      const ownCount = result.#nodeIds.filter((id) => target.nodes.find(id) !== NONE).length
      if (miss && (!isAlone || target.nodes.count > ownCount)) throw miss
      return result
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

  #item(kind: EntityKind, slot: Slot): NodeItem | EdgeItem {
    const { nodes, edges } = this.graph
    const properties = this.graph.table(kind).propertiesOf(slot)
    const keys = [...properties.keys()]
    const values = [...properties.values()]
    if (kind === 'node')
      return { kind, line: 0, id: this.#nodeIds[slot], labels: writtenLabels(nodes, slot), keys, values }
    const from = { id: this.#nodeIds[edges.from.values[slot]], column: '' }
    const to = { id: this.#nodeIds[edges.to.values[slot]], column: '' }
    return { kind, line: 0, type: edges.typeOf(slot).name, from, to, keys, values }
  }
}

/** Resolves to the error for the first statement that would have written, had it matched something. */
async function runScript(source: Source, session: Session, setting: Setting, notes: Set<string>) {
  let miss: WeftError | undefined
  const { name } = source
  let rows = 0
  try {
    for await (const step of stepsOf(textOf(source, { ...setting.options, note: (note) => notes.add(note) }))) {
      if (!step.directive && LOOKUP_INDEX.test(step.text)) continue
      const result = await (step.directive ? session.obey(step.directive, step.text) : session.query(step.text)).catch(
        (error) => {
          const placed = placeInScript(error, step)
          if (!(placed instanceof WeftError) || placed.code === 'ABORTED') throw error
          throw Object.assign(placed, { message: `${name}: ${placed.message}` })
        },
      )
      const didNothing = typeof result === 'object' && result !== null && !Object.values(result.stats).some(Boolean)
      if (didNothing && !miss && /\bMATCH\b[\s\S]*\b(CREATE|MERGE|SET|DELETE)\b/i.test(step.text)) {
        const problem = 'This statement matched nothing. An imported script sees only what it has made itself.'
        miss = badFile(name, step.line, `${problem} To run it on the data that is already here, use \`weft run\`.`)
      }
      setting.advance({ phase: 'reading', file: name, rows: ++rows })
    }
    if (session.transaction)
      throw badFile(name, 0, 'It ends inside a transaction, so it may be cut short. End it with :commit.')
    return miss
  } finally {
    await session.close()
  }
}
