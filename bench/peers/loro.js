import { readFileSync, writeFileSync } from 'node:fs'
import { LoroDoc, LoroMap } from 'loro-crdt'

const roots = new WeakMap()

// Each getMap crosses into WASM and makes a handle, so a careful user keeps one.
function rootOf(doc) {
  if (!roots.has(doc)) roots.set(doc, doc.getMap('graph'))
  return roots.get(doc)
}

/** `layout` is 'nested' for a map per entity, or 'flat' for one map keyed `id.property`. */
export default (layout) => ({
  create: () => new LoroDoc(),
  add(doc, entities) {
    const root = rootOf(doc)
    for (const { id, properties } of entities) {
      const map = layout === 'nested' ? root.setContainer(id, new LoroMap()) : root
      for (const key in properties) map.set(layout === 'nested' ? key : `${id}.${key}`, properties[key])
    }
    doc.commit()
  },
  update(doc, id, key, value) {
    if (layout === 'nested') rootOf(doc).get(id).set(key, value)
    else rootOf(doc).set(`${id}.${key}`, value)
    doc.commit()
  },
  read(doc, ids, key) {
    const root = rootOf(doc)
    return ids.map((id) => (layout === 'nested' ? root.get(id).get(key) : root.get(`${id}.${key}`)))
  },
  clone: (doc) => LoroDoc.fromSnapshot(doc.export({ mode: 'snapshot' })),
  cloneBytes: (doc) => doc.export({ mode: 'snapshot' }),
  heal(a, b) {
    const versions = [a, b].map((doc) => doc.oplogVersion())
    const updates = [a.export({ mode: 'update', from: versions[1] }), b.export({ mode: 'update', from: versions[0] })]
    b.import(updates[0])
    a.import(updates[1])
    return [...versions.map((version) => version.encode()), ...updates].reduce((sum, bytes) => sum + bytes.length, 0)
  },
  save: (doc, path) => writeFileSync(path, doc.export({ mode: 'snapshot' })),
  open: (path) => LoroDoc.fromSnapshot(readFileSync(path)),
})
