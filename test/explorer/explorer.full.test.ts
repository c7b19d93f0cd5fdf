import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { disputedAirRoutes } from './air-routes.ts'
import { clone, explore, open, SOON, says, served, visit } from './page.ts'

async function graphOf(script) {
  const db = await open({ name: 'desk' })
  if (script) await db.script(script)
  return db
}

const PEOPLE = "CREATE (:Person {name: 'Ada'})-[:KNOWS {since: 1833}]->(:Person {name: 'Charles'})"

describe('on air-routes, merged from two replicas', () => {
  let hub
  let laptop
  beforeAll(async () => {
    ;({ hub, laptop } = await disputedAirRoutes({ open, clone }))
  })
  afterAll(() => Promise.all([hub.close(), laptop.close()]))

  test('it opens on a graph; a click shows blame, and a double click expands', async () => {
    const { page, graph, run, pointAt, inspector, captions } = await explore(hub)
    await graph(/Graph of \d{2,3} nodes and \d{3} edges/)
    await says(page.getByRole('banner'), '3,749 nodes')

    await run("MATCH (a:airport {code: 'WLG'}) RETURN a")
    await graph('Graph of 1 node and 0 edges')
    await pointAt('WLG')
    await page.mouse.down()
    await page.mouse.up()
    await says(inspector, new RegExp(`longest\\s+6827\\s+operations · .* · ${hub.heads[0].slice(0, 8)}`))

    const { id } = hub.graph.nodes('airport').where({ code: 'WLG' }).one()
    const edges = hub.graph.outgoing(id).length + hub.graph.incoming(id).length
    const nodes = new Set([id, ...hub.graph.neighbors(id, { direction: 'both' })]).size
    await pointAt('WLG')
    for (const clickCount of [1, 2]) {
      await page.mouse.down({ clickCount })
      await page.mouse.up({ clickCount })
    }
    await graph(`Graph of ${nodes} nodes and ${edges} edges`)
    await expect.poll(captions, SOON).toContain('AKL')
  })

  test('a commit shows its diff, and its version can be queried but not written', async () => {
    const { page, show, run, button, cells } = await explore(hub)
    await run("MATCH (a:airport {code: 'FRA'}) RETURN a.desc, a.terminals")
    await expect.poll(cells, SOON).toEqual(['Frankfurt Rhein-Main', '3'])
    await show('History')
    await page.getByRole('link', { name: /Shorten the name of FRA/ }).click()
    const diff = page.getByRole('region', { name: 'Diff' })
    await says(diff, '1 changed')
    expect(await diff.locator('del, ins').allTextContents()).toEqual(['Frankfurt am Main', 'Frankfurt Airport'])
    await button('Query this version').click()
    await expect.poll(cells, SOON).toEqual(['Frankfurt Airport', 'null'])

    const { heads } = hub
    await run('CREATE (:Late)')
    await says(page.getByRole('alert'), 'a past version cannot change')
    await button('Back to latest').click()
    await says(page.getByRole('alert'), 'Run it again')
    expect(hub.heads).toEqual(heads)
  })

  test('the schema, the quarantine, conflicts and peers are shown, also at the width of a phone', async () => {
    const server = await served(hub)
    const link = laptop.connect(server.url)
    onTestFinished(() => link.close())
    const token = await server.createToken({ name: 'tester', role: 'read' })
    const { page, show } = await visit(server, token, { viewport: { width: 380, height: 740 } })
    const main = page.getByRole('main')
    for (const [view, text] of [
      ['Schema', /airport\s+declared\s+3,504 nodes.*runways\s+integer\s+min 1.*country → airport/s],
      ['Quarantine', /AMS\s+runways\s+rule: min.*held back\s+0\s+field-laptop.*shown instead\s+6/s],
      ['Conflicts', /FRA\s+desc.*won\s+Frankfurt Rhein-Main\s+field-laptop.*lost\s+Frankfurt Airport\s+operations/s],
      ['Peers', /field-laptop.*connected\s+All stored.*operations\s+this replica/s],
      ['History', /Remeasure the runway at WLG.*Create the graph/s],
      ['Query', /\d+ rows/],
    ]) {
      await show(view)
      await says(main, text)
      expect(await main.evaluate((element) => element.scrollWidth), view).toBe(380)
    }
  })

  test('2,000 nodes are drawn, and a result that is too long says so', async () => {
    const { page, run, graph, cells } = await explore(hub)
    await run('MATCH (a:airport) RETURN a LIMIT 2000')
    await graph(/Graph of 2,000 nodes/)
    await run('MATCH ()-[r:route]->() RETURN r.dist')
    await says(page.getByRole('main'), 'Only the first 5,000 rows')
    expect(await cells()).toHaveLength(100)
  })
})

