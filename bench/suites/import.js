import { execFileSync } from 'node:child_process'
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { figure, inScratchFolder, median } from '../harness.js'

const root = new URL('../../', import.meta.url)
const main = fileURLToPath(new URL(JSON.parse(readFileSync(new URL('package.json', root))).bin.weft, root))

/** Milliseconds from the start of a process to its end. */
function timeNode(...args) {
  const startMs = performance.now()
  execFileSync(process.execPath, args, { stdio: 'pipe' })
  return performance.now() - startMs
}

/** The table again and again, with other ids each time. Its first `idColumns` columns are ids. */
function repeated(path, copies, idColumns) {
  const [header, ...rows] = readFileSync(path, 'utf8').trimEnd().split(/\r?\n/)
  const ids = new RegExp(`^(\\d+,){${idColumns}}`)
  const copy = (_, n) =>
    rows.map((row) => row.replace(ids, (found) => found.replace(/\d+/g, (id) => Number(id) + n * 1e5)))
  return `${[header, ...Array.from({ length: copies }, copy).flat()].join('\n')}\n`
}

export default async ({ data, quick }) => {
  if (!data) {
    console.error('The suite import needs the public data: pass --data DIR.')
    return []
  }
  return inScratchFolder((folder) => {
    const runs = quick ? 1 : 3
    const medianOf = (count, measure) => median(Array.from({ length: count }, measure))
    let replicas = 0
    const importInto = (replica, files) => timeNode(main, '-d', replica, 'import', ...files)
    function importAnew(files) {
      const replica = join(folder, String(replicas++))
      timeNode(main, 'init', replica)
      return importInto(replica, files)
    }

    const airRoutes = ['nodes', 'edges'].map((part) => join(data, 'air-routes', `air-routes-latest-${part}.csv`))
    const copies = quick ? 2 : 10
    const larger = ['nodes.csv', 'edges.csv'].map((name) => join(folder, name))
    writeFileSync(larger[0], repeated(airRoutes[0], copies, 1))
    writeFileSync(larger[1], repeated(airRoutes[1], copies, 3))

    const once = medianOf(runs, () => importAnew(airRoutes))
    const first = join(folder, '0')
    const many = medianOf(runs, () => importAnew(larger))
    const row = (title, timeMs, ratio = '', target = '') => [title, figure(timeMs, 'ms'), ratio, target]
    const imports = [
      row('Air-routes as CSV: 3,749 nodes and 57,645 edges', once),
      row(`${copies} times as much`, many, (many / once).toFixed(1), String(1.2 * copies)),
      row(
        'Air-routes again, which writes nothing',
        medianOf(runs, () => importInto(first, airRoutes)),
      ),
    ]
    for (const format of quick ? [] : ['jsonl', 'graphml']) {
      const file = join(folder, `air-routes.${format}`)
      imports.push(row(`Air-routes exported as ${format}`, timeNode(main, '-d', first, 'export', file)))
      imports.push(row('That file imported', importAnew([file])))
    }
    if (!quick) {
      imports.push(row('Air-routes as one Cypher statement', importAnew([join(data, 'air-routes/air-routes.cypher')])))
      imports.push(row('LSQB sf0.003: 36 files', importAnew([join(data, 'lsqb/sf0.003')])))
    }

    const query = "MATCH (a:airport {code: 'AUS'}) RETURN a.city"
    // In turns, so that both meet the same machine.
    const pairs = Array.from({ length: quick ? 3 : 11 }, () => [
      timeNode('-e', '0'),
      timeNode(main, '-d', first, 'query', query),
    ])
    const [floor, asked] = [0, 1].map((at) => median(pairs.map((pair) => pair[at])))
    const columns = ['A whole process', 'Time', 'Ratio', 'Target']
    return [
      { title: 'Import and export', columns, rows: imports },
      {
        title: 'Start-up',
        columns,
        rows: [
          row('`node -e 0`', floor),
          row('`weft query` of one airport in air-routes', asked, (asked / floor).toFixed(1), '5'),
        ],
      },
    ]
  })
}
