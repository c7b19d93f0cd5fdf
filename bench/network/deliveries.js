import { figure, median } from '../harness.js'

export const writeReading = (db, i) =>
  db.transaction((tx) => tx.addNode({ id: `n${i}`, labels: ['Reading'], properties: { i } }))

/** Writes one commit at a time. Returns how long each took to become visible at each reader. */
export async function timeDeliveries(writer, readers, commits) {
  const timesMs = []
  for (let i = 0; i < commits; i++) {
    const arrivals = readers.map(nextChange)
    const startMs = performance.now()
    await writeReading(writer, i)
    for (const arrivedMs of await Promise.all(arrivals)) timesMs.push(arrivedMs - startMs)
  }
  return timesMs
}

/** The median and the 99th percentile. */
export function latencyCells(timesMs) {
  const slowMs = timesMs.toSorted((a, b) => a - b)[Math.floor(timesMs.length * 0.99)]
  return [figure(median(timesMs), 'ms'), figure(slowMs, 'ms')]
}

function nextChange(db) {
  return new Promise((resolve) => {
    const stop = db.subscribe(() => {
      stop()
      resolve(performance.now())
    })
  })
}
