import { Readable } from 'node:stream'
import type { Host, Terminal } from '../../cli/context.ts'
import { runCommand } from '../../cli/program.ts'

type Setting = Partial<Host> & { input?: string | Uint8Array; terminal?: Terminal }

/** Runs a command line in this process, from the folder `cwd`. */
export async function weft(cwd: string, argv: string[], { input = '', terminal, ...host }: Setting = {}) {
  const out: Buffer[] = []
  const err: Buffer[] = []
  const status = await runCommand(argv, {
    stdout: { write: (data) => void out.push(Buffer.from(data)), terminal },
    stderr: { write: (data) => void err.push(Buffer.from(data)), terminal },
    stdin: () => Readable.from([Buffer.from(input)]),
    cwd,
    env: {},
    signal: new AbortController().signal,
    ...host,
  })
  const bytes = Buffer.concat(out)
  return { status, stdout: bytes.toString(), stderr: Buffer.concat(err).toString(), bytes }
}
