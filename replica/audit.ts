import { stateAt } from '../audit/time-travel.ts'
import { resolveVersion, type Version } from '../audit/version.ts'
import type { Graph } from '../materialize/graph.ts'
import type { Kernel } from './kernel.ts'

/** The graph that exactly this version's commits make. */
export function graphAt(kernel: Kernel, version: Version): Promise<Graph> {
  const { log, materializer } = kernel
  return kernel.exclusively(async () => {
    const heads = resolveVersion(log.dag, materializer.settings, version)
    return (await stateAt(log, materializer, heads)).graph
  })
}
