#!/usr/bin/env node
import type { Host, Output } from './context.ts'
import { runCommand } from './program.ts'

function outputTo(stream: NodeJS.WriteStream): Output {
  let closed = false
  let drained: Promise<void> | undefined
  let release = () => {}
  stream.on('drain', () => release())
  stream.on('error', (error: NodeJS.ErrnoException) => {
    if (!closed && error.code !== 'EPIPE') {
      process.exitCode = 1
      if (stream === process.stdout) process.stderr.write(`The output could not be written: ${error.message}\n`)
    }
    closed = true
    release()
  })
  return {
    write(data) {
      if (closed || stream.write(data)) return undefined
      drained ??= new Promise((resolve) => {
        release = () => {
          drained = undefined
          resolve()
        }
      })
      return drained
    },
    get terminal() {
      return stream.isTTY ? { columns: stream.columns || 80, color: stream.hasColors() } : undefined
    },
    get closed() {
      return closed
    },
  }
}

const stop = new AbortController()
// Only the first signal is caught, so that a second one ends a command that is slow to stop.
for (const name of ['SIGINT', 'SIGTERM']) process.once(name, () => stop.abort())

const host: Host = {
  stdout: outputTo(process.stdout),
  stderr: outputTo(process.stderr),
  stdin: () => process.stdin,
  cwd: process.cwd(),
  env: process.env,
  signal: stop.signal,
  forward: async (...command) => (await import('./channel/patience.ts')).whenLocked(...command),
}

const status = await runCommand(process.argv.slice(2), host)
process.exitCode ||= status
