import { sourceInside, spool } from '#sources'
import { checkOptional, checkOptions, invalidArgument, quote } from '../core/arguments.ts'
import { setOwn } from '../core/convert.ts'
import { messageOf, WeftError } from '../core/errors.ts'
import { isList, isMap, type Value } from '../core/values.ts'
import type { Loader, LoadRequest } from '../query/engine.ts'
import type { Replica } from '../replica/replica.ts'
import { chunksOf } from './blob.ts'
import { unguard } from './csv/field.ts'
import { findLayout } from './csv/layout.ts'
import { recordsOf } from './csv/records.ts'
import { headingsOf, tableRecords } from './csv/table.ts'
import { sampleOf, textOf } from './decode.ts'
import { jsonEntries } from './json/values.ts'
import { checkReplica } from './replica-argument.ts'
import { badFile, type Source } from './source.ts'

export interface LoadOptions {
  /** The folder whose files may be read. `file:///a.csv` and `a.csv` both name a file in it. */
  readonly folder?: string
  /** True allows any http or https URL. A list allows these origins, such as `'https://example.org'`. */
  readonly urls?: boolean | readonly string[]
}

/** Lets this replica's `LOAD CSV` and `LOAD JSON` read from a folder, from URLs, or both. By default they read nothing. */
export function allowLoading<S>(db: Replica<S>, options: LoadOptions): void {
  const { kernel } = checkReplica(db, 'allowLoading')
  checkOptions(options, ['folder', 'urls'], 'allowLoading')
  const { folder, urls = false } = options
  checkOptional(folder, 'string', 'The option folder')
  if (typeof urls !== 'boolean' && !(Array.isArray(urls) && urls.every(isWebAddress))) {
    throw invalidArgument('The option urls', "true, false, or a list of origins such as 'https://example.org'", urls)
  }
  const origins = typeof urls === 'boolean' ? undefined : urls.map((url) => new URL(url).origin)
  const openFile = (path: string) => {
    if (folder !== undefined) return sourceInside(folder, path)
    throw new WeftError('NOT_ALLOWED', 'LOAD may read no file here. Give allowLoading a folder.')
  }
  kernel.engine.loader = loaderOf(
    openFile,
    ({ origin }) => origins?.includes(origin) ?? urls === true,
    'Allow it with the option urls of allowLoading.',
  )
}

function isWebAddress(text: string): boolean {
  return /^https?:\/\//i.test(text) && URL.canParse(text)
}

/** `remedy` says how to allow a URL that `mayFetch` refuses. */
export function loaderOf(
  openFile: (path: string) => Promise<Source>,
  mayFetch: (url: URL) => boolean,
  remedy: string,
  signal?: AbortSignal,
): Loader {
  return async function* (request) {
    const address = request.source
    const source = isWebAddress(address)
      ? await download(new URL(address), mayFetch, remedy, signal)
      : await openFile(pathIn(address))
    try {
      yield* request.format === 'csv' ? csvRows(source, request) : jsonRows(source)
    } finally {
      await source.release?.()
    }
  }
}

function pathIn(address: string): string {
  if (/^(?!file:)[a-z]+:\/\//i.test(address)) {
    throw new WeftError(
      'INVALID_ARGUMENT',
      `LOAD can't read ${quote(address)}. It takes a path, or a file, http or https URL.`,
    )
  }
  if (!/^file:/i.test(address)) return address
  const path = address.replace(/^file:(\/\/)?/i, '')
  try {
    return decodeURIComponent(path)
  } catch {
    return path
  }
}

const MOST_REDIRECTS = 10

/** Follows redirects itself, as each must be allowed too. */
async function download(
  first: URL,
  mayFetch: (url: URL) => boolean,
  remedy: string,
  signal?: AbortSignal,
): Promise<Source> {
  let url = first
  for (let redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
    if (!isWebAddress(url.href) || !mayFetch(url))
      throw new WeftError('NOT_ALLOWED', `LOAD may not fetch ${quote(url.href)}. ${remedy}`)
    const response = await fetch(url, { redirect: 'manual', signal }).catch((error) => {
      throw new WeftError(
        'CONNECTION_FAILED',
        `${quote(url.href)} could not be fetched: ${messageOf(error.cause ?? error)}`,
        { cause: error },
      )
    })
    if (response.ok && response.body) return spool(first.href, chunksOf(response.body))
    await response.body?.cancel()
    const next = response.headers.get('location')
    if (next === null || !URL.canParse(next, url))
      throw badFile(url.href, 0, `The server answered ${response.status} ${response.statusText}.`)
    url = new URL(next, url)
  }
  throw badFile(first.href, 0, 'It redirects without end.')
}

/** As in Neo4j, every value is a string, and a bare empty or missing field is null. */
async function* csvRows(source: Source, { headers, delimiter }: LoadRequest): AsyncIterable<unknown> {
  const value = (field: string | null | undefined) => (typeof field === 'string' ? unguard(field) : null)
  if (!headers) {
    for await (const records of recordsOf(textOf(source), source.name, { delimiter, trim: false })) {
      for (const { fields } of records) if (fields.length > 1 || fields[0] !== null) yield fields.map(value)
    }
    return
  }
  const sample = await sampleOf(source, {})
  const layout = findLayout(sample, delimiter === ',' ? {} : { delimiter })
  // Blanks around a value count, unless the header shows that the file is padded.
  const headerText = sample.split(/\r\n?|\n/, layout.headerLine).at(-1) ?? ''
  const isPadded = headerText.split(layout.delimiter).some((heading) => heading !== heading.trim())
  let names: string[] | undefined
  for await (const records of tableRecords(source, layout, {}, { trim: isPadded })) {
    for (const record of records) {
      if (!names) {
        names = headingsOf(record).map((heading) => heading.trim())
        continue
      }
      const row = {}
      for (const [at, name] of names.entries())
        if (name !== '' || record.fields[at]) setOwn(row, name, value(record.fields[at]))
      yield row
    }
  }
}

/** A row for each item of an array, and for each other value at the top of the file. */
async function* jsonRows(source: Source): AsyncIterable<unknown> {
  for await (const entries of jsonEntries(textOf(source), source.name, (path) => path === '')) {
    for (const { value } of entries) yield asParameter(value)
  }
}

/** Unlike `fromValue`, it leaves 2.0 a float. */
function asParameter(value: Value): unknown {
  if (isList(value)) return value.map(asParameter)
  return isMap(value) ? Object.fromEntries(Array.from(value, ([key, item]) => [key, asParameter(item)])) : value
}
