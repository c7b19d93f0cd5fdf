import { join } from 'node:path'
import { PassThrough } from 'node:stream'
import { Client } from '@modelcontextprotocol/client'
import { StdioServerTransport } from '@modelcontextprotocol/server/stdio'
import { expect, onTestFinished } from 'vitest'
import { open } from '../../index.ts'
import { weft } from '../cli/host.ts'
import { scratchFolder } from '../support/replicas.ts'

/** A folder with a replica on which this script has run. */
export async function memory(script = '') {
  const folder = join(scratchFolder(), 'memory')
  const db = await open(folder, { name: 'desk', durability: 'process' })
  await db.script(script)
  await db.close()
  return folder
}

/** The SDK's client, with short ways to call a tool. */
export async function connected(transport, name = 'planner', options = {}) {
  const client = new Client({ name, version: '1' }, options)
  await client.connect(transport)
  const text = async (tool, args, isError = false) => {
    const result = await client.callTool({ name: tool, arguments: args })
    expect(result.isError, result.content[0].text).toBe(isError)
    return result.content[0].text
  }
  return {
    client,
    text,
    call: async (tool, args = {}) => JSON.parse(await text(tool, args)),
    refusal: (tool, args = {}) => text(tool, args, true),
  }
}

/** An agent whose `weft mcp` runs in this process. */
export async function agentIn(folder, flags = [], options = {}) {
  const [input, output] = [new PassThrough(), new PassThrough()]
  const ended = weft(folder, ['mcp', ...flags], {
    stdin: () => input,
    stdout: { write: (data) => void output.write(data) },
  })
  const leave = () => {
    input.end()
    return ended
  }
  onTestFinished(leave)
  // The framing is the same in both directions.
  return { ...(await connected(new StdioServerTransport(output, input), 'planner', options)), leave }
}
