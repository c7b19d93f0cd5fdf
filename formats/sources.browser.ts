import { WeftError } from '../core/errors.ts'
import { blobSource, chunksOf } from './blob.ts'
import type { Source } from './source.ts'

export { Parser as CsvParser } from 'csv-parse/browser/esm'

export function gunzip(chunks: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
  const iterator = chunks[Symbol.asyncIterator]()
  const packed = new ReadableStream({
    async pull(controller) {
      const { done, value } = await iterator.next()
      if (done) controller.close()
      else controller.enqueue(value)
    },
    async cancel() {
      await iterator.return?.()
    },
  })
  return chunksOf(packed.pipeThrough(new DecompressionStream('gzip')))
}

export async function spool(name: string, chunks: AsyncIterable<Uint8Array | string>): Promise<Source> {
  const parts: BlobPart[] = []
  for await (const chunk of chunks) parts.push(chunk as BlobPart)
  return blobSource(name, new Blob(parts))
}

async function refusePaths(): Promise<never> {
  throw new WeftError('UNSUPPORTED', 'A browser has no paths. Pass a File, or { name, data }.')
}

export { refusePaths as sourceInside, refusePaths as sourcesAt }
