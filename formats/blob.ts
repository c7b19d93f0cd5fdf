import { platform } from '#platform'
import type { Source } from './source.ts'

const CHUNK_BYTES = 64 * 1024

export function blobSource(name: string, blob: Blob): Source {
  return {
    name,
    async *bytes() {
      for (let at = 0; at < blob.size; at += CHUNK_BYTES) {
        yield new Uint8Array(await blob.slice(at, at + CHUNK_BYTES).arrayBuffer())
        // Memory answers at once, so nothing else would get to run until the end.
        await platform.nextTurn()
      }
    },
  }
}

/** Not every browser can loop over a stream. */
export async function* chunksOf(stream: ReadableStream<Uint8Array>): AsyncIterable<Uint8Array> {
  const reader = stream.getReader()
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value
  } finally {
    await reader.cancel().catch(() => {})
  }
}
