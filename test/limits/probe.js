// Tries each way that its parent names on a new replica, and tells how that went and whether the replica still works.
import { on } from 'node:events'
import { open } from '../../dist/index.js'
import { DENSE_WAYS } from './local.js'
import { WAYS } from './ways.js'

for await (const [{ limit, way, amount }] of on(process, 'message')) {
  const db = await open({ access: 'open' })
  await db.query('CREATE (:Before)')
  const [head] = db.heads
  let refusal
  try {
    await (WAYS[limit][way] ?? DENSE_WAYS[limit][way])(db, amount)
  } catch ({ name, code, message }) {
    refusal = { name, code, message }
  }
  const changed = db.heads[0] !== head || db.graph.nodes().count() !== 1
  await db.query('CREATE (:After)')
  await db.close()
  process.send({ refusal, changed })
}
