import { WeftError } from '../../core/errors.ts'

const MOST_BUCKETS = 10_000

/** A leaky bucket for each key, which holds a second's worth of requests. */
export class RateLimit {
  readonly #buckets = new Map<string, { level: number; timeMs: number }>()

  constructor(private readonly perSecond: number) {}

  /** Counts a request, or throws RATE_LIMITED. */
  take(key: string, nowMs = performance.now()): void {
    if (this.perSecond === Number.POSITIVE_INFINITY) return
    const bucket = this.#buckets.get(key) ?? this.#add(key, nowMs)
    bucket.level = Math.max(0, bucket.level - ((nowMs - bucket.timeMs) / 1000) * this.perSecond)
    bucket.timeMs = nowMs
    if (bucket.level + 1 > this.perSecond) {
      const problem = `The server takes ${this.perSecond} requests a second from each client (the limit rate).`
      throw new WeftError('RATE_LIMITED', `${problem} Wait a second, or send more work in each request.`)
    }
    bucket.level++
  }

  #add(key: string, timeMs: number) {
    if (this.#buckets.size >= MOST_BUCKETS) this.#buckets.delete(this.#buckets.keys().next().value as string)
    const bucket = { level: 0, timeMs }
    this.#buckets.set(key, bucket)
    return bucket
  }
}
