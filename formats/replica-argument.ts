import { invalidArgument } from '../core/arguments.ts'
import { Replica } from '../replica/replica.ts'

/** The schema's types say nothing about what a file holds, so they are dropped here. */
export function checkReplica(db: unknown, owner: string): Replica {
  if (db instanceof Replica) return db
  throw invalidArgument(`The first argument of ${owner}`, 'a replica, from `await open()`', db)
}
