import { decodeTrusted, encode, wireInteger } from '../core/cbor.ts'
import { SnapshotReader } from '../core/snapshot.ts'
import { damaged, type Store, unlessDamaged } from './store.ts'

/** Changes with the layout of anything that `save` writes. Checkpoints of another layout are ignored, and rebuilt. */
const LAYOUT = 3
const MANIFEST = 'checkpoint'
const PAGES = 'page/'
const PAGES_PER_READ = 16

// Two checkpoints can have the same segments but other pages, so each write has a generation of its own.
function pageKey(generation: number, page: number): string {
  return `${PAGES}${generation}/${page}`
}

async function readManifest(store: Store): Promise<number[] | undefined> {
  const stored = await unlessDamaged(store.get(MANIFEST))
  return stored && (decodeTrusted(stored) as number[]).map(Number)
}

/** The newest checkpoint, or undefined if there is none that is whole. It is only a cache of the log. */
export async function readCheckpoint(store: Store, storedSegments: number): Promise<SnapshotReader | undefined> {
  const manifest = await readManifest(store)
  if (!manifest) return undefined
  const [layout, segments, generation, pageCount] = manifest
  // A checkpoint is written after its segments, so here the log has lost its tail.
  if (segments > storedSegments) throw damaged(`it once held ${segments} segments, and now holds ${storedSegments}`)
  if (layout !== LAYOUT) return undefined
  const pages: Uint8Array[] = []
  while (pages.length < pageCount) {
    const keys = Array.from({ length: Math.min(PAGES_PER_READ, pageCount - pages.length) }, (_, i) =>
      pageKey(generation, pages.length + i),
    )
    const values = await unlessDamaged(store.getMany(keys))
    if (!values?.every((value) => value !== undefined)) return undefined
    pages.push(...values)
  }
  return new SnapshotReader(() => pages.shift())
}

/** The manifest goes last, so a crash leaves the older checkpoint in force. */
export async function writeCheckpoint(store: Store, segments: number, pages: Iterable<Uint8Array>): Promise<void> {
  const stale: string[] = []
  for await (const keys of store.keys(PAGES)) stale.push(...keys)
  // The manifest's own is passed over even if its pages are lost, lest a crash leave it pointing to new ones.
  const [, , last = 0] = (await readManifest(store)) ?? []
  const generation =
    1 + stale.reduce((highest, key) => Math.max(highest, Number.parseInt(key.slice(PAGES.length), 10) || 0), last)
  let pageCount = 0
  for (const page of pages) await store.write([[pageKey(generation, pageCount++), page]], false)
  const manifest = encode([LAYOUT, segments, generation, pageCount].map(wireInteger))
  await store.write([[MANIFEST, manifest], ...stale.map((key) => [key, null] as const)], false)
}
