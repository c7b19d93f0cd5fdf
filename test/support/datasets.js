// The public data sets, as plain arrays: nodes are { id, labels, properties }, and edges { type, from, to, properties }.
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { parse } from 'csv-parse/sync'

export function airRoutes(data) {
  const read = (part) =>
    parse(readFileSync(join(data, 'air-routes', `air-routes-latest-${part}.csv`)), { columns: true })
  const propertiesOf = (row) => {
    const cells = Object.entries(row).filter(([header, text]) => !header.startsWith('~') && text !== '')
    const typed = cells.map(([header, text]) => [
      header.split(':')[0],
      header.endsWith(':string') ? text : Number(text),
    ])
    return Object.fromEntries(typed)
  }
  return {
    nodes: read('nodes').map((row) => ({ id: row['~id'], labels: [row['~label']], properties: propertiesOf(row) })),
    edges: read('edges').map((row) => ({
      type: row['~label'],
      from: row['~from'],
      to: row['~to'],
      properties: propertiesOf(row),
    })),
  }
}

export function airRoutesQueries(data) {
  return JSON.parse(readFileSync(join(data, 'air-routes', 'queries.json'), 'utf8'))
}

/** `size` is 'example' or 'sf0.003'. Its ids are unique only within a label, so each gets its label in front. */
export function lsqb(data, size) {
  const folder = join(data, 'lsqb', size)
  const graph = { nodes: [], edges: [] }
  for (const file of readdirSync(folder)) {
    const [from, name, to] = file.replace('.csv', '').split('_')
    const labels = from === 'Post' || from === 'Comment' ? [from, 'Message'] : [from]
    const type = name?.replace(/[A-Z]/g, '_$&').toUpperCase()
    for (const [first, second] of parse(readFileSync(join(folder, file)), { delimiter: '|', from: 2 })) {
      if (type) graph.edges.push({ type, from: `${from}:${first}`, to: `${to}:${second}`, properties: {} })
      else graph.nodes.push({ id: `${from}:${first}`, labels, properties: {} })
    }
  }
  return graph
}

export function lsqbQueries(data) {
  const names = Array.from({ length: 9 }, (_, i) => `q${i + 1}`)
  return Object.fromEntries(
    names.map((name) => [name, readFileSync(join(data, 'lsqb/queries', `${name}.cypher`), 'utf8')]),
  )
}

/** Takes any iterables, and commits them in batches. */
export async function load(db, { nodes, edges }) {
  for (const [entities, method] of [
    [nodes, 'addNode'],
    [edges, 'addEdge'],
  ]) {
    const iterator = entities[Symbol.iterator]()
    for (let next = iterator.next(); !next.done; ) {
      await db.transaction((tx) => {
        for (let i = 0; i < 10_000 && !next.done; i++, next = iterator.next()) tx[method](next.value)
      })
    }
  }
}
