import { readFile } from 'node:fs/promises'
import { setTimeout as delay } from 'node:timers/promises'
import type { JetStreamClient, JetStreamManager, StreamConfig, StreamInfo } from '@nats-io/jetstream'
import type { NatsConnection, NodeConnectionOptions } from '@nats-io/transport-node'
import { messageOf, WeftError } from '../../core/errors.ts'
import type { StreamAddress } from './address.ts'
import type { Stream, StreamReader, StreamState } from './stream.ts'

const REQUEST_MS = 3000
/** An election takes a cluster up to 9 s. */
const PATIENCE_MS = 20_000
const RETRY_MS = 250
const SLOWEST_BYTES_PER_MS = 16
/** The server's limit on a payload includes the headers. */
const HEADER_BYTES = 1024
const READ_AHEAD_MESSAGES = 16
const NANOS_PER_MS = 1e6

// JetStream's error codes.
const NO_MESSAGE = 10037
const NO_STREAM = 10059
const NAME_IN_USE = 10058
/** Also while a cluster's servers are still joining it. */
const TOO_FEW_SERVERS = 10005
/** No leader, no peers, a stream that is offline, or a consumer or stream that has just gone. */
const PASSING = [10004, 10008, 10009, 10012, 10014, 10118, 10119, NO_STREAM, TOO_FEW_SERVERS]

/** Connects. Throws UNSUPPORTED if the NATS client isn't installed. */
export async function openStream(address: StreamAddress, signal: AbortSignal): Promise<Stream> {
  const [{ connect, credsAuthenticator }, { jetstream, jetstreamManager }] = await loadClient()
  const { servers, user, password, tls, creds, ca } = address
  const options: NodeConnectionOptions = {
    name: 'weft',
    servers: [...servers],
    timeout: 5000,
    // Enough to move to another server of the cluster. Waiting out a longer outage is the caller's job.
    maxReconnectAttempts: 2,
    reconnectTimeWait: RETRY_MS,
    ...(password === undefined ? { token: user } : { user, pass: password }),
    ...(creds !== undefined && { authenticator: credsAuthenticator(await readOptionFile('creds', creds)) }),
    ...(tls && { tls: {} }),
    ...(ca !== undefined && { tls: { ca: String(await readOptionFile('ca', ca)) } }),
  }
  signal.throwIfAborted()
  const connection = await unlessAborted(connect(options), signal).catch((cause) => {
    throw failure(address, cause)
  })
  if (!connection.info?.jetstream) {
    await connection.close()
    throw new WeftError('UNSUPPORTED', `The server of ${address.shown} runs without JetStream. Start it with -js.`)
  }
  const api = { timeout: REQUEST_MS, checkAPI: false }
  return new JetStream(address, connection, jetstream(connection, api), await jetstreamManager(connection, api))
}

function loadClient() {
  return Promise.all([import('@nats-io/transport-node'), import('@nats-io/jetstream')]).catch((cause) => {
    if (cause.code !== 'ERR_MODULE_NOT_FOUND') throw cause
    const remedy = 'Install it beside weftdb: npm install @nats-io/transport-node@3.3 @nats-io/jetstream@3.3'
    throw new WeftError('UNSUPPORTED', `Syncing through NATS needs the NATS client. ${remedy}`, { cause })
  })
}

/** The client can't call off an attempt to connect. One that is given up on is closed when it succeeds. */
function unlessAborted(connecting: Promise<NatsConnection>, signal: AbortSignal): Promise<NatsConnection> {
  return new Promise((resolve, reject) => {
    const abort = () => reject(signal.reason)
    signal.addEventListener('abort', abort)
    connecting
      .then((connection) => (signal.aborted ? connection.close() : resolve(connection)))
      .catch(reject)
      .finally(() => signal.removeEventListener('abort', abort))
  })
}

function readOptionFile(option: string, path: string): Promise<Buffer> {
  return readFile(path).catch((cause) => {
    throw new WeftError('BAD_FILE', `The ${option} file of a NATS URL can't be read: ${messageOf(cause)}`, { cause })
  })
}

class JetStream implements Stream {
  messageBytes = 0
  #subject = ''
  #reader: StreamReader | undefined
  readonly #closed = new AbortController()

  constructor(
    private readonly address: StreamAddress,
    private readonly connection: NatsConnection,
    private readonly client: JetStreamClient,
    private readonly manager: JetStreamManager,
  ) {
    void this.#watchConnection()
  }

  async state(create: boolean): Promise<StreamState> {
    const { config, created, state } = await this.#persist(() => this.#lookUp(create))
    checkKeepsAll(this.address, config)
    const serverBytes = this.connection.info?.max_payload ?? this.messageBytes
    const limitBytes = config.max_msg_size > 0 ? Math.min(config.max_msg_size, serverBytes) : serverBytes
    this.messageBytes = limitBytes - Math.min(HEADER_BYTES, limitBytes >> 1)
    this.#subject = config.subjects[0].replace(/(?<=^|\.)[*>](?=$|\.)/g, 'weft')
    // A purge keeps the sequence numbers, and a stream that is made anew starts again from 1.
    return { epoch: `${created} ${state.last_seq - state.messages}`, messages: state.messages }
  }

