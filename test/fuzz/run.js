// npm run fuzz -- [--minutes M] [--target NAME]... [--seed S]. Without --minutes, it runs one batch of each target.
import { parseArgs } from 'node:util'
import { BATCHES, startFuzzer } from './fuzzer.js'
import { ACCEPTED } from './outcome.js'

const text = { type: 'string' }
const { values } = parseArgs({ options: { minutes: text, seed: text, target: { ...text, multiple: true } } })
const targets = values.target ?? Object.keys(BATCHES)
const firstSeed = Number(values.seed ?? Date.now() % 2 ** 30)
const endMs = performance.now() + Number(values.minutes ?? 0) * 60_000
if (!targets.every((name) => Object.hasOwn(BATCHES, name)) || !Number.isInteger(firstSeed) || Number.isNaN(endMs)) {
  console.error(`--minutes takes a number, --seed an integer, and --target one of ${Object.keys(BATCHES).join(', ')}.`)
  process.exit(2)
}

console.log(`Fuzzing from seed ${firstSeed}.`)
const totals = new Map(targets.map((target) => [target, { cases: 0, accepted: 0, failures: 0 }]))
const fuzzer = startFuzzer()
for (let seed = firstSeed; seed === firstSeed || performance.now() < endMs; seed++) {
  for (const [target, total] of totals) {
    const { outcomes, failure } = await fuzzer.run(target, seed)
    for (const count of Object.values(outcomes)) total.cases += count
    total.accepted += outcomes[ACCEPTED] ?? 0
    if (!failure) continue
    console.error(`\n${failure}\nReplay it with: npm run fuzz -- --target ${target} --seed ${seed}`)
    total.failures++
    process.exitCode = 1
  }
}
await fuzzer.stop()
console.table(Object.fromEntries(totals))
