import { Readable } from 'node:stream'
import { text as readAll } from 'node:stream/consumers'
import { WeftError } from '../../core/errors.ts'
import type { Replica } from '../../replica/replica.ts'
import type { ToolAnswer, ToolCall } from '../../serve/mcp/tool.ts'
import { runTool } from '../../serve/mcp/tools.ts'
import { forward } from '../channel/forward.ts'
import { peerNamed } from '../channel/held-peer.ts'
import type { Context, Host } from '../context.ts'

// A call reaches the folder's holder as the command `weft mcp --call`, with JSON for its input and its output.

/** How long after a call's own time limit its holder may take to say so. */
const GRACE_MS = 2000

export function runHere(context: Context, db: Replica, call: ToolCall, signal: AbortSignal): Promise<ToolAnswer> {
  return runTool(call, { db, signal, peerNamed: (given) => peerNamed(context, given) })
}

/** The holder's side. If it is stopping, it says nothing of a call that can safely run again elsewhere. */
export function answerCall(context: Context): Promise<void> {
  return context.withReplica(async (db) => {
    const call: ToolCall = JSON.parse(await readAll(context.host.stdin()))
    const answer = await runHere(context, db, call, context.signal)
    if (answer.isError && context.signal.aborted && call.tool !== 'write') return
    await context.host.stdout.write(JSON.stringify(answer))
  })
}

/** Resolves to undefined if the folder has no holder, or that went away and the call can be tried again. */
export async function callHolder(
  context: Context,
  call: ToolCall,
  signal: AbortSignal,
): Promise<ToolAnswer | undefined> {
  const { folder } = context
  const output: Buffer[] = []
  const host: Host = {
    ...context.host,
    stdin: () => Readable.from([JSON.stringify(call)]),
    stdout: { write: (data) => void output.push(Buffer.from(data)) },
    stderr: { write() {} },
    signal,
  }
  let timer: ReturnType<typeof setTimeout> | undefined
  const silence = new Promise<never>((_, reject) => {
    const problem = 'The process that holds the replica has stopped answering.'
    timer = setTimeout(() => reject(new WeftError('TIMEOUT', problem)), call.terms.timeoutMs + GRACE_MS)
  })
  try {
    await Promise.race([forward(folder, ['mcp', '--call', '--db', folder], host), silence])
  } catch (error) {
    const hasGone = error instanceof WeftError && error.code === 'CONNECTION_FAILED'
    if (!hasGone) throw error
    if (call.tool !== 'write') return undefined
    const problem = 'The process that held the replica ended during this call.'
    throw new WeftError('CONNECTION_FAILED', `${problem} See with the tool history whether it wrote.`)
  } finally {
    clearTimeout(timer)
  }
  return output.length > 0 ? JSON.parse(Buffer.concat(output).toString()) : undefined
}
