import { exportGraph, importGraph } from '../../formats/index.ts'
import { open } from '../../index.ts'

/** `{ name: content }` as the inputs of an import. */
export const inputs = (files) => Object.entries(files).map(([name, data]) => ({ name, data }))

/** Imports into `db`, or else into a new graph. */
export async function imported(files, options = {}, db = undefined) {
  const target = db ?? (await open())
  const report = await importGraph(target, inputs(files), options)
  const notes = report.files.flatMap((file) => file.notes).join('\n')
  return {
    db: target,
    report,
    notes,
    get nodes() {
      return nodesOf(target)
    },
    get edges() {
      return edgesOf(target)
    },
  }
}

/** By id: the properties, and under `:` the labels. */
function nodesOf(db) {
  const entry = ({ id, labels, properties }) => [id, { ':': labels.join(':'), ...properties }]
  return Object.fromEntries(db.graph.nodes().toArray().map(entry))
}

/** Sorted `from TYPE to {properties}` lines. */
function edgesOf(db) {
  const line = ({ from, type, to, properties }) =>
    `${from} ${type} ${to} ${JSON.stringify(properties, Object.keys(properties).sort())}`.replace(/ \{\}$/, '')
  return db.graph.edges().toArray().map(line).sort()
}

export async function exported(db, options = {}) {
  const chunks = []
  for await (const chunk of exportGraph(db, options)) chunks.push(chunk)
  return Buffer.concat(chunks)
}

/** A source whose bytes arrive in these pieces. */
export const inPieces = (...pieces) => ({
  name: 'pieces',
  async *bytes() {
    yield* pieces
  },
})
