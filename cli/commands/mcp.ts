import { Writable } from 'node:stream'
import { type Command, InvalidArgumentError, Option } from 'commander'
import { checkName } from '../../core/values.ts'
import { repeated } from '../arguments.ts'
import { peerNamed } from '../channel/held-peer.ts'
import type { Context } from '../context.ts'
import { untilStopped } from '../links.ts'
import { answerCall } from '../mcp/calls.ts'
import { SharedReplica } from '../mcp/shared-replica.ts'

interface Options {
  readonly write?: boolean
  readonly name?: string
  readonly peer?: readonly string[]
  readonly timeout: number
  readonly maxLength: number
  readonly call?: boolean
}

export function mcp(command: Command, context: Context): void {
  command
    .option('--write', 'let the agent write and sync')
    .option('--name <name>', "the agent's name in its commits (default: the name that its client gives)")
    .option('--peer <peer>', 'a folder or URL for the agent to sync with; can be repeated', repeated)
    .option('--timeout <seconds>', 'how long one call may take', numberIn(0.001, 86_400), 10)
    .option('--max-length <characters>', 'how long one answer may be', numberIn(2000, 10_000_000), 20_000)
    // How one `weft mcp` has a tool run by the process that holds the folder.
    .addOption(new Option('--call').hideHelp())
    .action((options: Options) => (options.call ? answerCall(context) : serveAgent(context, options)))
}

async function serveAgent(context: Context, options: Options): Promise<void> {
  const { write = false, name, peer: peers = [], timeout, maxLength } = options
  if (name !== undefined) checkName(name, "The agent's name")
  for (const peer of peers) await peerNamed(context, peer)
  const replica = new SharedReplica(context)
  await replica.check()
  const { serveMcp } = await import('../../serve/mcp/server.ts')
  const input = context.host.stdin()
  const output = new Writable({
    write: (data, _, done) => void Promise.resolve(context.host.stdout.write(data)).then(() => done()),
  })
  const server = serveMcp(input, output, {
    terms: { write, peers, timeoutMs: Math.round(timeout * 1000), maxLength },
    name,
    run: (call, signal) => replica.run(call, signal),
    onError: ({ message }) => context.warn(message),
  })
  if (input.isTTY) context.tell('Waiting for an MCP client on standard input. Stop with Ctrl-C.')
  await Promise.race([server.ended, untilStopped(context)])
  await server.close()
  await replica.close()
  input.destroy()
}

function numberIn(min: number, max: number): (text: string) => number {
  return (text) => {
    if (Number(text) >= min && Number(text) <= max) return Number(text)
    throw new InvalidArgumentError(`Give a number from ${min} to ${max}.`)
  }
}
