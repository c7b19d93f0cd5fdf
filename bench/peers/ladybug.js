import { execFileSync } from 'node:child_process'
import { appendFileSync, existsSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { inScratchFolder } from '../harness.js'

// Its install script only copies the binary into place, and the peers are installed without scripts.
const folder = fileURLToPath(new URL('node_modules/@ladybugdb/core', import.meta.url))
if (!existsSync(join(folder, 'lbugjs.node'))) execFileSync(process.execPath, ['install.js'], { cwd: folder })
const { Connection, Database } = await import('@ladybugdb/core')

/** Ladybug has one table per label, and its own words for a shortest path. */
function inItsDialect(text) {
  return text.replaceAll(':Message', ':Post:Comment').replace(/shortestPath\((.*)\*\](.*\))\)/, '$1* SHORTEST]$2')
}

export default async ({ nodes, edges }) => {
  const connection = new Connection(new Database(':memory:', 2 ** 32))
  const run = (text) => connection.querySync(text)
  await inScratchFolder((scratch) => {
    const files = new Map()
    const write = (name, cells, about) => {
      if (!files.has(name)) files.set(name, { path: join(scratch, `${name}.csv`), lines: [], ...about() })
      const file = files.get(name)
      const line = cells.map((cell) => (typeof cell === 'string' ? `"${cell.replaceAll('"', '""')}"` : cell)).join()
      if (file.lines.push(`${line}\n`) === 10_000) appendFileSync(file.path, file.lines.splice(0).join(''))
    }
    const columnsOf = (properties) =>
      Object.entries(properties).map(([key, value]) => `${key} ${typeof value === 'string' ? 'STRING' : 'INT64'}`)
    const known = new Map()
    for (const { id, labels, properties } of nodes) {
      const keyed = 'code' in properties ? properties : { id }
      known.set(id, [labels[0], Object.values(keyed)[0]])
      write(labels[0], Object.values(keyed), () => ({ label: labels[0], columns: columnsOf(keyed) }))
    }
    for (const { type, from, to, properties } of edges) {
      const [[start, startKey], [end, endKey]] = [known.get(from), known.get(to)]
      const about = () => ({ type, start, end, columns: columnsOf(properties) })
      write(`${start}-${type}-${end}`, [startKey, endKey, ...Object.values(properties)], about)
    }
    const all = [...files.values()]
    const made = new Set()
    for (const { path, lines, label, type, start, end, columns } of all) {
      appendFileSync(path, lines.join(''))
      if (label) run(`CREATE NODE TABLE ${label} (${columns}, PRIMARY KEY (${columns[0].split(' ')[0]}))`)
      else if (!made.has(type)) {
        const pairs = all.filter((file) => file.type === type).map((file) => `FROM ${file.start} TO ${file.end}`)
        run(`CREATE REL TABLE \`${type}\` (${[...pairs, ...columns]})`)
        made.add(type)
      }
      const ends = label ? '' : `, from='${start}', to='${end}'`
      run(`COPY \`${label ?? type}\` FROM '${path}' (header=false, auto_detect=false${ends})`)
    }
  })
  return (text) => {
    const prepared = connection.prepareSync(inItsDialect(text))
    const used = (params) => Object.fromEntries(Object.entries(params).filter(([name]) => text.includes(`$${name}`)))
    return (params) => {
      const result = connection.executeSync(prepared, used(params))
      const rows = result.getAllSync()
      result.close()
      return rows
    }
  }
}
