import { fork } from 'node:child_process'
import { figure } from '../harness.js'
import { WORKLOADS } from './workloads.js'

const ENGINES = ['Weft', 'Ladybug', 'Grafeo']
const LOAD_LIMIT_MS = 900_000

/** Each query's time and answers. A run that passes the limit is killed, and the other queries get a new process. */
async function measure(engine, names, { workload, data, size = 0, budgetMs, limitMs }) {
  const results = []
  while (results.length < names.length) {
    const parameters = [engine, workload, data, size, results.length, budgetMs].map(String)
    const child = fork(new URL('measure.js', import.meta.url), parameters)
    let loaded = false
    let timer = setTimeout(() => child.kill('SIGKILL'), LOAD_LIMIT_MS)
    child.on('message', (message) => {
      if (message.kind === 'result') results.push(message)
      if (message.failure) console.error(`${engine} failed at ${names[results.length - 1]}: ${message.failure}`)
      loaded = true
      clearTimeout(timer)
      timer = setTimeout(() => child.kill('SIGKILL'), limitMs)
    })
    await new Promise((resolve) => child.on('close', resolve))
    clearTimeout(timer)
    if (!loaded) throw new Error(`${engine} could not load the workload ${workload}.`)
    if (results.length < names.length) results.push(child.killed ? { overMs: limitMs } : { failure: 'It crashed.' })
  }
  return results
}

/** On each variant that both have answered. */
function agree(a, b) {
  return Boolean(a.answers && b.answers?.slice(0, a.answers.length).every((answer, i) => answer === a.answers[i]))
}

/** One row: Weft's time, each rival's, and the ratio to the best of those that gave Weft's answer. */
function compareRow(name, own, rivals) {
  if (!own.answers) throw new Error(`Weft gave no answer to ${name}.`)
  const agreeing = rivals.filter((rival) => agree(own, rival))
  if (agreeing.length === 0 && rivals.some(({ answers }) => answers)) {
    throw new Error(`No other engine gives Weft's answer to ${name}.`)
  }
  const cellOf = (rival) => {
    if (rival.overMs) return `over ${figure(rival.overMs)}`
    return rival.failure ? 'failed' : agreeing.includes(rival) ? figure(rival.ms) : 'another answer'
  }
  const ratio = agreeing.length > 0 ? own.ms / Math.min(...agreeing.map(({ ms }) => ms)) : undefined
  return { cells: [name, figure(own.ms), ...rivals.map(cellOf)], ratio }
}

/** A table of times in ms. A target of `undefined` is none. */
export async function compare({ title, rowTarget, meanTarget, ...job }) {
  const names = Object.keys(WORKLOADS[job.workload](job.data, job.size).queries)
  const results = []
  for (const engine of ENGINES) results.push(await measure(engine.toLowerCase(), names, job))
  const [own, ...rivals] = results
  const rows = names.map((name, i) => ({
    ...compareRow(
      name,
      own[i],
      rivals.map((rival) => rival[i]),
    ),
    target: rowTarget,
  }))
  const ratios = rows.flatMap(({ ratio }) => ratio ?? [])
  const mean = Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length)
  if (rows.length > 1)
    rows.push({ cells: ['Geometric mean', ...ENGINES.map(() => '')], ratio: mean, target: meanTarget })
  return {
    title: `${title} (ms)`,
    columns: ['Query', ...ENGINES, 'Ratio', 'Target'],
    rows: rows.map(({ cells, ratio, target = '' }) => [...cells, ratio ? figure(ratio) : '', String(target)]),
  }
}
