import { createRequire } from 'node:module'
import { pathToFileURL } from 'node:url'

// By name and not by a relative path, since the command is bundled into another folder.
const load = createRequire(import.meta.url)
const MANIFEST = 'weftdb/package.json'

export function packageVersion(): string {
  return load(MANIFEST).version
}

/** `path` is from the root of this package. */
export function packageFile(path: string): URL {
  return new URL(path, pathToFileURL(load.resolve(MANIFEST)))
}
