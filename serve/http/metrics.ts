import type { Site } from './route.ts'

const BOUNDS_S = [0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10, Number.POSITIVE_INFINITY]

type Sample = readonly [suffix: string, value: number]

/** Counts of requests. The labels are the routes' own patterns, so no client can add a series or put text in one. */
export class Metrics {
  readonly #requests = new Map<string, number>()
  readonly #times = new Map<string, { readonly counts: number[]; sumS: number }>()

  /** `route` reads: `GET /nodes/{id}`. */
  record(route: string, status: number, timeMs: number): void {
    const labels = `route="${route}",status="${status}"`
    this.#requests.set(labels, (this.#requests.get(labels) ?? 0) + 1)
    const times = this.#times.get(route) ?? { counts: BOUNDS_S.map(() => 0), sumS: 0 }
    this.#times.set(route, times)
    times.counts[BOUNDS_S.findIndex((bound) => timeMs / 1000 <= bound)]++
    times.sumS += timeMs / 1000
  }

  /** In Prometheus's text format, version 0.0.4. */
  text({ gate, streams, peers }: Site): string {
    const { kernel } = gate.db
    const { nodes, edges } = kernel.read()
    const { rss, heapUsed } = process.memoryUsage()
    const { user, system } = process.cpuUsage()
    const requests = Array.from(this.#requests, ([labels, count]): Sample => [`{${labels}}`, count])
    return [
      family('weft_nodes', 'gauge', 'Visible nodes.', nodes.count),
      family('weft_edges', 'gauge', 'Visible edges.', edges.count),
      family('weft_heads', 'gauge', 'Commits that have no child.', kernel.heads.length),
      family('weft_commits_total', 'counter', 'Commits in the log.', kernel.log.dag.size),
      family('weft_peers', 'gauge', 'Members connected for sync.', peers().length),
      family('weft_event_streams', 'gauge', 'Clients that follow /changes.', streams.size),
      family('weft_transactions', 'gauge', 'Open transactions, over HTTP and Bolt.', gate.register.entries.size),
      family('weft_statements_total', 'counter', 'Statements begun, over HTTP and Bolt.', gate.register.queryCount),
      family('weft_http_requests_total', 'counter', 'HTTP requests answered.', requests),
      family('weft_http_request_duration_seconds', 'histogram', 'Time to answer.', [...this.#histograms()]),
      family('process_resident_memory_bytes', 'gauge', 'Resident memory.', rss),
      family('process_cpu_seconds_total', 'counter', 'User and system CPU time.', (user + system) / 1e6),
      family('nodejs_heap_size_used_bytes', 'gauge', "JavaScript's heap in use.", heapUsed),
    ].join('')
  }

  *#histograms(): Generator<Sample> {
    for (const [route, { counts, sumS }] of this.#times) {
      let total = 0
      for (const [i, bound] of BOUNDS_S.entries()) {
        total += counts[i]
        yield [`_bucket{route="${route}",le="${Number.isFinite(bound) ? bound : '+Inf'}"}`, total]
      }
      yield [`_sum{route="${route}"}`, sumS]
      yield [`_count{route="${route}"}`, total]
    }
  }
}

function family(name: string, type: string, help: string, samples: number | readonly Sample[]): string {
  const lines = (typeof samples === 'number' ? [['', samples]] : samples).map(
    ([suffix, value]) => `${name}${suffix} ${value}\n`,
  )
  return `# HELP ${name} ${help}\n# TYPE ${name} ${type}\n${lines.join('')}`
}
