import { airRoutes, load } from '../support/datasets.js'

/** air-routes on two replicas that then edit it apart: they disagree on one value, and one breaks the other's rule. */
export async function disputedAirRoutes({ open, clone }) {
  const hub = await open({ name: 'operations' })
  await load(hub, airRoutes(process.env.WEFT_DATA))
  const laptop = await clone(hub, { name: 'field-laptop' })
  const set = (db, code, values, message) =>
    db.query('MATCH (a:airport {code: $code}) SET a += $values', { code, values }, { message })

  await set(hub, 'FRA', { desc: 'Frankfurt Airport' }, 'Shorten the name of FRA')
  await hub.defineSchema({
    nodes: {
      airport: { properties: { code: { type: 'string', required: true }, runways: { min: 1, type: 'integer' } } },
    },
  })
  await set(laptop, 'AMS', { runways: 0 }, 'Close AMS for the storm')
  // The later write wins, and two writes in one millisecond would be a toss-up.
  await new Promise((resolve) => setTimeout(resolve, 5))
  await set(laptop, 'FRA', { desc: 'Frankfurt Rhein-Main', terminals: 3 }, 'Survey FRA')
  await laptop.sync(hub)
  await set(hub, 'WLG', { longest: 6827 }, 'Remeasure the runway at WLG')
  return { hub, laptop }
}
