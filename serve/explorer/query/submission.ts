import { ApiError, type Reading } from '../api/client.ts'
import { type Answer, runCypher } from '../api/cypher.ts'

export const MOST_ROWS = 5000

let submissions = 0

/** A query that was asked for once. One that reads may be answered again and again; one that writes never is. */
export class Submission {
  readonly id = ++submissions
  #write: Promise<Answer> | undefined

  /** `objection` says why it may not write, if it may not. */
  constructor(
    readonly text: string,
    /** The JSON text of each parameter. */
    private readonly params: ReadonlyMap<string, string> = new Map(),
    private objection?: string,
  ) {}

  async answer({ at, signal }: Reading): Promise<Answer> {
    if (this.#write) return this.#write
    const { objection } = this
    this.objection = 'This query writes. Run it again to make its changes.'
    const params = `{${Array.from(this.params, ([name, json]) => `${JSON.stringify(name)}:${json}`).join(',')}}`
    const options = { params, signal, limit: MOST_ROWS }
    // The engine says what writes: the first try is read-only, and its refusal is the sign.
    return runCypher(this.text, { ...options, at, readOnly: true }).catch((error: unknown) => {
      if (ApiError.from(error).code !== 'READ_ONLY') throw error
      if (objection) throw new ApiError({ code: 'READ_ONLY', message: objection })
      this.#write = runCypher(this.text, options)
      return this.#write
    })
  }
}

/** What is typed for a parameter is JSON if it can be, kept as typed so that no digit is lost, and else a string. */
export function parameterJson(typed: string): string {
  try {
    JSON.parse(typed)
    return typed
  } catch {
    return JSON.stringify(typed)
  }
}