test('markup in any name or value shows as text in every view', async () => {
  const markup = (place) => `<img src=x onerror="document.title='${place}'">`
  const [label, type, key] = ['label', 'type', 'key'].map(markup)
  const db = await open({ name: markup('replica') })
  await db.transaction((tx) => {
    tx.addNode({ id: markup('id'), labels: [label], properties: { name: markup('name'), [key]: markup('first') } })
    tx.addEdge({ type, from: markup('id'), to: markup('id'), properties: { note: [{ deep: markup('deep') }] } })
  })
  const peer = await clone(db, { name: markup('peer') })
  const write = (replica, properties) =>
    replica.transaction((tx) => tx.updateNode(markup('id'), properties), { message: markup('message') })
  await write(peer, { [key]: markup('theirs'), size: markup('held') })
  await write(db, { [key]: markup('ours') })
  await db.defineSchema({
    nodes: { [label]: { description: markup('about'), properties: { size: { type: 'integer' } } } },
  })
  const server = await served(db)
  const link = peer.connect(server.url)
  onTestFinished(() => link.close())
  await link.synced()

  // With the CSP off, so that it is not what saves the page.
  const token = await server.createToken({ name: 'tester', role: 'write' })
  const {
    page,
    show,
    run,
    button,
    graph,
    editor,
    type: enter,
    captions,
  } = await visit(server, token, { bypassCSP: true })
  const asText = async (...places) => {
    for (const place of places) await says(page.locator('body'), markup(place))
    expect(await page.locator('img:not([src$="icon.svg"])').count()).toBe(0)
    expect(await page.title()).toMatch(/Weft$/)
  }
  await (await graph('Graph of 1 node and 1 edge')).press('ArrowRight')
  await asText('replica', 'label', 'type', 'key', 'id', 'name')
  await expect.poll(captions, SOON).toContain(`${markup('name').slice(0, 23)}…`)
  await button('Table').click()
  await page.getByRole('cell').getByRole('button', { name: type }).click()
  await says(page.getByRole('complementary'), `[{deep: '<img src=x onerror="document.title=\\'deep\\'">'}]`)
  await run(`MATCH (n) RETURN n.name AS \`${markup('column')}\``)
  await says(page.getByRole('columnheader'), markup('column'))
  await asText('name')
  await run(`RETURN \`${markup('error')}\``)
  await says(page.getByRole('alert'), '<img src=x onerror=')
  await enter('MATCH (n:')
  await editor.press('Control+Space')
  await says(page.getByRole('option'), label)
  await asText()

  await show('Schema')
  await asText('label', 'type', 'key', 'about')
  await show('Quarantine')
  await asText('held', 'peer', 'name')
  await show('Conflicts')
  await asText('ours', 'theirs', 'key')
  await show('Peers')
  await asText('peer')
  await show('History')
  await page
    .getByRole('link')
    .filter({ hasText: markup('message') })
    .filter({ hasText: markup('peer') })
    .click()
  await asText('message', 'first', 'theirs', 'id')
})

test('an empty graph gives guidance, a write is made once, and changes show without a reload', async () => {
  const db = await graphOf()
  const { page, button, graph, run, cells } = await explore(db)
  await button('Put an example in the editor').click()
  await button('Run').click()
  await says(page.getByRole('main'), '4 nodes created, 4 edges created')
  await db.query('CREATE (:Person)')
  await says(page.getByRole('banner'), '5 nodes')

  await button('Overview').click()
  await graph('Graph of 5 nodes and 4 edges')
  await db.query("MATCH (p {name: 'Ada'}) DETACH DELETE p")
  await graph('Graph of 4 nodes and 2 edges')
  await run('MATCH (n) RETURN count(n)')
  await expect.poll(cells, SOON).toEqual(['4'])
})

test('errors are marked in place, and values keep their types', async () => {
  const { page, type, run, cells } = await explore(await graphOf(PEOPLE))
  const marked = () => page.locator('.cm-lintRange-error').allTextContents()
  await type('MATCH (p:Person)\nRETURN nobody.name')
  await expect.poll(marked, SOON).toEqual(['nobody'])
  expect(await page.locator('.cy-keyword').allTextContents()).toEqual(['MATCH', 'RETURN'])
  await run('MATCH (p:Person)\nRETRUN p')
  await says(page.getByRole('alert'), /line 2, column 1.*Did you mean RETURN/s)
  await expect.poll(marked, SOON).toEqual(['RETRUN'])

  await type("RETURN $big + 1, 2.0, date('2024-02-29'), '', {id: 'x', labels: [], properties: {}}")
  await page.getByLabel('$big').fill('9007199254740992')
  await page.getByLabel('$big').press('Enter')
  await expect
    .poll(cells, SOON)
    .toEqual(['9007199254740993', '2.0', '2024-02-29', "''", "{id: 'x', labels: [], properties: {}}"])
  expect(await marked()).toEqual([])
  await run('EXPLAIN MATCH (p:Person) RETURN p')
  await says(page.locator('pre'), 'Person')
})

