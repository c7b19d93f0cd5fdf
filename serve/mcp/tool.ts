import type { Peer } from '../../replica/peers.ts'
import type { Replica } from '../../replica/replica.ts'

/** What the person who started the server allows. */
export interface Terms {
  readonly write: boolean
  /** The peers that the agent may sync with, besides those that the replica knows. */
  readonly peers: readonly string[]
  readonly timeoutMs: number
  /** Of an answer, in characters. */
  readonly maxLength: number
}

/** One use of a tool. Plain data, so that it can be sent to the process that holds the folder. */
export interface ToolCall {
  readonly tool: string
  readonly args: Record<string, unknown>
  /** The agent's name, for the commits that it makes. */
  readonly actor: string | undefined
  readonly terms: Terms
}

export interface ToolAnswer {
  readonly text: string
  readonly isError: boolean
}

/** What a tool gets from the process that it runs in. */
export interface Workplace {
  readonly db: Replica
  /** Fires when the agent gives up, or the time is over. */
  readonly signal: AbortSignal
  peerNamed(given: string): Promise<Peer>
}

export interface Parameter {
  readonly type: 'string' | 'integer' | 'object'
  readonly description: string
  readonly minimum?: number
}

export interface Tool {
  readonly name: string
  /** For the model. */
  readonly description: string
  readonly parameters: Readonly<Record<string, Parameter>>
  readonly required?: readonly string[]
  /** MCP's hints, by which a client decides whether to ask its user first. */
  readonly hints: {
    readonly readOnlyHint: boolean
    readonly destructiveHint?: boolean
    readonly openWorldHint: boolean
  }
  /** Without it, the tool is always offered. */
  isOffered?(terms: Terms): boolean
  /** Gives JSON. The arguments have the types that `parameters` names. */
  run(call: ToolCall, workplace: Workplace): Promise<string>
}

export const ONLY_READS = { readOnlyHint: true, openWorldHint: false }
