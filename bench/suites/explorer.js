// Frame times of the explorer in Chromium without a GPU, which is its worst case. CHROMIUM names the browser.
import { existsSync } from 'node:fs'
import { chromium } from 'playwright-core'
import { open } from 'weftdb'
import { serve } from 'weftdb/serve'
import { figure, median } from '../harness.js'

const NODES = 2000
const TARGET_MS = 1000 / 30

/** A tree in which early nodes are hubs, and as many edges again between cousins. */
async function network() {
  const db = await open()
  await db.transaction((tx) => {
    for (let i = 0; i < NODES; i++) tx.addNode({ id: `${i}`, labels: [`Kind${i % 5}`], properties: { name: `n${i}` } })
    for (let i = 1; i < NODES; i++) {
      tx.addEdge({ type: 'UNDER', from: `${i}`, to: `${Math.floor(i / 8)}` })
      tx.addEdge({ type: 'NEAR', from: `${i}`, to: `${Math.max(0, i - 1 - ((i * 7) % 11))}` })
    }
  })
  return db
}

/** In the page: the ms between frames, until the layout rests, or while a key is pressed once a frame. */
async function frameTimes({ keys, frames }) {
  const graph = document.querySelector('[role=application]')
  const times = []
  let last = await new Promise(requestAnimationFrame)
  while (keys ? times.length < frames : graph.ariaBusy === 'true') {
    if (keys) graph.dispatchEvent(new KeyboardEvent('keydown', keys[Math.floor(times.length / 3) % keys.length]))
    const now = await new Promise(requestAnimationFrame)
    times.push(now - last)
    last = now
  }
  return times
}

export default async ({ quick }) => {
  const executablePath = process.env.CHROMIUM ?? '/usr/bin/chromium'
  if (!existsSync(executablePath)) {
    console.error('The explorer was not measured. Set CHROMIUM to the path of a Chromium or a Chrome.')
    return []
  }
  const db = await network()
  const server = await serve(db, { port: 0 })
  const browser = await chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-background-networking'] })
  try {
    const page = await browser.newPage({ viewport: { width: 1280, height: 800 } })
    await page.goto(`${server.url}/#token=${await server.createToken({ name: 'bench', role: 'read' })}`)
    await page.getByRole('textbox').fill('MATCH (a)-[r]->(b) RETURN a, r, b')
    await page.getByRole('textbox').press('Control+Enter')
    await page.getByRole('application', { name: `Graph of ${figure(NODES)} nodes` }).waitFor()
    const arrows = (shiftKey) => ['ArrowLeft', 'ArrowRight'].map((key) => ({ key, shiftKey }))
    const actions = {
      'Laying out': undefined,
      Panning: arrows(true),
      Zooming: [{ key: '+' }, { key: '-' }],
      'Stepping from node to node': arrows(false),
    }
    const session = await page.context().newCDPSession(page)
    await session.send('Performance.enable', { timeDomain: 'threadTicks' })
    const busyMs = async () =>
      (await session.send('Performance.getMetrics')).metrics.find(({ name }) => name === 'TaskDuration').value * 1000
    const rows = []
    for (const [action, keys] of Object.entries(actions)) {
      const beforeMs = await busyMs()
      const times = (await page.evaluate(frameTimes, { keys, frames: quick ? 48 : 240 })).sort((a, b) => a - b)
      const cpuMs = ((await busyMs()) - beforeMs) / times.length
      const slow = times[Math.floor(times.length * 0.95)]
      rows.push([action, times.length, ...[cpuMs, median(times), slow, TARGET_MS].map((ms) => figure(ms, 'ms'))])
    }
    const title = `The explorer on ${figure(NODES)} nodes and ${figure(2 * (NODES - 1))} edges, without a GPU`
    return [
      {
        title,
        columns: ['Action', 'Frames', "Page's CPU a frame", 'Median frame', '95th percentile', 'Target median'],
        rows,
      },
    ]
  } finally {
    await browser.close()
    await server.close()
    await db.close()
  }
}
