import { type FileHandle, open, stat } from 'node:fs/promises'
import { equalBytes } from '../core/bytes.ts'
import { messageOf, WeftError } from '../core/errors.ts'
import { writeWhole } from '../oplog/whole-file.node.ts'
import { BUNDLE_MAGIC, type BundleSource } from './bundle-format.ts'

/** Keeps the file open throughout `work`, so that it reads one file even if another takes its name. */
export async function withBundleFile<T>(path: string, work: (source: BundleSource) => Promise<T>): Promise<T> {
  const refuse = (cause: unknown): never => {
    throw new WeftError('BAD_FILE', `The bundle '${path}' could not be read: ${messageOf(cause)}`, { cause })
  }
  // Before opening, which would wait for ever on a pipe that nobody writes to.
  if (!(await stat(path).catch(refuse)).isFile()) {
    throw new WeftError('BAD_FILE', `'${path}' is not a plain file. A bundle is read twice, so save it to one first.`)
  }
  const handle = await open(path, 'r').catch(refuse)
  try {
    const { size } = await handle.stat().catch(refuse)
    const read = (start: number, length: number) =>
      readAt(handle, start, Math.max(0, Math.min(length, size - start))).catch(refuse)
    return await work({ subject: `The file '${path}'`, sizeBytes: size, read })
  } finally {
    await handle.close()
  }
}

/** Replaces an older bundle, and no other file. After a failure or a crash, the path holds what it held before. */
export async function writeBundleFile(path: string, pieces: AsyncIterable<Uint8Array>): Promise<void> {
  if (!(await isReplaceable(path))) {
    throw new WeftError('ALREADY_EXISTS', `'${path}' exists and is not a bundle. Choose another name, or remove it.`)
  }
  await writeWhole(path, pieces, 0o666).catch((cause) => {
    if (cause instanceof WeftError) throw cause
    const problem = cause.code === 'ENOENT' ? "its folder doesn't exist." : messageOf(cause)
    throw new WeftError('STORAGE_FAILED', `The bundle '${path}' could not be written: ${problem}`, { cause })
  })
}

async function isReplaceable(path: string): Promise<boolean> {
  const found = await stat(path).catch(() => undefined)
  if (!found?.isFile()) return found === undefined
  const start = await withBundleFile(path, (source) => source.read(0, BUNDLE_MAGIC.length))
  return start.length === 0 || equalBytes(start, BUNDLE_MAGIC)
}

async function readAt(handle: FileHandle, start: number, length: number): Promise<Uint8Array> {
  const bytes = new Uint8Array(length)
  for (let at = 0; at < length; ) {
    const { bytesRead } = await handle.read(bytes, at, length - at, start + at)
    if (bytesRead === 0) return bytes.subarray(0, at)
    at += bytesRead
  }
  return bytes
}
