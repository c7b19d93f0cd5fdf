import { clone, open } from 'weftdb'

export default () => ({
  /** With a path, on disk. */
  create: (path) => open(path),
  add: (db, entities) =>
    db.transaction((tx) => {
      for (const { id, properties } of entities) tx.addNode({ id, labels: ['Item'], properties })
    }),
  update: (db, id, key, value) => db.transaction((tx) => tx.updateNode(id, { [key]: value })),
  read: (db, ids, key) => ids.map((id) => db.graph.node(id).properties[key]),
  clone: (db) => clone(db),
  cloneBytes: (db) => db.bundle(),
  sendsDeflated: true,
  async heal(a, b) {
    const { bytesSent, bytesReceived } = await a.sync(b)
    return bytesSent + bytesReceived
  },
  save: (db) => db.close(),
  open: (path) => open(path),
  close: (db) => db.close(),
})
