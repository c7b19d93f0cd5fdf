import { afterAll, beforeAll, expect, onTestFinished } from 'vitest'
import { launch } from '../browser/chromium.ts'

// The page is a bundle, which only the built server has beside it.
const built = (path) => import(new URL(`../../dist/${path}`, import.meta.url).href)
export const { clone, open } = await built('index.js')
const { serve } = await built('serve/index.js')

export const SOON = { timeout: 30_000 }

let browser
beforeAll(async () => {
  browser = await launch()
})
afterAll(() => browser.close())

export async function served(db, options = {}) {
  const server = await serve(db, { port: 0, ...options })
  onTestFinished(() => server.close())
  return server
}

/** Opens the explorer. The test fails if the page throws, breaks its CSP, or asks anything of another origin. */
export async function visit(server, token, options = {}) {
  const page = await browser.newPage({ viewport: { width: 1200, height: 760 }, reducedMotion: 'reduce', ...options })
  const faults = []
  page.on('pageerror', ({ message }) => faults.push(message))
  page.on('console', (line) => /Content Security Policy/.test(line.text()) && faults.push(line.text()))
  page.on('request', (request) => request.url().startsWith(server.url) || faults.push(request.url()))
  onTestFinished(async () => {
    await page.context().close()
    expect(faults).toEqual([])
  })
  // What the canvas last wrote, and where: the only way to read it, and to find a node to click.
  await page.addInitScript(() => {
    const { fillText } = CanvasRenderingContext2D.prototype
    globalThis.captions = new Map()
    CanvasRenderingContext2D.prototype.fillText = function (text, x, y) {
      globalThis.captions.set(text, { x, y })
      fillText.call(this, text, x, y)
    }
  })
  await page.goto(`${server.url}/${token ? `#token=${token}` : ''}`)
  return controlsOf(page)
}

export async function explore(db, role = 'write', options = {}) {
  const server = await served(db)
  return visit(server, await server.createToken({ name: 'tester', role }), options)
}

function controlsOf(page) {
  const editor = page.getByRole('textbox', { name: 'Cypher query' })
  const button = (name) => page.getByRole('button', { name, exact: typeof name === 'string' })
  const type = async (text) => {
    await editor.press('Control+A')
    await page.keyboard.insertText(text)
  }
  return {
    page,
    editor,
    type,
    button,
    inspector: page.getByRole('complementary', { name: 'Inspector' }),
    show: (view) => page.getByRole('navigation', { name: 'Views' }).getByRole('link', { name: view }).click(),
    async run(query) {
      await type(query)
      await editor.press('Control+Enter')
    },
    /** Waits for a graph of this size to come to rest. */
    async graph(name) {
      const graph = page.getByRole('application', { name }).and(page.locator('[aria-busy=false]'))
      await graph.waitFor()
      return graph
    },
    cells: () => page.locator('tbody td').filter({ visible: true }).allTextContents(),
    captions: () => page.evaluate(() => [...globalThis.captions.keys()]),
    /** Points at a node, which lies just above its caption, until the page has noticed. */
    async pointAt(caption) {
      const pointing = async () => {
        const { x = 0, y = 0 } = (await page.evaluate((text) => globalThis.captions.get(text), caption)) ?? {}
        const box = await page.locator('canvas').boundingBox()
        await page.mouse.move(box.x + x, box.y + y - 18)
        await page.evaluate(() => new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve))))
        return page.locator('canvas.clickable').count()
      }
      await expect.poll(pointing, SOON).toBe(1)
    },
  }
}

/** Waits until the element's text matches. */
export const says = (locator, text) => expect.poll(() => locator.innerText(), SOON).toMatch(text)
