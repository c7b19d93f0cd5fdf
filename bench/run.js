// npm run bench -- [SUITE...] [--data DIR] [--quick]. Prints Markdown tables. docs/performance.md has the method.
import { readdirSync } from 'node:fs'
import { cpus, totalmem } from 'node:os'
import { parseArgs } from 'node:util'

const options = { data: { type: 'string' }, quick: { type: 'boolean' } }
const { values, positionals } = parseArgs({ options, allowPositionals: true })
const suites = readdirSync(new URL('suites', import.meta.url)).map((file) => file.replace(/\.js$/, ''))
const unknown = positionals.find((name) => !suites.includes(name))
if (unknown) {
  console.error(`There is no suite '${unknown}'. The suites are ${suites.join(', ')}.`)
  process.exit(2)
}

console.log(
  `${cpus().length} cores of ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.version}`,
)
for (const name of positionals.length > 0 ? positionals : suites) {
  const { default: run } = await import(`./suites/${name}.js`)
  for (const { title, columns, rows } of await run({
    data: values.data ?? process.env.WEFT_DATA,
    quick: values.quick,
  })) {
    const lines = [columns, columns.map((_, i) => (i === 0 ? '---' : '--:')), ...rows]
    console.log(`\n### ${title}\n\n${lines.map((cells) => `| ${cells.join(' | ')} |`).join('\n')}`)
  }
}
