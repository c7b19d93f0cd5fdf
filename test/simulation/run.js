// npm run simulate -- [--runs N | --minutes M] [--seed S [--path P]]
import { parseArgs } from 'node:util'
import fc from 'fast-check'
import { histories } from './steps.js'
import { play } from './world.js'

const text = { type: 'string' }
const { values } = parseArgs({ options: { runs: text, minutes: text, seed: text, path: text } })
const seed = Number(values.seed ?? Date.now() % 2 ** 31)
const numRuns = Number(values.runs ?? (values.path ? 1 : values.minutes ? 1e9 : 2000))
const limit = values.minutes && { interruptAfterTimeLimit: values.minutes * 60_000 }

console.log(`Playing random histories from seed ${seed}.`)
const result = await fc.check(fc.asyncProperty(histories, play), { seed, numRuns, path: values.path, ...limit })
if (result.failed) {
  console.error(result.errorInstance, `\n${JSON.stringify(result.counterexample?.[0])}`)
  console.error(`\nReplay it with: npm run simulate -- --seed ${seed} --path ${result.counterexamplePath}`)
  process.exit(1)
}
console.log(`${result.numRuns} histories gave the model's graph, quarantine and digest after every step.`)
