import { once } from 'node:events'
import { checkOptions, quote } from '../../core/arguments.ts'
import { messageOf, WeftError } from '../../core/errors.ts'
import { history } from './history-tool.ts'
import { read, write } from './query-tools.ts'
import { schema } from './schema-tool.ts'
import { sync } from './sync-tool.ts'
import type { Terms, Tool, ToolAnswer, ToolCall, Workplace } from './tool.ts'

const TOOLS: readonly Tool[] = [schema, read, write, history, sync]

export function toolsFor(terms: Terms): Tool[] {
  return TOOLS.filter((tool) => tool.isOffered?.(terms) ?? true)
}

/** Runs a tool within its time. Never rejects: a failure is an answer that the model can act on. */
export async function runTool(call: ToolCall, workplace: Workplace): Promise<ToolAnswer> {
  const { timeoutMs } = call.terms
  const timeout = AbortSignal.timeout(timeoutMs)
  try {
    const tool = toolsFor(call.terms).find(({ name }) => name === call.tool)
    if (!tool) throw new WeftError('NOT_ALLOWED', `The tool ${quote(call.tool)} is not offered.`)
    checkOptions(call.args, Object.keys(tool.parameters), `The tool ${tool.name}`)
    const signal = AbortSignal.any([workplace.signal, timeout])
    const running = tool.run(call, { ...workplace, signal })
    // Not all reading heeds the signal. What writes is always awaited, since its outcome must be told.
    const text = await (tool.hints.readOnlyHint ? Promise.race([running, failsAtAbort(signal)]) : running)
    return { text, isError: false }
  } catch (error) {
    const code = error instanceof WeftError && error.code
    if (code !== 'TIMEOUT' && !(code === 'ABORTED' && timeout.aborted)) return failedWith(error, call.terms)
    const remedy = call.tool === 'sync' ? 'What had arrived is kept, so call it again.' : 'Ask for less at a time.'
    const problem = `The call was cut off at the time limit of ${timeoutMs / 1000} s.`
    return failedWith(new WeftError('TIMEOUT', `${problem} ${remedy}`), call.terms)
  }
}

async function failsAtAbort(signal: AbortSignal): Promise<never> {
  if (!signal.aborted) await once(signal, 'abort')
  throw new WeftError('ABORTED', 'The call was given up.')
}

export function failedWith(error: unknown, { maxLength }: Terms): ToolAnswer {
  const text = `${error instanceof WeftError ? error.code : 'INTERNAL'}: ${messageOf(error)}`
  return {
    text: text.length > maxLength ? `${text.slice(0, maxLength - 6).toWellFormed()} <cut>` : text,
    isError: true,
  }
}
