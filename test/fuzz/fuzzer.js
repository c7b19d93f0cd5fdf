import { childRunning } from './child.js'

/**
 * The cases in one batch of each file in targets/. Such a file exports `inputs`, an arbitrary, and `attempt`, which
 * tries one input, resolves to its outcome, and throws if it has found a bug.
 */
export const BATCHES = {
  cypher: 1500,
  calls: 1500,
  segments: 60,
  commits: 50,
  frames: 30,
  bundles: 60,
  invites: 1000,
  bolt: 150,
  imports: 150,
}

export function startFuzzer() {
  const child = childRunning(new URL('batch.js', import.meta.url))
  return {
    /** Resolves to the count of each outcome, and to `failure` if there was one. */
    run: (target, seed) =>
      child.ask({ target, seed, cases: BATCHES[target] }).catch(({ message }) => ({ outcomes: {}, failure: message })),
    stop: child.stop,
  }
}
