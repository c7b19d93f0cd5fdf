import { createHash } from 'node:crypto'
import { readdir, readFile } from 'node:fs/promises'
import type { IncomingMessage } from 'node:http'
import { extname } from 'node:path'
import { quote } from '../../core/arguments.ts'
import { WeftError } from '../../core/errors.ts'
import { packageFile } from '../package.ts'
import type { Reply } from './reply.ts'

const FOLDER = packageFile('dist/serve/explorer/')

const TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.txt': 'text/plain; charset=utf-8',
  '.svg': 'image/svg+xml',
  '.woff2': 'font/woff2',
}

/** The page runs its own files only, and talks to its own server only. */
const POLICY = [
  "default-src 'none'",
  ...['script', 'style', 'font', 'connect', 'worker'].map((kind) => `${kind}-src 'self'`),
  "img-src 'self' data:",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join('; ')

const HEADERS = {
  'content-security-policy': POLICY,
  'cache-control': 'no-cache',
  'referrer-policy': 'no-referrer',
  'cross-origin-opener-policy': 'same-origin',
  'cross-origin-resource-policy': 'same-origin',
}

interface PageFile {
  readonly type: string
  readonly bytes: Uint8Array
  readonly etag: string
}

let files: Promise<Map<string, PageFile>> | undefined

/** Sends one of the explorer's files. The name is looked up in a listing, and never becomes part of a path. */
export async function sendPageFile(name: string, request: IncomingMessage, reply: Reply): Promise<void> {
  files ??= readFiles()
  const file = (await files).get(name)
  if (!file) throw new WeftError('NOT_FOUND', `The explorer has no file ${quote(name)}.`)
  Object.assign(reply.headers, HEADERS, { etag: file.etag })
  if (request.headers['if-none-match'] !== file.etag) return reply.send(file.type, file.bytes)
  reply.status = 304
  reply.send()
}

async function readFiles(): Promise<Map<string, PageFile>> {
  const found = new Map<string, PageFile>()
  // A program that bundles Weft may have left the folder behind.
  for (const name of await readdir(FOLDER).catch(() => [])) {
    const type = TYPES[extname(name)]
    if (!type) continue
    const bytes = await readFile(new URL(name, FOLDER))
    found.set(name, { type, bytes, etag: `"${createHash('sha256').update(bytes).digest('base64url')}"` })
  }
  return found
}