test('the keyboard alone runs a query, walks the graph and the history, and sets the theme', async () => {
  const db = await graphOf(`${PEOPLE}; MATCH (p {name: 'Ada'}) SET p.born = 1815`)
  const { page, editor, graph, inspector, button } = await explore(db, 'write', { colorScheme: 'dark' })
  const { keyboard } = page
  const tabTo = async (locator, key = 'Tab') => {
    const reached = () => keyboard.press(key).then(() => locator.evaluate((element) => element.matches(':focus')))
    await expect.poll(reached, { ...SOON, interval: 1 }).toBe(true)
  }
  await graph('Graph of 2 nodes and 1 edge')
  await keyboard.press('/')
  await keyboard.press('Control+A')
  await keyboard.type("MATCH (p {name: 'Ada'}) RETURN p")
  await keyboard.press('Control+Enter')
  await tabTo(await graph('Graph of 1 node and 0 edges'))
  await keyboard.press('ArrowRight')
  await says(inspector, /born\s+1815\s+desk/)
  await keyboard.press('Enter')
  await graph('Graph of 2 nodes and 1 edge')
  await keyboard.press('Escape')
  await inspector.waitFor({ state: 'detached' })

  await keyboard.press('3')
  const diff = page.getByRole('region', { name: 'Diff' })
  await says(diff, 'Set born')
  await tabTo(page.locator('.commit[aria-current]'))
  await keyboard.press('ArrowDown')
  await says(diff, '3 added')

  const ground = () => page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.body).backgroundColor)))
  expect(await ground()).toBeLessThan(50)
  await tabTo(button('Use the light theme'), 'Shift+Tab')
  await keyboard.press('Enter')
  await page.reload()
  await says(diff, '3 added')
  expect(await ground()).toBeGreaterThan(200)
  await keyboard.press('/')
  await says(editor, "MATCH (p {name: 'Ada'}) RETURN p")
})

test('a missing, unknown, read-only or expired token is explained, and the draft is kept', async () => {
  const db = await graphOf(PEOPLE)
  const server = await served(db)
  const { page, editor, run, button, graph } = await visit(server)
  const offer = async (token) => {
    await page.getByLabel('Token or link').fill(token)
    await button('Open').click()
  }
  await offer('nonsense')
  await says(page.getByRole('alert'), /token/i)

  await offer(`${server.url}/#token=${await server.createToken({ name: 'guest', role: 'read' })}`)
  await graph('Graph of 2 nodes and 1 edge')
  await says(page.getByRole('banner'), 'Read only')
  await run('MATCH (n) DETACH DELETE n')
  await says(page.getByRole('alert'), 'needs a token with the role write')
  expect(db.graph.nodes().count()).toBe(2)

  const brief = await server.createToken({ name: 'brief', role: 'write', expiresIn: 1000 })
  await page.goto(`${server.url}/#token=${brief}`)
  await says(page.locator('form').getByRole('alert'), /expired/)
  expect(page.url()).not.toContain(brief)
  await offer(await server.createToken({ name: 'guest', role: 'write' }))
  await says(editor, 'MATCH (n) DETACH DELETE n')
  await graph('Graph of 2 nodes and 1 edge')
})

test('a node whose id no URL can hold has its blame too', async () => {
  const db = await graphOf()
  await db.transaction((tx) => tx.addNode({ id: '..', properties: { name: 'parent' } }))
  const { graph, inspector } = await explore(db)
  await (await graph('Graph of 1 node')).press('ArrowRight')
  await says(inspector, /name\s+parent\s+desk · (just now|\d+ minutes? ago)/)
})

test('the page says when the server is gone, and keeps what it shows', async () => {
  const server = await served(await graphOf(PEOPLE))
  const { page, graph } = await visit(server, await server.createToken({ name: 'tester', role: 'read' }))
  await graph('Graph of 2 nodes and 1 edge')
  await says(page.getByRole('banner'), 'Live')
  await server.close()
  await says(page.getByRole('banner'), 'Reconnecting')
  await graph('Graph of 2 nodes and 1 edge')
})

test("the bundled libraries' licences are shipped with the page", async () => {
  const server = await served(await graphOf())
  const licences = await (await fetch(`${server.url}/explorer/licenses.txt`)).text()
  for (const name of ['@codemirror/view', '@fontsource-variable/inter', 'd3-force', 'force-graph', 'preact']) {
    expect(licences).toMatch(new RegExp(`^${name} [\\d.]+ \\(.+\\)\n\n.*(Copyright|License)`, 'm'))
  }
})
