// Runs batches of cases for the parent, which notices if this process crashes, hangs or runs out of memory.
import { on } from 'node:events'
import fc from 'fast-check'

process.on('disconnect', () => process.exit())

for await (const [{ target, seed, cases }] of on(process, 'message')) {
  const { inputs, attempt } = await import(`./targets/${target}.js`)
  const outcomes = {}
  const property = fc.asyncProperty(inputs, async (input) => {
    const outcome = await attempt(input)
    outcomes[outcome] = (outcomes[outcome] ?? 0) + 1
  })
  const { failed, counterexample, errorInstance } = await fc.check(property, {
    seed,
    numRuns: cases,
    endOnFailure: true,
  })
  const failure = failed ? `${fc.stringify(counterexample[0]).slice(0, 2000)}\n${errorInstance.stack}` : undefined
  process.send({ outcomes, failure })
}
