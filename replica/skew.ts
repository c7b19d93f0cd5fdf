import type { Entered } from '../oplog/admission.ts'
import type { Dag } from '../oplog/dag.ts'

const HOUR_MS = 3_600_000

/** Says, once for each key, that its clock looks wrong. A skewed time decides only among concurrent writes. */
export function skewWatch(
  dag: Dag,
  warn: (message: string) => void,
): (entered: readonly Entered[], nowMs: number) => void {
  const warned = new Set<string>()
  return (entered, nowMs) => {
    for (const { index, commit } of entered) {
      const { timeMs, author } = commit
      // Against the genesis and not the parent, whose own time may be the wrong one.
      const skewed = timeMs > nowMs + HOUR_MS || timeMs < Math.min(dag.timeOf(0), nowMs) - HOUR_MS
      if (!skewed || warned.has(author.key)) continue
      warned.add(author.key)
      const subject = `Commit ${dag.hashOf(index).slice(0, 12)} by ${author.key.slice(0, 12)}`
      warn(`${subject} is dated ${new Date(timeMs).toISOString()}, so its author's clock or this one may be wrong.`)
    }
  }
}
