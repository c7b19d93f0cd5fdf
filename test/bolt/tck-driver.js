import neo4j from 'neo4j-driver'
import { open } from 'weftdb'
import { serve } from 'weftdb/serve'
import { EdgeValue, NodeValue, PathValue } from '../tck/values.js'

/** A server whose graph no scenario has touched. Starting one takes longer than most scenarios do. */
let spare

/** Call it after the last scenario. */
export function stopServing() {
  return spare?.stop()
}

async function startServing() {
  const db = await open(undefined, { integers: 'bigint' })
  const server = await serve(db, { port: 0, bolt: 0 })
  const token = await server.createToken({ name: 'tck', role: 'admin' })
  const driver = neo4j.driver(server.boltUrl, neo4j.auth.basic('neo4j', token), { useBigInt: true })
  return { db, session: driver.session(), answers: new Map(), stop: () => driver.close().then(() => db.close()) }
}

/** A session for the TCK's runner, in which each query goes through `neo4j-driver`. */
export async function openSession() {
  const serving = spare ?? (await startServing())
  spare = undefined
  const { db, session, answers } = serving
  let hasProcedures = false
  return {
    async run(text, params = new Map()) {
      if (params.size > 0 || hasProcedures) return ask(session, text, params)
      // The runner reads the whole graph around each query. At the same commit, Bolt's earlier answer will do.
      const key = `${db.heads} ${text}`
      if (!answers.has(key)) answers.set(key, await ask(session, text, params))
      return answers.get(key)
    },
    defineProcedure(name, signature, rowsFor) {
      hasProcedures = true
      const named = (row) => Object.fromEntries(Object.keys(signature.outputs).map((output, i) => [output, row[i]]))
      db.defineProcedure(name, signature, (...args) => rowsFor(args).map(named))
    },
    async close() {
      if (hasProcedures || db.heads[0] !== db.id) await serving.stop()
      else spare = serving
    },
  }
}

async function ask(session, text, params) {
  const result = session.run(text, toDriver(params))
  try {
    const [{ records }, columns] = await Promise.all([result, result.keys()])
    return { columns, rows: records.map((record) => columns.map((column) => fromDriver(record.get(column)))) }
  } catch (error) {
    throw Object.assign(new Error(error.message), error.diagnosticRecord?.weft)
  }
}

function toDriver(value) {
  if (value instanceof Map) return Object.fromEntries(toDriver([...value]))
  return Array.isArray(value) ? value.map(toDriver) : value
}

function fromDriver(value) {
  if (typeof value !== 'object' || value === null) return value
  if (Array.isArray(value)) return value.map(fromDriver)
  if (neo4j.isNode(value)) return new NodeValue(value.labels, fromDriver(value.properties), value.elementId)
  if (neo4j.isRelationship(value)) return new EdgeValue(value.type, fromDriver(value.properties), value.elementId)
  if (neo4j.isPath(value)) {
    const steps = value.segments.map(({ start, relationship, end }) => ({
      edge: fromDriver(relationship),
      forward: relationship.startNodeElementId === start.elementId,
      node: fromDriver(end),
    }))
    return new PathValue(fromDriver(value.start), steps)
  }
  if (neo4j.isDuration(value)) return durationText(value)
  if (Object.getPrototypeOf(value) !== Object.prototype) return instantText(value)
  return new Map(Object.entries(value).map(([key, item]) => [key, fromDriver(item)]))
}

// The driver spells temporal values in its own way, so the TCK's spelling is built from their fields.

const abs = (n) => (n < 0n ? -n : n)
const padded = (n, digits = 2) => String(n).padStart(digits, '0')

function instantText({ year, month, day, hour, minute, second, nanosecond, timeZoneOffsetSeconds, timeZoneId }) {
  const sign = year < 0n ? '-' : year > 9999n ? '+' : ''
  const date = year === undefined ? [] : [`${sign}${padded(abs(year), 4)}-${padded(month)}-${padded(day)}`]
  if (hour === undefined) return date[0]
  const fraction = nanosecond ? `.${padded(nanosecond, 9).replace(/(000)+$/, '')}` : ''
  const time = `${padded(hour)}:${padded(minute)}${second || nanosecond ? `:${padded(second)}` : ''}${fraction}`
  return [...date, time].join('T') + offsetText(timeZoneOffsetSeconds) + (timeZoneId ? `[${timeZoneId}]` : '')
}

function offsetText(offset) {
  if (offset === undefined || offset === 0n) return offset === undefined ? '' : 'Z'
  const [hours, minutes, seconds] = [abs(offset) / 3600n, (abs(offset) / 60n) % 60n, abs(offset) % 60n]
  return `${offset < 0n ? '-' : '+'}${padded(hours)}:${padded(minutes)}${seconds ? `:${padded(seconds)}` : ''}`
}

function durationText({ months, days, seconds, nanoseconds }) {
  const [second, minute, hour] = [1n, 60n, 3600n].map((unit) => unit * 10n ** 9n)
  const nanos = BigInt(seconds) * second + BigInt(nanoseconds)
  const part = (amount, unit) => (amount ? `${amount}${unit}` : '')
  const rest = nanos % minute
  const decimal = `${abs(rest) / second}.${padded(abs(rest) % second, 9)}`.replace(/\.?0*$/, '')
  const date = part(months / 12n, 'Y') + part(months % 12n, 'M') + part(days, 'D')
  const time =
    part(nanos / hour, 'H') + part((nanos % hour) / minute, 'M') + (rest ? `${rest < 0n ? '-' : ''}${decimal}S` : '')
  return time || !date ? `P${date}T${time || '0S'}` : `P${date}`
}
