import { createReadStream, createWriteStream } from 'node:fs'
import { mkdtemp, readdir, realpath, rm, stat } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { isAbsolute, join, relative, resolve, sep } from 'node:path'
import { Readable } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import { createGunzip } from 'node:zlib'
import { quote } from '../core/arguments.ts'
import { compareText } from '../core/bytes.ts'
import { messageOf, WeftError } from '../core/errors.ts'
import { badFile, type Source } from './source.ts'

export { Parser as CsvParser } from 'csv-parse'

export function gunzip(chunks: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
  const inflater = createGunzip({ chunkSize: 64 * 1024 })
  // A failure reaches the reader through the inflater, which the pipeline destroys with it.
  pipeline(Readable.from(chunks), inflater).catch(() => {})
  return inflater
}

/** The file at `path`, or the files under that folder whose names are `wanted`. Messages call it `name`. */
export async function sourcesAt(path: string, name: string, wanted: (name: string) => boolean): Promise<Source[]> {
  try {
    const found = await stat(path)
    if (found.isFile()) return [fileSource(path, name)]
    if (!found.isDirectory()) return [await spool(name, createReadStream(path))]
    const sources: Source[] = []
    const entries = await readdir(path, { withFileTypes: true })
    for (const entry of entries.sort((a, b) => compareText(a.name, b.name))) {
      // A replica's own files may lie beside the data, and so may an editor's lock files.
      if (/^(\.|~\$|weft\.(json|db|key)$|node_modules$|__MACOSX$)/.test(entry.name)) continue
      if (!entry.isDirectory() && !wanted(entry.name)) continue
      for (const source of await sourcesAt(join(path, entry.name), join(name, entry.name), wanted)) sources.push(source)
    }
    return sources
  } catch (error) {
    throw unreadable(name, error)
  }
}

export function fileSource(path: string, name: string): Source {
  return {
    name,
    async *bytes() {
      try {
        yield* createReadStream(path)
      } catch (error) {
        throw unreadable(name, error)
      }
    },
  }
}

/** Copies what can be read only once into a temporary file. */
export async function spool(name: string, chunks: AsyncIterable<Uint8Array | string>): Promise<Source> {
  const folder = await mkdtemp(join(tmpdir(), 'weft-import-'))
  const release = () => rm(folder, { recursive: true, force: true })
  try {
    await pipeline(Readable.from(chunks), createWriteStream(join(folder, 'input')))
  } catch (error) {
    await release()
    throw unreadable(name, error)
  }
  return { ...fileSource(join(folder, 'input'), name), release }
}

/** The file `name` under `folder`. Throws NOT_ALLOWED if `..` or a link leads out of it. */
export async function sourceInside(folder: string, name: string): Promise<Source> {
  const confine = (root: string, path: string) => {
    const steps = relative(root, path)
    if (steps.split(sep)[0] !== '..' && !isAbsolute(steps)) return path
    throw new WeftError('NOT_ALLOWED', `${quote(name)} lies outside the folder that LOAD may read. Put the file in it.`)
  }
  try {
    // Checked before the disk is asked too, so that the answer never tells what exists outside.
    const path = confine(resolve(folder), join(resolve(folder), name))
    return fileSource(confine(await realpath(folder), await realpath(path)), name)
  } catch (error) {
    throw unreadable(name, error)
  }
}

const REASONS: Record<string, string> = {
  ENOENT: 'There is no such file.',
  ENOTDIR: 'There is no such file.',
  EISDIR: 'This is a folder. Name a file in it.',
  EACCES: 'There is no permission to read it.',
}

function unreadable(name: string, error: unknown): WeftError {
  if (error instanceof WeftError) return error
  const reason = REASONS[(error as NodeJS.ErrnoException).code ?? '']
  return badFile(name, 0, reason ?? `It can't be read: ${messageOf(error)}`, error)
}
