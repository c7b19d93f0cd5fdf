import { join } from 'node:path'
import { clone } from '../../index.ts'
import { startBundle } from '../../replica/bundle.ts'
import { writeBundleFile } from '../../sync/files.node.ts'
import { scratchFolder } from '../support/replicas.ts'
import { conformance } from '../sync/conformance.ts'

async function fileFrom(db, since = undefined) {
  const file = join(scratchFolder(), 'carried.weft')
  await writeBundleFile(file, (await startBundle(db.kernel, { since })).pieces)
  return file
}

conformance('bundle files', {
  async join(db) {
    const copy = await clone(await fileFrom(db))
    await db.grant(copy.key, 'writer')
    await copy.sync(await fileFrom(db, copy.heads))
    return copy
  },
  async exchange(a, b) {
    await b.sync(await fileFrom(a, b.heads))
    await a.sync(await fileFrom(b, a.heads))
  },
})
