import { Edge, Node, open, Path } from 'weftdb'
import { EdgeValue, NodeValue, PathValue } from './values.js'

/**
 * A driver opens a session on a new, empty graph. Values go in and out in the forms of values.js. A session has:
 * - `run(text, params)`, which gives `{ columns, rows }` with each row as an array, or rejects with an error that
 *   has the TCK's `type` and `detail`, and a `phase` of 'compile' or 'run';
 * - `defineProcedure(name, { inputs, outputs }, rowsFor)`, where `rowsFor(args)` gives an array of rows;
 * - `close()`.
 */
export async function openSession() {
  const db = await open(undefined, { integers: 'bigint' })
  return {
    async run(text, params = new Map()) {
      const { columns, rows } = await db.query(text, toProgram(params))
      return { columns, rows: rows.map((row) => columns.map((column) => fromProgram(row[column]))) }
    },
    defineProcedure(name, signature, rowsFor) {
      const outputs = Object.keys(signature.outputs)
      db.defineProcedure(name, signature, function* (...args) {
        for (const row of rowsFor(args.map(fromProgram))) {
          yield Object.fromEntries(outputs.map((output, i) => [output, toProgram(row[i])]))
        }
      })
    },
    close: () => db.close(),
  }
}

function toProgram(value) {
  if (Array.isArray(value)) return value.map(toProgram)
  return value instanceof Map ? Object.fromEntries([...value].map(([key, item]) => [key, toProgram(item)])) : value
}

function fromProgram(value) {
  if (typeof value !== 'object' || value === null) return value
  if (Array.isArray(value)) return value.map(fromProgram)
  if (value instanceof Node) return new NodeValue(value.labels, fromProgram(value.properties), value.id)
  if (value instanceof Edge) return new EdgeValue(value.type, fromProgram(value.properties), value.id)
  if (value instanceof Path) {
    const { nodes, edges } = value
    const steps = edges.map((edge, i) => ({
      edge: fromProgram(edge),
      forward: edge.from === nodes[i].id,
      node: fromProgram(nodes[i + 1]),
    }))
    return new PathValue(fromProgram(nodes[0]), steps)
  }
  if (Object.getPrototypeOf(value) !== Object.prototype) return value.toString()
  return new Map(Object.entries(value).map(([key, item]) => [key, fromProgram(item)]))
}
