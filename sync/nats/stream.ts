export interface StreamMessage {
  readonly sequence: number
  readonly data: Uint8Array
}

export interface StreamState {
  /** Another one once the stream is made anew, or loses a message: what was read from it is then no guide. */
  readonly epoch: string
  readonly messages: number
}

export interface StreamReader {
  /** In order, and without gaps. Ends, with no error, as soon as that can't be promised. */
  readonly messages: AsyncIterable<StreamMessage>
  stop(): void
}

/**
 * All that Weft needs from a JetStream stream. Calls ride out an election or a move to another server, and then
 * throw CONNECTION_FAILED. Any other code is a refusal that trying again won't change.
 */
export interface Stream {
  /** The most that one message may hold. Known after the first `state`. */
  readonly messageBytes: number
  /** With `create`, makes a stream that is missing. Without, throws NOT_FOUND. */
  state(create: boolean): Promise<StreamState>
  /** A second message under the same id may be dropped. */
  publish(data: Uint8Array, id: string): Promise<void>
  /** Undefined if the stream has no such message. */
  get(sequence: number): Promise<Uint8Array | undefined>
  read(after: number): Promise<StreamReader>
  /** Fails the calls that are under way. */
  close(): Promise<void>
}
