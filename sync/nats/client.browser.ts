import { WeftError } from '../../core/errors.ts'
import type * as node from './client.node.ts'

export const openStream: typeof node.openStream = async () => {
  throw new WeftError(
    'UNSUPPORTED',
    "A browser can't reach NATS. Connect it to a `weft serve` that follows the stream.",
  )
}
