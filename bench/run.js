// npm run bench -- [SUITE...] [--data DIR] [--quick]. docs/performance.md has the method.
import { readdirSync } from 'node:fs'
import { cpus, totalmem } from 'node:os'
import { parseArgs } from 'node:util'
import { publish, toMarkdown } from './report.js'

const options = { data: { type: 'string' }, quick: { type: 'boolean' } }
const { values, positionals } = parseArgs({ options, allowPositionals: true })
const suites = readdirSync(new URL('suites', import.meta.url)).map((file) => file.replace(/\.js$/, ''))
const unknown = positionals.find((name) => !suites.includes(name))
if (unknown) {
  console.error(`There is no suite '${unknown}'. The suites are ${suites.join(', ')}.`)
  process.exit(2)
}

const data = values.data ?? process.env.WEFT_DATA
const machine = `${cpus().length} cores of ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.version}`
console.log(machine)
for (const name of positionals.length > 0 ? positionals : suites) {
  const { default: run } = await import(`./suites/${name}.js`)
  const markdown = (await run({ data, quick: values.quick })).map(toMarkdown).join('\n\n')
  console.log(`\n${markdown}`)
  // A run that is cut down must not replace the whole one.
  if (data && !values.quick) publish({ [name]: markdown, machine })
}
