export type { ServeOptions } from './options.ts'
export type { ConnectedPeer, PeerEvent } from './peer-sockets.ts'
export { type Server, serve } from './server.ts'
