import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { fileURLToPath } from 'node:url'
import { expect, onTestFinished } from 'vitest'

export const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url))
export const SOON = { timeout: 60_000 }

/** Starts the built command line in `cwd`. Its temporary files go there too, as a killed process leaves them. */
export function launch(cwd, argv, env = {}) {
  const child = spawn(process.execPath, [MAIN, ...argv], {
    cwd,
    env: { ...process.env, WEFT_DB: undefined, TMPDIR: cwd, ...env },
  })
  const output = { stdout: '', stderr: '' }
  for (const name of ['stdout', 'stderr']) child[name].setEncoding('utf8').on('data', (text) => (output[name] += text))
  child.stdin.on('error', () => {})
  const ended = once(child, 'close').then(([status]) => ({ status, ...output }))
  const kill = (signal = 'SIGKILL') => {
    child.kill(signal)
    return ended
  }
  onTestFinished(() => kill())
  return {
    stdin: child.stdin,
    ended,
    kill,
    /** Resolves to the first match in what it prints. */
    async says(pattern) {
      await expect.poll(() => output.stdout + output.stderr, SOON).toMatch(pattern)
      return pattern.exec(output.stdout + output.stderr)[0]
    },
  }
}

/** Runs a command to its end. */
export function run(cwd, argv, { input = '', env = {} } = {}) {
  const command = launch(cwd, argv, env)
  command.stdin.end(input)
  return command.ended
}

/** Resolves to what a command prints on stdout, and fails the test if the command does. */
export async function output(cwd, argv, options = {}) {
  const { status, stdout, stderr } = await run(cwd, argv, options)
  expect(status, stderr).toBe(0)
  return stdout.trim()
}

/** `weft serve` on a free port. */
export async function serving(cwd, folder, ...flags) {
  const server = launch(cwd, ['-d', folder, 'serve', '--port', '0', ...flags])
  const url = await server.says(/https?:\/\/127\.0\.0\.1:\d+/)
  return { ...server, url, port: Number(new URL(url).port) }
}
