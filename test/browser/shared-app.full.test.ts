import { execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { cpSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { clone } from '../../index.ts'
import { freePorts } from '../nats/servers.ts'
import { scratchFolder } from '../support/replicas.ts'
import { buildWithVite, host, launch, ROOT } from './chromium.ts'

const WEFT = join(ROOT, 'dist/cli/main.js')
const SOON = { timeout: 30_000 }
const MARKUP = '<img src=x onerror="document.title=1"> & </li>'

/** A graph in a folder, which `weft serve` serves on one port each time that it is started. */
async function hub() {
  const cwd = scratchFolder()
  const [port] = await freePorts(1)
  const weft = (...argv) =>
    execFileSync(process.execPath, [WEFT, ...argv], { cwd, encoding: 'utf8', stdio: 'pipe' }).trim()
  let child
  const kill = async () => child.kill('SIGKILL') && once(child, 'exit')
  const start = async () => {
    child = spawn(process.execPath, [WEFT, 'serve', '--port', String(port)], { cwd, stdio: 'ignore' })
    await expect.poll(() => fetch(`http://127.0.0.1:${port}`), SOON).toBeDefined()
  }
  onTestFinished(kill)
  weft('init')
  await start()
  return { weft, start, kill }
}

function controlsOf(page) {
  const item = (title) => page.locator('li', { has: page.getByText(title, { exact: true }) })
  return {
    page,
    item,
    async add(title, after = 'any time') {
      await page.getByLabel('New task').fill(title)
      await page.getByLabel('Waits for').selectOption({ label: after })
      await page.getByRole('button', { name: 'Add' }).click()
      await item(title).waitFor()
    },
    status: () => page.locator('#status').textContent(),
    tasks: () =>
      page.$$eval('li', (items) =>
        items.map((item) => [
          item.querySelector('.title').textContent,
          item.querySelector('input').checked,
          item.querySelector('small').textContent,
        ]),
      ),
  }
}

test('two pages edit offline, reload, reconnect through weft serve, and agree with a replica in Node', async () => {
  const app = scratchFolder()
  const filter = (path) => !/shared-app.(node_modules|dist)/.test(path)
  cpSync(join(ROOT, 'examples/shared-app'), app, { recursive: true, filter })
  expect(buildWithVite(app)).toBe('')
  const site = await host(app)
  onTestFinished(site.close)
  const server = await hub()
  const browser = await launch()
  onTestFinished(() => browser.close())
  const errors = []
  const joinAs = async (name) => {
    const page = await (await browser.newContext()).newPage()
    page.on('pageerror', (error) => errors.push(error))
    await page.goto(site.url)
    await page.getByLabel('Your name').fill(name)
    await page.getByLabel('Invite').fill(server.weft('invite'))
    await page.getByRole('button', { name: 'Join' }).click()
    await page.evaluate(() => navigator.serviceWorker.ready.then(() => {}))
    return controlsOf(page)
  }
  const [ada, grace] = [await joinAs('ada'), await joinAs('grace')]
  await using node = await clone(server.weft('invite'), { name: 'node' })

  await ada.add('Buy paint')
  await ada.add('Call the landlord')
  await grace.item('Call the landlord').waitFor()
  await grace.add('Paint the hall', 'after Buy paint')
  await ada.item('Paint the hall').waitFor()

  await server.kill()
  site.close()
  await ada.add('Hang the pictures', 'after Paint the hall')
  await ada.item('Call the landlord').getByRole('button').click()
  await grace.item('Buy paint').getByRole('checkbox').click()
  await grace.add(MARKUP)
  await node.query("CREATE (:Task {title: 'From Node', done: false, added: datetime()})")
  for (const { page, status, tasks } of [ada, grace]) {
    await expect.poll(status, SOON).toBe('offline, 2 to send')
    const before = await tasks()
    await page.reload()
    await expect.poll(tasks, SOON).toEqual(before)
    await expect.poll(status, SOON).toBe('offline, 2 to send')
  }

  await server.start()
  for (const { status } of [ada, grace]) await expect.poll(status, SOON).toBe('live')
  await node.sync()
  const expected = [
    ['Buy paint', true, ''],
    ['Paint the hall', false, ''],
    ['Hang the pictures', false, 'Waits for: Paint the hall'],
    [MARKUP, false, ''],
    ['From Node', false, ''],
  ]
  for (const { tasks } of [ada, grace]) await expect.poll(tasks, SOON).toEqual(expected)
  const { rows } = await node.query('MATCH (t:Task) RETURN t.title AS title, t.done AS done ORDER BY t.added')
  expect(rows).toEqual(expected.map(([title, done]) => ({ title, done })))
  expect(JSON.parse(server.weft('status', '-f', 'json')).digest).toBe(await node.digest())
  expect(await ada.page.locator('img').count()).toBe(0)

  const secondTab = controlsOf(await ada.page.context().newPage())
  await secondTab.page.goto(site.url)
  await secondTab.page.getByText('open in another tab').waitFor()
  await ada.page.close()
  await expect.poll(secondTab.tasks, SOON).toEqual(expected)
  expect(errors).toEqual([])
})
