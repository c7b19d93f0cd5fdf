import { readFile } from 'node:fs/promises'
import { type Command, InvalidArgumentError, Option } from 'commander'
import { didYouMean, quote } from '../../core/arguments.ts'
import { messageOf } from '../../core/errors.ts'
import type { Replica } from '../../replica/replica.ts'
import { DEFAULT_LIMITS, type ServerLimits } from '../../serve/access/limits.ts'
import { Tokens } from '../../serve/access/tokens.ts'
import { DEFAULT_BOLT_PORT } from '../../serve/bolt/server.ts'
import { DEFAULT_HOST, DEFAULT_PORT } from '../../serve/options.ts'
import type { PeerEvent } from '../../serve/peer-sockets.ts'
import { type Server, serve as startServer } from '../../serve/server.ts'
import { assignments, positiveInteger, repeated } from '../arguments.ts'
import { holdReplica } from '../channel/holder.ts'
import type { Context } from '../context.ts'
import { counted } from '../history/report.ts'
import { linkablePeer, stayLinked, untilStopped } from '../links.ts'

interface Options {
  readonly port: number
  readonly bolt?: number
  readonly host: string
  readonly allowHost?: readonly string[]
  readonly allowOrigin?: readonly string[]
  readonly limit?: Partial<ServerLimits>
  readonly cert?: string
  readonly key?: string
  readonly url?: string
  readonly maxPeers?: number
  readonly peer?: readonly string[]
}

const LINK_TOKEN = { name: 'explorer', role: 'admin', expiresIn: 7 * 24 * 60 * 60 * 1000 } as const

export function serve(command: Command, context: Context): void {
  const bolt = new Option('--bolt [port]', "also speak Bolt, for Neo4j's drivers").preset(String(DEFAULT_BOLT_PORT))
  command
    .option('--port <port>', 'the port, or 0 for any free one', integerIn(0, 65_535), DEFAULT_PORT)
    .addOption(bolt.argParser(integerIn(0, 65_535)))
    .option('--host <host>', 'the address to listen on; 0.0.0.0 lets other machines connect', DEFAULT_HOST)
    .option('--cert <file>', 'a TLS certificate chain, in PEM')
    .option('--key <file>', "the certificate's key, in PEM")
    .option('--url <url>', 'the address for invites to name, if peers come through a proxy or by another name')
    .option('--allow-host <name>', 'a further name by which HTTP clients reach it; can be repeated', repeated)
    .option('--allow-origin <origin>', 'let the pages of this origin call the HTTP API; can be repeated', repeated)
    .option('--limit <name=amount>', `change one of ${Object.keys(DEFAULT_LIMITS).join(', ')}; times are in ms`, limit)
    .option('--max-peers <count>', 'how many peers may be connected at once (default: 1000)', integerIn(1, 1_000_000))
    .option('--peer <url>', 'also keep a live link to this peer; can be repeated', repeated)
    .action((flags: Options) => {
      if ((flags.cert === undefined) !== (flags.key === undefined))
        command.error('error: give --cert and --key together')
      return run(context, flags)
    })
}

async function run(context: Context, flags: Options): Promise<void> {
  const { cert, key, peer = [], allowHost: hosts, allowOrigin: origins, limit: limits, ...rest } = flags
  const read = (file: string) => readFile(context.path(file))
  const tls = cert === undefined || key === undefined ? undefined : { cert: await read(cert), key: await read(key) }
  const peers = await Promise.all(peer.map((given) => linkablePeer(context, given)))
  const options = { ...rest, hosts, origins, limits, tls, onPeer: (event: PeerEvent) => tellOf(context, event) }
  await holdReplica(context, async (db) => {
    const tokens = await Tokens.of(db.kernel)
    const server = await startServer(db, options)
    // Never stored, so that a link that is left in a log or a browser's history is dead once the server stops.
    const { secret } = await tokens.create(LINK_TOKEN, { stored: false })
    try {
      announce(context, db, server, secret)
      const links = peers.map((linked) =>
        stayLinked(context, db, linked).catch((error) =>
          context.warn(`The link to ${linked.address} has stopped. ${messageOf(error)}`),
        ),
      )
      await Promise.all([untilStopped(context), ...links])
    } finally {
      await server.close()
      await tokens.revoke(secret)
    }
  })
}

function announce(context: Context, db: Replica, { url, boltUrl }: Server, secret: string): void {
  const lines = [`Serving the graph ${db.id.slice(0, 12)} at ${url}`, `Explore it at ${url}/#token=${secret}`]
  if (boltUrl) lines.push(`Bolt is at ${boltUrl} (the password is a token)`)
  context.print(lines.join('\n'))
  context.tell('The link carries an admin token, which ends with this server. `weft token create` makes a lasting one.')
  context.tell('Other commands work meanwhile: `weft invite` lets a newcomer in. Stop with Ctrl-C.')
}

function limit(text: string, earlier: Partial<ServerLimits> = {}): Partial<ServerLimits> {
  const [[name, amount]] = assignments(text)
  if (Object.hasOwn(DEFAULT_LIMITS, name)) {
    return { ...earlier, [name]: amount === 'none' ? Number.POSITIVE_INFINITY : positiveInteger(amount) }
  }
  throw new InvalidArgumentError(`There is no limit ${quote(name)}.${didYouMean(name, Object.keys(DEFAULT_LIMITS))}`)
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
