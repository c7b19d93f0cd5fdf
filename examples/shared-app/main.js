import { clone, open } from 'weftdb'

const DATABASE = 'tasks'

// A task waits for every open task that it can reach through AFTER edges.
const TASKS = `
  MATCH (task:Task)
  OPTIONAL MATCH (task)-[:AFTER*]->(other:Task {done: false})
  WITH task, other ORDER BY other.added
  WITH task, collect(DISTINCT other.title) AS waitsFor
  ORDER BY task.added, elementId(task)
  RETURN elementId(task) AS id, task.title AS title, task.done AS done, waitsFor`

const element = (id) => document.getElementById(id)

function showProblem(text) {
  element('problem').textContent = text
  element('problem').hidden = !text
}

async function openReplica() {
  while (true) {
    try {
      return await open(DATABASE, { create: false })
    } catch (error) {
      if (error.code === 'NOT_A_REPLICA') return join()
      if (error.code !== 'LOCKED') throw error
      showProblem('These tasks are open in another tab. This one takes over when that one closes.')
    }
  }
}

function join() {
  const form = element('join')
  form.hidden = false
  return new Promise((resolve) => {
    form.onsubmit = async (event) => {
      event.preventDefault()
      const invite = form.elements.invite.value.trim()
      form.inert = true
      try {
        localStorage.server = invite.split('#')[0]
        resolve(await clone(invite, DATABASE, { name: form.elements.member.value }))
        form.hidden = true
      } catch (error) {
        showProblem(error.message)
      }
      form.inert = false
    }
  })
}

function showBoard(db) {
  const write = (change) => db.transaction(change).catch((error) => showProblem(error.message))
  const form = element('add')
  const { task: title, after } = form.elements

  form.onsubmit = (event) => {
    event.preventDefault()
    const properties = { title: title.value, done: false, added: new Date() }
    const earlier = after.value
    form.reset()
    write((tx) => {
      const id = tx.addNode({ labels: ['Task'], properties })
      if (earlier) tx.addEdge({ type: 'AFTER', from: id, to: earlier })
    })
  }

  // Other people wrote this text, so it goes in as text, and never as HTML.
  const itemFor = ({ id, title, done, waitsFor }) => {
    const item = element('task').content.firstElementChild.cloneNode(true)
    const box = item.querySelector('input')
    box.checked = done
    box.onchange = () => write((tx) => tx.updateNode(id, { done: box.checked }))
    item.querySelector('.title').textContent = title
    item.querySelector('small').textContent = !done && waitsFor.length > 0 ? `Waits for: ${waitsFor.join(', ')}` : ''
    item.querySelector('button').onclick = () => write((tx) => tx.removeNode(id))
    return item
  }

  // The only place that draws: this page's writes and other people's arrive alike.
  db.watch(TASKS, {}, ({ rows }) => {
    element('tasks').replaceChildren(...rows.map(itemFor))
    const chosen = after.value
    const choices = rows.filter(({ done }) => !done)
    const options = choices.map(({ id, title }) => new Option(`after ${title}`, id, false, id === chosen))
    after.replaceChildren(new Option('any time', ''), ...options)
  })
  element('board').hidden = false
}

function keepInStep(db) {
  const link = db.connect(localStorage.server, { maxBackoff: 3000 })
  const showStatus = () => {
    const { status, unsent } = link
    const state = status === 'connecting' ? 'offline' : status
    element('status').className = state
    element('status').textContent = unsent > 0 ? `${state}, ${unsent} to send` : state
    if (status === 'failed') showProblem(link.error.message)
  }
  link.on('status', showStatus)
  link.on('progress', showStatus)
  db.subscribe(showStatus)
  addEventListener('online', () => link.retry())
}

/** The data is in IndexedDB already. This keeps the page's own files too, so that it loads with no network. */
async function keepFiles() {
  const files = performance.getEntriesByType('resource').map(({ name }) => name)
  await (await caches.open('files')).addAll([...new Set([location.pathname, ...files])])
  await navigator.serviceWorker.register('./offline.js')
}

async function start() {
  const db = await openReplica()
  showProblem('')
  showBoard(db)
  keepInStep(db)
  // With no network, the files that were kept before stay.
  if (import.meta.env.PROD) await keepFiles().catch(() => {})
}

start().catch((error) => showProblem(error.message))
