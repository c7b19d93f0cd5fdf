import { readFile } from 'node:fs/promises'
import { type Command, InvalidArgumentError } from 'commander'
import { messageOf } from '../../core/errors.ts'
import { DEFAULT_HOST, DEFAULT_PORT } from '../../serve/options.ts'
import type { PeerEvent } from '../../serve/peer-sockets.ts'
import { serve as startServer } from '../../serve/server.ts'
import { holdReplica } from '../channel/holder.ts'
import type { Context } from '../context.ts'
import { counted } from '../history/report.ts'
import { linkablePeer, stayLinked, untilStopped } from '../links.ts'

interface Options {
  readonly port: number
  readonly host: string
  readonly cert?: string
  readonly key?: string
  readonly url?: string
  readonly maxPeers?: number
  readonly peer?: readonly string[]
}

export function serve(command: Command, context: Context): void {
  command
    .option('--port <port>', 'the port, or 0 for any free one', integerIn(0, 65_535), DEFAULT_PORT)
    .option('--host <host>', 'the address to listen on; 0.0.0.0 lets other machines connect', DEFAULT_HOST)
    .option('--cert <file>', 'a TLS certificate chain, in PEM')
    .option('--key <file>', "the certificate's key, in PEM")
    .option('--url <url>', 'the address for invites to name, if peers come through a proxy or by another name')
    .option('--max-peers <count>', 'how many peers may be connected at once (default: 1000)', integerIn(1, 1_000_000))
    .option('--peer <url>', 'also keep a live link to this peer; can be repeated', (url, urls: string[] = []) => [
      ...urls,
      url,
    ])
    .action(async ({ cert, key, peer = [], ...options }: Options) => {
      if ((cert === undefined) !== (key === undefined)) command.error('error: give --cert and --key together')
      const read = (file: string) => readFile(context.path(file))
      const tls = cert === undefined || key === undefined ? undefined : { cert: await read(cert), key: await read(key) }
      const peers = await Promise.all(peer.map((given) => linkablePeer(context, given)))
      await holdReplica(context, async (db) => {
        const server = await startServer(db, { ...options, tls, onPeer: (event) => tellOf(context, event) })
        try {
          context.print(`Serving the graph ${db.id.slice(0, 12)} at ${server.url}`)
          context.tell('Other commands work meanwhile: `weft invite` lets a newcomer in. Stop with Ctrl-C.')
          const links = peers.map((linked) =>
            stayLinked(context, db, linked).catch((error) =>
              context.warn(`The link to ${linked.address} has stopped. ${messageOf(error)}`),
            ),
          )
          await Promise.all([untilStopped(context), ...links])
        } finally {
          await server.close()
        }
      })
    })
}

function tellOf(context: Context, { kind, address, key, name, sent, received, error }: PeerEvent): void {
  const who = key ? `${name ?? key.slice(0, 12)} (${address})` : address
  const moved = `: sent it ${counted(sent, 'commit')} and received ${received}`
  const what = error ? `was ${kind}: ${error.message}` : kind + (kind === 'left' ? moved : '')
  // A name or a stranger's reason must not be able to start a line of its own in a log file.
  context.tell(['dim', `${new Date().toISOString()} `], `${who} ${what}`.replace(/\p{Cc}/gu, ' '))
}

function integerIn(min: number, max: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text)
    throw new InvalidArgumentError(`Give an integer from ${min} to ${max}.`)
  }
}
