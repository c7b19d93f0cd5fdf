import { quote } from '../../../core/arguments.ts'
import type { EntityKind } from '../../../core/entities.ts'
import { WeftError } from '../../../core/errors.ts'
import { NONE } from '../../../core/key-table.ts'
import type { Graph } from '../../../materialize/graph.ts'
import type { Slot } from '../../../materialize/slots.ts'
import type { Transaction } from '../../../replica/transaction.ts'
import { required, text, texts, values, withDefault } from '../fields.ts'
import { type Call, route } from '../route.ts'
import { named } from '../schemas.ts'
import { entityAt, NOUNS } from './entity-reads.ts'

const NOTE = { message: text("The commit's message.") }
const ID = text('By default one is made up.')
const PROPERTIES = withDefault(values('Its properties.'), {})
const CHANGED = withDefault(values('The properties to write. Null clears one, and the others stay.'), {})
const NODE = { labels: withDefault(texts('Its labels.'), []), properties: PROPERTIES }
const EDGE = {
  type: required(text('Every edge has one type.')),
  from: required(text('It holds the id of the node where the edge starts.')),
  to: required(text('It holds the id of the node where the edge ends.')),
  properties: PROPERTIES,
}

type WriteCall = Omit<Call<typeof NOTE>, 'body'>

function base(verb: 'create' | 'replace' | 'update' | 'delete', kind: EntityKind) {
  const method = ({ create: 'POST', replace: 'PUT', update: 'PATCH', delete: 'DELETE' } as const)[verb]
  const path = verb === 'create' ? `/${kind}s` : `/${kind}s/{id}`
  const answer =
    verb === 'delete' ? { status: 204 } : { status: verb === 'create' ? 201 : 200, gives: named(NOUNS[kind]) }
  return { method, path, id: verb + NOUNS[kind], role: 'write', query: NOTE, ...answer } as const
}

export const WRITE_ROUTES = [
  route({
    ...base('create', 'node'),
    summary: 'Adds a node. Its id must be free.',
    body: { id: ID, ...NODE },
    handle: (call) => create(call, 'node', call.body.id, (tx) => tx.addNode(call.body)),
  }),
  route({
    ...base('replace', 'node'),
    summary: 'Gives the node just these labels and properties, and adds it if need be. Its edges stay.',
    body: { id: text('If given, the same as in the path.'), ...NODE },
    handle: (call) =>
      replace(call, 'node', (tx, properties, slot) => {
        const { name: id, body } = call
        if (slot === NONE) return void tx.addNode({ id, labels: body.labels, properties })
        const labels = () => tx.writer.graph.nodes.labelsOf(slot).names
        for (const label of labels()) if (!body.labels.includes(label)) tx.removeLabel(id, label)
        for (const label of body.labels) if (!labels().includes(label)) tx.addLabel(id, label)
        tx.updateNode(id, properties)
      }),
  }),
  route({
    ...base('update', 'node'),
    summary: "Changes some of a node's properties and labels. It reaches a node in quarantine too.",
    body: { properties: CHANGED, addLabels: texts('Labels to add.'), removeLabels: texts('Labels to remove.') },
    handle: (call) =>
      write(call, 'node', (tx) => {
        const { name: id, body } = call
        for (const label of body.removeLabels ?? []) tx.removeLabel(id, label)
        for (const label of body.addLabels ?? []) tx.addLabel(id, label)
        tx.updateNode(id, body.properties)
        return id
      }),
  }),
  route({
    ...base('delete', 'node'),
    summary: 'Removes a node, with its edges.',
    handle: (call) => remove(call, (tx) => tx.removeNode(call.name)),
  }),
  route({
    ...base('create', 'edge'),
    summary: 'Adds an edge. Its id must be free.',
    body: { id: ID, ...EDGE },
    handle: (call) => create(call, 'edge', call.body.id, (tx) => tx.addEdge(call.body)),
  }),
  route({
    ...base('replace', 'edge'),
    summary: 'Gives the edge this type, these ends and just these properties, and adds it if need be.',
    body: { id: text('If given, the same as in the path.'), ...EDGE },
    handle: (call) =>
      replace(call, 'edge', (tx, properties) => tx.addEdge({ ...call.body, id: call.name, properties })),
  }),
  route({
    ...base('update', 'edge'),
    summary: "Changes some of an edge's properties.",
    body: { properties: CHANGED },
    handle: (call) =>
      write(call, 'edge', (tx) => {
        tx.updateEdge(call.name, call.body.properties)
        return call.name
      }),
  }),
  route({
    ...base('delete', 'edge'),
    summary: 'Removes an edge.',
    handle: (call) => remove(call, (tx) => tx.removeEdge(call.name)),
  }),
]

async function commit<T>({ client, request, reply, query }: WriteCall, change: (tx: Transaction) => T): Promise<T> {
  const { value, commit } = await client.write(`${request.method} ${request.url}`, change, query.message)
  if (commit) reply.headers['weft-commit'] = commit
  return value
}

/** Gives the entity whose id `change` returns, as that commit left it. */
async function write(call: WriteCall, kind: EntityKind, change: (tx: Transaction) => string) {
  const read = (graph: Graph, id: string) => {
    const slot = graph.table(kind).find(id)
    return slot === NONE ? undefined : entityAt(graph, kind, slot)
  }
  const { id, entity } = await commit(call, (tx) => {
    const id = change(tx)
    return { id, entity: read(tx.writer.graph, id) }
  })
  // One that was in quarantine shows only once the commit has been judged.
  return entity ?? read(call.db.kernel.readWhileClosing(), id) ?? { id }
}

async function create(call: WriteCall, kind: EntityKind, id: string | undefined, add: (tx: Transaction) => string) {
  const entity = await write(call, kind, (tx) => {
    if (id === undefined || existingSlot(tx, kind, id) === NONE) return add(tx)
    throw new WeftError('ALREADY_EXISTS', `There is a ${kind} with the id ${quote(id)}. Change it with PUT or PATCH.`)
  })
  call.reply.headers.location = `/${kind}s/${encodeURIComponent(entity.id)}`
  return entity
}

/** `put` gets the body's properties, with a null for each other that the entity has. */
function replace(
  call: WriteCall & { readonly body: { readonly id?: string; readonly properties: object } },
  kind: EntityKind,
  put: (tx: Transaction, properties: Record<string, null>, slot: Slot) => unknown,
) {
  const { name, body } = call
  if (body.id !== undefined && body.id !== name) {
    throw new WeftError(
      'INVALID_ARGUMENT',
      `The path has the id ${quote(name)}, but the body ${quote(body.id)}. An id can't change.`,
    )
  }
  return write(call, kind, (tx) => {
    const slot = existingSlot(tx, kind, name)
    const old = slot === NONE ? [] : [...tx.writer.graph.table(kind).propertiesOf(slot).keys()]
    if (slot === NONE) call.reply.status = 201
    put(tx, { ...Object.fromEntries(old.map((key) => [key, null])), ...body.properties }, slot)
    return name
  })
}

async function remove(call: WriteCall, change: (tx: Transaction) => void): Promise<undefined> {
  await commit(call, change)
  call.reply.send()
}

/** One in quarantine exists too. */
function existingSlot(tx: Transaction, kind: EntityKind, id: string): Slot {
  const table = tx.writer.graph.table(kind)
  const slot = table.ids.findText(id)
  return slot !== NONE && table.exists(slot) ? slot : NONE
}
