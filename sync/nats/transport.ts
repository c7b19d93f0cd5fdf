import { openStream } from '#nats'
import type { Transport } from '../transport.ts'
import { parseAddress } from './address.ts'
import { StreamSession } from './session.ts'

/** A JetStream stream as a peer. Throws INVALID_ARGUMENT for a bad URL. */
export function natsTransport(url: string): Transport {
  const address = parseAddress(url)
  return async (host, run) => {
    const { signal } = run
    const stream = await openStream(address, signal)
    const session = new StreamSession(host, stream, address, run)
    const stop = () => {
      session.stop(signal.reason)
      void stream.close()
    }
    signal.addEventListener('abort', stop)
    host.commitListeners.add(session.wake)
    try {
      signal.throwIfAborted()
      return await session.exchange()
    } catch (error) {
      throw signal.aborted ? signal.reason : error
    } finally {
      signal.removeEventListener('abort', stop)
      host.commitListeners.delete(session.wake)
      await stream.close()
      await session.end()
    }
  }
}
