import { fork } from 'node:child_process'
import { once } from 'node:events'
import { basename } from 'node:path'

const PATIENCE_MS = 110_000

/** A script that answers each message with one, in a process with a capped heap. It starts again after it dies. */
export function childRunning(url, { heapMiB = 512 } = {}) {
  let child
  let exited
  return {
    /** Rejects if the process dies or hangs. */
    async ask(message) {
      if (!child?.connected) {
        child = fork(url, { execArgv: [`--max-old-space-size=${heapMiB}`], serialization: 'advanced' })
        exited = once(child, 'exit')
      }
      const watchdog = setTimeout(() => child.kill('SIGKILL'), PATIENCE_MS)
      child.send(message)
      const [answer] = await Promise.race([once(child, 'message'), exited.then(() => [])])
      clearTimeout(watchdog)
      if (answer) return answer
      const [status, signal] = await exited
      throw new Error(`${basename(url.pathname)} ${signal === 'SIGKILL' ? 'hung' : `crashed (${signal ?? status})`}.`)
    },
    async stop() {
      child?.kill()
      await exited
    },
  }
}
