import { platform } from '#platform'
import { WeftError } from '../../core/errors.ts'

// One expression can loop or allocate without bound, and can't pause. So the loops in this folder report their
// work here. A timeout stops them by a throw, and their query looks at the clock as soon as it can pause.

/** V8 keeps longer arrays as slow dictionaries. */
export const MAX_LIST_LENGTH = 2 ** 25
/** In UTF-16 units. Copying a string can't be interrupted, and takes about 50 ms at this length. */
export const MAX_STRING_LENGTH = 2 ** 26

const MiB = 2 ** 20
const WORK_PER_CHECK = 2 ** 15
/** V8 counts its young generation as room, though nothing can stay there. */
const YOUNG_GENERATION_BYTES = 48 * MiB

/** The work that is under way. */
export interface Budget {
  /** On the clock of `performance.now()`. */
  readonly deadlineMs: number
  /** Called after each millisecond or so of reported work. */
  hurry?(): void
}

let current: Budget = { deadlineMs: Infinity }
let workUntilCheck = WORK_PER_CHECK
let mostRoomBytes = 0

/** Runs synchronous work, during which `spend` throws TIMEOUT once `performance.now()` passes the deadline. */
export function withBudget<T>(budget: Budget, work: () => T): T {
  const outer = current
  current = budget
  try {
    return work()
  } finally {
    current = outer
  }
}

export function checkDeadline({ deadlineMs }: Budget): void {
  if (performance.now() <= deadlineMs) return
  throw new WeftError('TIMEOUT', 'The query ran out of time. Narrow it, or give it a longer timeout.')
}

/** Reports work, in units of about one list item. Now and then it checks the deadline and the heap. */
export function spend(units: number): void {
  workUntilCheck -= units
  if (workUntilCheck <= 0) check()
}

function check(): void {
  workUntilCheck = WORK_PER_CHECK
  checkDeadline(current)
  current.hurry?.()
  reserve(0, 'The query')
}

function lastingRoomBytes(collectFirst: boolean): number {
  return platform.heapRoomBytes(collectFirst) - YOUNG_GENERATION_BYTES
}

/** Throws OUT_OF_MEMORY unless the heap can take this much more. `subject` starts the sentence: "The list". */
export function reserve(sizeBytes: number, subject: string): void {
  const roomBytes = lastingRoomBytes(false)
  mostRoomBytes = Math.max(mostRoomBytes, roomBytes)
  // With less than a fifth of the heap free, V8 may give up collecting and end the process.
  if (roomBytes - sizeBytes >= mostRoomBytes / 5) return
  // Much of what is used may be garbage. Asking for more room now keeps these collections rare.
  if (lastingRoomBytes(true) - sizeBytes >= mostRoomBytes / 4) return
  const remedy = 'Work on less at a time, or give Node more with --max-old-space-size.'
  throw new WeftError('OUT_OF_MEMORY', `${subject} needs more memory than is left. ${remedy}`)
}

/** Call it before making a list. */
export function checkListLength(length: number, subject: string): void {
  if (length > MAX_LIST_LENGTH) {
    const problem = `${subject} would have ${length} items, over the limit of ${MAX_LIST_LENGTH}.`
    throw new WeftError('LIMIT_EXCEEDED', `${problem} Use UNWIND to work on them one by one.`)
  }
  if (length > WORK_PER_CHECK) reserve(length * 16, subject)
  spend(length)
}

/** Call it before making a string. */
export function checkStringLength(length: number, subject: string): void {
  if (length > MAX_STRING_LENGTH) {
    const problem = `${subject} would have ${length} characters, over the limit of ${MAX_STRING_LENGTH}.`
    throw new WeftError('LIMIT_EXCEEDED', `${problem} Keep the pieces in a list.`)
  }
  if (length > MiB) reserve(length * 4, subject)
  spend(length >> 4)
}
