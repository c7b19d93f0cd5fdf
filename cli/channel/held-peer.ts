import { WeftError } from '../../core/errors.ts'
import { findPeer, isUrl, type Newcomer, Peer } from '../../replica/peers.ts'
import { call } from '../../sync/protocol.ts'
import { dial } from '../../sync/socket.node.ts'
import type { Transport } from '../../sync/transport.ts'
import type { Context } from '../context.ts'
import { reaching, readNotice } from './notice.ts'
import { PEER_PATH } from './wire.ts'

/** The peer that a command line names. A folder that another command holds is reached through that command. */
export async function peerNamed(context: Context, given: string): Promise<Peer> {
  const peer = await findPeer(given === '' || isUrl(given) ? given : context.path(given))
  const { address: folder, isLocal } = peer
  if (!isLocal || folder === undefined) return peer
  const transport =
    (newcomer?: Newcomer): Transport =>
    async (host, run) => {
      // A live link must not lock the other folder for good.
      if (run.onLive) return throughHolder(folder, notServed(folder))(host, run)
      return peer
        .transport(newcomer)(host, run)
        .catch((error) =>
          error.code === 'LOCKED' ? throughHolder(folder, error, newcomer)(host, run) : Promise.reject(error),
        )
    }
  return new Peer(folder, transport, true)
}

/** Throws `absent` if the folder has no holder that answers. */
function throughHolder(folder: string, absent: WeftError, newcomer?: Newcomer): Transport {
  return async (host, run) => {
    const notice = await readNotice(folder)
    if (!notice) throw absent
    const wishes = newcomer && JSON.stringify({ key: host.log.identity.key, name: newcomer.name, role: newcomer.role })
    const { place } = host.home
    const url = `ws://holder${PEER_PATH}?${new URLSearchParams({ ...(place && { place }), ...(wishes && { newcomer: wishes }) })}`
    const channel = await dial(url, run.signal, reaching(notice)).catch(() => {
      throw run.signal.reason ?? absent
    })
    return call(host, channel, run, { trusted: newcomer !== undefined })
  }
}

function notServed(folder: string): WeftError {
  return new WeftError('CONNECTION_FAILED', `A live link to '${folder}' needs \`weft serve\` to be running there.`)
}
