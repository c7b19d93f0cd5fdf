import { readFileSync, writeFileSync } from 'node:fs'
import * as Y from 'yjs'

const newDoc = () => new Y.Doc({ gc: false })

/** `layout` is 'nested' for a map per entity, or 'flat' for one map keyed `id.property`. */
export default (layout) => ({
  create: newDoc,
  add(doc, entities) {
    const root = doc.getMap('graph')
    doc.transact(() => {
      for (const { id, properties } of entities) {
        if (layout === 'nested') root.set(id, new Y.Map(Object.entries(properties)))
        else for (const key in properties) root.set(`${id}.${key}`, properties[key])
      }
    })
  },
  update(doc, id, key, value) {
    if (layout === 'nested') doc.getMap('graph').get(id).set(key, value)
    else doc.getMap('graph').set(`${id}.${key}`, value)
  },
  read(doc, ids, key) {
    const root = doc.getMap('graph')
    return ids.map((id) => (layout === 'nested' ? root.get(id).get(key) : root.get(`${id}.${key}`)))
  },
  clone(doc) {
    const copy = newDoc()
    Y.applyUpdateV2(copy, Y.encodeStateAsUpdateV2(doc))
    return copy
  },
  cloneBytes: (doc) => Y.encodeStateAsUpdateV2(doc),
  heal(a, b) {
    const vectors = [a, b].map((doc) => Y.encodeStateVector(doc))
    const updates = [Y.encodeStateAsUpdateV2(a, vectors[1]), Y.encodeStateAsUpdateV2(b, vectors[0])]
    Y.applyUpdateV2(b, updates[0])
    Y.applyUpdateV2(a, updates[1])
    return [...vectors, ...updates].reduce((sum, bytes) => sum + bytes.length, 0)
  },
  save: (doc, path) => writeFileSync(path, Y.encodeStateAsUpdateV2(doc)),
  open(path) {
    const doc = newDoc()
    Y.applyUpdateV2(doc, readFileSync(path))
    return doc
  },
})