  async publish(data: Uint8Array, id: string): Promise<void> {
    const timeout = REQUEST_MS + Math.floor(data.length / SLOWEST_BYTES_PER_MS)
    let tries = 0
    await this.#persist(async () => {
      // The client says "jetstream is not enabled" when it is only the stream that has gone.
      if (tries++ > 0) await this.#lookUp(true)
      await this.client.publish(this.#subject, data, { msgID: id, timeout })
    })
  }

  get(sequence: number): Promise<Uint8Array | undefined> {
    return this.#persist(async () => {
      const asked = this.manager.streams.getMessage(this.address.stream, { seq: sequence })
      return (await unless([NO_MESSAGE, NO_STREAM], asked))?.data
    })
  }

  async read(after: number): Promise<StreamReader> {
    const { stream } = this.address
    // The replica keeps its own place, so the consumer is a throwaway that costs the cluster no consensus.
    const adding = () =>
      this.manager.consumers.add(stream, {
        ack_policy: 'none',
        deliver_policy: 'by_start_sequence',
        opt_start_seq: after + 1,
        inactive_threshold: 30_000 * NANOS_PER_MS,
        mem_storage: true,
        num_replicas: 1,
      })
    const info = await this.#persist(() => unless([NO_STREAM], adding()))
    const consumer = info && this.client.consumers.getConsumerFromInfo(info)
    const pulling = { max_messages: READ_AHEAD_MESSAGES, expires: 20_000, abort_on_missing_resource: true }
    const deliveries = consumer && (await this.#persist(() => consumer.consume(pulling)))
    let stopped = false
    async function* messages() {
      let delivered = 0
      try {
        for await (const { seq, data, info } of deliveries ?? []) {
          if (stopped || info.deliverySequence !== ++delivered) return
          yield { sequence: seq, data }
        }
      } catch {
        // The consumer has gone. The next one finds out why.
      }
    }
    const stop = () => {
      if (stopped) return
      stopped = true
      deliveries?.stop()
      consumer?.delete().catch(() => {})
    }
    this.#reader = { messages: messages(), stop }
    return this.#reader
  }

  async close(): Promise<void> {
    this.#closed.abort()
    this.#reader?.stop()
    // Lets the request that deletes the consumer leave.
    await Promise.race([this.connection.flush().catch(() => {}), delay(RETRY_MS, undefined, { ref: false })])
    await this.connection.close()
  }

  async #watchConnection(): Promise<void> {
    for await (const { type } of this.connection.status()) if (type === 'disconnect') this.#reader?.stop()
  }

  async #lookUp(create: boolean): Promise<StreamInfo> {
    const { stream: name, shown, replicas = this.connection.info?.cluster ? 3 : 1 } = this.address
    const { streams } = this.manager
    const found = await unless([NO_STREAM], streams.info(name))
    if (found) return found
    if (!create) {
      throw new WeftError('NOT_FOUND', `There is no stream at ${shown}. Sync a replica with it first: that makes it.`)
    }
    const adding = streams.add({ name, subjects: [`weft.${name}`], discard: 'new', num_replicas: replicas })
    return (await unless([NAME_IN_USE], adding)) ?? streams.info(name)
  }

  /** Asks again while the cluster has no leader, or the answer is stuck behind other messages on a slow link. */
  async #persist<T>(request: () => Promise<T>): Promise<T> {
    const { connection } = this
    for (let giveUpMs = performance.now() + PATIENCE_MS; ; ) {
      const { inBytes } = connection.stats()
      try {
        return await request()
      } catch (cause) {
        const error = failure(this.address, cause)
        if (connection.stats().inBytes - inBytes > REQUEST_MS * SLOWEST_BYTES_PER_MS) giveUpMs += REQUEST_MS
        const over = connection.isClosed() || this.#closed.signal.aborted || performance.now() > giveUpMs
        if (over || error.code !== 'CONNECTION_FAILED') throw error
      }
      await delay(RETRY_MS)
    }
  }
}

function unless<T>(codes: readonly number[], request: Promise<T>): Promise<T | undefined> {
  return request.catch((error) => (codes.includes(error.code) ? undefined : Promise.reject(error)))
}

/** Replicas put back what a stream loses. With one that drops old messages, they would do so without end. */
function checkKeepsAll({ shown }: StreamAddress, config: StreamConfig): void {
  const dropsOld = config.discard === 'old'
  const faults = [
    config.retention !== 'limits' && `has the retention '${config.retention}'`,
    config.max_age > 0 && 'has a max_age',
    config.max_msgs_per_subject > 0 && 'has a max_msgs_per_subject',
    dropsOld && (config.max_msgs > 0 || config.max_bytes > 0) && 'discards old messages when it is full',
    !config.subjects?.length && 'has no subject',
    config.no_ack && 'sends no acknowledgements',
  ].filter(Boolean)
  if (faults.length === 0) return
  const remedy = 'Change that, or name a new stream and let Weft make it.'
  throw new WeftError('UNSUPPORTED', `The stream ${shown} can't keep a history: it ${faults.join(' and ')}. ${remedy}`)
}

function failure({ shown }: StreamAddress, cause: unknown): WeftError {
  if (cause instanceof WeftError) return cause
  const { name, code, apiError } = cause as Error & { code?: number; apiError?: unknown }
  const problem = messageOf(cause)
  if (/authoriz|authentic|permission/i.test(`${name} ${problem}`)) {
    const remedy = 'Check the credentials in the URL, and what the server lets them do.'
    return new WeftError('NOT_ALLOWED', `NATS refused access to ${shown}: ${problem}. ${remedy}`, { cause })
  }
  if (apiError && !PASSING.includes(code as number)) {
    const remedy = "Check the stream's limits, the server's storage, and the option replicas."
    return new WeftError('STORAGE_FAILED', `JetStream refused a request for ${shown}: ${problem}. ${remedy}`, { cause })
  }
  const reason = name === 'JetStreamNotEnabled' ? 'JetStream does not answer' : problem
  const remedy = code === TOO_FEW_SERVERS ? 'Start more servers, or lower the option replicas.' : 'Check that it runs.'
  return new WeftError('CONNECTION_FAILED', `NATS at ${shown} can't be reached: ${reason}. ${remedy}`, { cause })
}
