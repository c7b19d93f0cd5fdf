import { readFileSync, writeFileSync } from 'node:fs'
import { drawChart } from './chart.js'

const PAGE = new URL('../docs/performance.md', import.meta.url)
const CHART = new URL('../docs/performance.svg', import.meta.url)

export function toMarkdown({ title, columns, rows }) {
  const lines = [columns, columns.map((_, i) => (i === 0 ? '---' : '--:')), ...rows]
  return `### ${title}\n\n${lines.map((cells) => `| ${cells.join(' | ')} |`).join('\n')}`
}

/** Puts each text between `<!-- name -->` and `<!-- end -->` in the page, and draws the chart from its tables. */
export function publish(texts) {
  const page = readFileSync(PAGE, 'utf8').replace(/<!-- ([\w-]+) -->\n.*?<!-- end -->/gs, (whole, name) =>
    name in texts ? `<!-- ${name} -->\n${texts[name]}\n<!-- end -->` : whole,
  )
  writeFileSync(PAGE, page)
  writeFileSync(CHART, drawChart(ratiosToPeers(page)))
}

/** Of the tables that compare Weft with other libraries. */
function ratiosToPeers(page) {
  return Array.from(page.matchAll(/^### (.*?)(?: \(.*)?\n\n((?:\|.*\n)+)/gm)).flatMap(([, title, table]) => {
    const [columns, , ...rows] = table
      .trim()
      .split('\n')
      .map((line) => line.slice(2, -2).split(' | '))
    const at = columns.indexOf('Ratio')
    if (at < 0 || !columns.some((name) => name === 'Yjs' || name === 'Ladybug')) return []
    const bars = rows.map((cells) => ({ label: cells[0], ratio: Number.parseFloat(cells[at].replaceAll(',', '')) }))
    return [{ title, bars: bars.filter(({ ratio }) => ratio > 0) }]
  })
}
