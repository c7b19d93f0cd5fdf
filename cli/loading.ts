import { AsyncLocalStorage } from 'node:async_hooks'
import { existsSync } from 'node:fs'
import { fileSource } from '#sources'
import { WeftError } from '../core/errors.ts'
import { loaderOf } from '../formats/load.ts'
import type { Loader } from '../query/engine.ts'
import type { Replica } from '../replica/replica.ts'
import type { Context } from './context.ts'

const granted = new AsyncLocalStorage<Loader>()
const prepared = new WeakSet<Replica>()

/** Lets LOAD read any local file, but only within `work`: the replica may be answering others at the same time. */
export function withLocalFiles<T>(context: Context, db: Replica, allowUrls: boolean, work: () => T): T {
  const { engine } = db.kernel
  if (!prepared.has(db)) {
    const standing = engine.loader ?? refuse
    engine.loader = (request) => (granted.getStore() ?? standing)(request)
    prepared.add(db)
  }
  // Scripts for Neo4j say file:///people.csv, and mean a file in its import folder.
  const openFile = async (path: string) =>
    fileSource(context.path(existsSync(context.path(path)) ? path : `./${path}`), path)
  return granted.run(
    loaderOf(openFile, () => allowUrls, 'Pass --allow-urls to allow that.', context.signal),
    work,
  )
}

function refuse(): never {
  throw new WeftError('NOT_ALLOWED', 'LOAD may read nothing here. Pass the rows as a parameter, and UNWIND it.')
}
