import { WeftError } from './errors.ts'

/** A computation that yields now and then, so that whoever runs it can pause or stop it. */
export type Task<T> = Generator<undefined, T>

/** A millisecond or a few. */
const WORK_PER_PAUSE = 5000

/** Tells a loop when to yield: `if (pace.after(edgeCount)) yield`. */
export class Pace {
  #work = 0

  after(work: number): boolean {
    this.#work += work + 1
    if (this.#work < WORK_PER_PAUSE) return false
    this.#work = 0
    return true
  }
}

/** Visits each item, with a pause now and then. */
export function* paced<T>(items: Iterable<T>, visit: (item: T) => unknown): Task<void> {
  const pace = new Pace()
  for (const item of items) {
    visit(item)
    if (pace.after(1)) yield
  }
}

/** Runs a task to its end. Throws TIMEOUT if that takes longer than allowed. */
export function complete<T>(task: Task<T>, name: string, timeoutMs = Infinity): T {
  const deadlineMs = performance.now() + timeoutMs
  for (;;) {
    const step = task.next()
    if (step.done) return step.value
    if (performance.now() > deadlineMs) {
      const remedy = 'Narrow it by label or type, or raise the timeout.'
      throw new WeftError('TIMEOUT', `${name} was stopped after ${timeoutMs} ms. ${remedy}`)
    }
  }
}

/** Collects what a generator gives between its pauses. */
export function* gathered<T>(items: Iterable<T | undefined>): Task<T[]> {
  const all: T[] = []
  for (const item of items) {
    if (item === undefined) yield
    else all.push(item)
  }
  return all
}

/** A stable merge sort. The built-in one can't pause, and takes a second for a million ids. */
export function* sorted(items: ArrayLike<number>, compare: (a: number, b: number) => number): Task<Int32Array> {
  const pace = new Pace()
  let from = new Int32Array(items)
  let to = new Int32Array(from.length)
  for (let width = 1; width < from.length; width *= 2) {
    for (let start = 0; start < from.length; start += 2 * width) {
      const middle = Math.min(start + width, from.length)
      const end = Math.min(middle + width, from.length)
      for (let left = start, right = middle, at = start; at < end; at++) {
        to[at] =
          right === end || (left < middle && compare(from[left], from[right]) <= 0) ? from[left++] : from[right++]
        if (pace.after(0)) yield
      }
    }
    ;[from, to] = [to, from]
  }
  return from
}

/** 0, 1, 2 and so on. */
export function sequence(length: number): Int32Array {
  const numbers = new Int32Array(length)
  for (let i = 0; i < length; i++) numbers[i] = i
  return numbers
}
