import { readFileSync, writeFileSync } from 'node:fs'
import * as Automerge from '@automerge/automerge'

// A plain string would be text that merges character by character, which costs far more.
const atom = (value) => (typeof value === 'string' ? new Automerge.ImmutableString(value) : value)

function change(holder, edit) {
  holder.doc = Automerge.change(holder.doc, edit)
}

/** Its documents are immutable, so each is kept in a holder. `layout` is 'nested' or 'flat', as for Yjs. */
export default (layout) => ({
  create: () => ({ doc: Automerge.init() }),
  add: (holder, entities) =>
    change(holder, (root) => {
      for (const { id, properties } of entities) {
        const atoms = Object.entries(properties).map(([key, value]) => [key, atom(value)])
        if (layout === 'nested') root[id] = Object.fromEntries(atoms)
        else for (const [key, value] of atoms) root[`${id}.${key}`] = value
      }
    }),
  update: (holder, id, key, value) =>
    change(holder, (root) => {
      if (layout === 'nested') root[id][key] = value
      else root[`${id}.${key}`] = value
    }),
  read: ({ doc }, ids, key) => ids.map((id) => (layout === 'nested' ? doc[id][key] : doc[`${id}.${key}`])),
  clone: ({ doc }) => ({ doc: Automerge.load(Automerge.save(doc)) }),
  cloneBytes: ({ doc }) => Automerge.save(doc),
  heal(...holders) {
    const states = holders.map(() => Automerge.initSyncState())
    let sizeBytes = 0
    for (let from = 0, silent = 0; silent < 2; from = 1 - from) {
      const to = 1 - from
      const [state, message] = Automerge.generateSyncMessage(holders[from].doc, states[from])
      states[from] = state
      silent = message ? 0 : silent + 1
      if (!message) continue
      sizeBytes += message.length
      ;[holders[to].doc, states[to]] = Automerge.receiveSyncMessage(holders[to].doc, states[to], message)
    }
    return sizeBytes
  },
  save: ({ doc }, path) => writeFileSync(path, Automerge.save(doc)),
  open: (path) => ({ doc: Automerge.load(readFileSync(path)) }),
})
