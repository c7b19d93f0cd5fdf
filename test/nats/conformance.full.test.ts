import { beforeEach } from 'vitest'
import { clone } from '../../index.ts'
import { conformance } from '../sync/conformance.ts'
import { startServer } from './servers.ts'

let url
beforeEach(async () => {
  ;({ url } = await startServer())
})

conformance('NATS JetStream', {
  async join(db) {
    await db.sync(url)
    const copy = await clone(url)
    await db.grant(copy.key, 'writer')
    for (const replica of [db, copy]) await replica.sync(url)
    return copy
  },
  async exchange(a, b) {
    for (const replica of [a, b, a]) await replica.sync(url)
  },
  live: (a, b) => [a.connect(url), b.connect(url)],
})
