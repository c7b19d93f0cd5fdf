import { gunzip } from '#sources'
import { quote } from '../core/arguments.ts'
import { concatBytes } from '../core/bytes.ts'
import { messageOf, WeftError } from '../core/errors.ts'
import { badFile, countLineBreaks, type Source } from './source.ts'

// The one place where bytes become text, for every reader.

export interface Decoding {
  /** A label of the WHATWG Encoding standard. By default the bytes decide. */
  readonly encoding?: string
  /** Told of a guess that the user should know about. */
  note?(message: string): void
}

/** Undefined says that the bytes are not in this encoding. No bytes mean the end. */
type Decoder = (bytes?: Uint8Array) => string | undefined

/** Unpacks gzip, finds the encoding, and drops a byte-order mark. No piece ends between a CR and its LF. */
export async function* textOf(source: Source, decoding: Decoding = {}): AsyncGenerator<string> {
  let line = 1
  let held = ''
  try {
    let [head, chunks] = await peek(source.bytes(), 1024, concatBytes)
    if (head[0] === 0x1f && head[1] === 0x8b) [head, chunks] = await peek(gunzip(chunks), 1024, concatBytes)
    let decode: Decoder | undefined
    const decoded = (bytes?: Uint8Array) => {
      decode ??= decoderFor(source.name, head, decoding)
      const text = decode(bytes)
      if (text !== undefined) return text
      const [valid] = new TextDecoder().decode(bytes).split('\ufffd', 1)
      const remedy = 'Save the file as UTF-8, or name its encoding with --encoding, such as windows-1251 or shift_jis.'
      const problem = `The text is not valid ${decoding.encoding ?? 'UTF-8, or mixes encodings'}.`
      throw badFile(source.name, line + countLineBreaks(valid), `${problem} ${remedy}`)
    }
    for await (const chunk of chunks) {
      const text = held + decoded(chunk)
      held = text.endsWith('\r') ? '\r' : ''
      const piece = held ? text.slice(0, -1) : text
      line += countLineBreaks(piece)
      yield piece
    }
    yield held + decoded()
  } catch (error) {
    if (error instanceof WeftError) throw error
    throw badFile(source.name, 0, `It is damaged or cut short (${messageOf(error)}).`, error)
  }
}

/** At least `length` from the start if there is so much, and all the chunks again. The caller must loop over them. */
async function peek<T extends { length: number }>(
  chunks: AsyncIterable<T>,
  length: number,
  join: (parts: T[]) => T,
): Promise<[T, AsyncIterable<T>]> {
  const iterator = chunks[Symbol.asyncIterator]()
  const parts: T[] = []
  for (let filled = 0; filled < length; ) {
    const next = await iterator.next()
    if (next.done) break
    parts.push(next.value)
    filled += next.value.length
  }
  const head = join(parts)
  return [head, resumed(head, iterator)]
}

/** What was already taken from an iterator, and then the rest of it. */
export async function* resumed<T>(taken: T, iterator: AsyncIterator<T>): AsyncIterable<T> {
  try {
    yield taken
    for (let next = await iterator.next(); !next.done; next = await iterator.next()) yield next.value
  } finally {
    await iterator.return?.()
  }
}

/** All of a small file. */
export async function wholeText(source: Source, decoding: Decoding = {}): Promise<string> {
  let whole = ''
  for await (const text of textOf(source, decoding)) whole += text
  return whole
}

export const SAMPLE_LENGTH = 60_000

/** The start of the text, for telling its format and layout. */
export async function sampleOf(source: Source, decoding: Decoding): Promise<string> {
  let sample = ''
  for await (const text of textOf(source, decoding)) {
    sample += text
    if (sample.length >= SAMPLE_LENGTH) break
  }
  return sample.slice(0, SAMPLE_LENGTH)
}

/** Each line with its own line end, in batches. */
export async function* linesOf(texts: AsyncIterable<string>): AsyncGenerator<string[]> {
  let unfinished = ''
  for await (const text of texts) {
    const lines = text.match(/[^\r\n]*(?:\r\n?|\n|$)/g) as string[]
    lines[0] = unfinished + lines[0]
    if (text !== '') lines.pop()
    unfinished = /[\r\n]/.test(text.slice(-1)) ? '' : (lines.pop() as string)
    yield lines
  }
  if (unfinished !== '') yield [unfinished]
}

const BINARY_FORMATS = [
  ['PK\x03\x04', 'a zip archive or a workbook. Unpack it, or save the sheet as CSV'],
  ['\xd0\xcf\x11\xe0', 'a workbook. Save the sheet as CSV'],
  ['PAR1', 'a Parquet file. Convert it to CSV or JSON Lines'],
  ['ARROW1', 'an Arrow file. Convert it to CSV or JSON Lines'],
  ['SQLite format 3', 'an SQLite database. Export its tables as CSV'],
]

function decoderFor(file: string, head: Uint8Array, { encoding, note }: Decoding): Decoder {
  const start = String.fromCharCode(...head.subarray(0, 200))
  const binary = BINARY_FORMATS.find(([magic]) => start.startsWith(magic) && start.includes('\0'))
  if (binary) throw badFile(file, 0, `This is ${binary[1]}.`)
  const named = markedEncoding(start) ?? encoding ?? /^<\?xml[^>]*encoding=["'](?!utf)([\w-]+)/i.exec(start)?.[1]
  if (named === undefined && /^[^~\r\n]*\0/.test(start))
    throw badFile(file, 0, 'This is not a text file. If it is one, name its encoding with --encoding.')
  if (named === undefined) return guessingDecoder(note)
  let decoder: InstanceType<typeof TextDecoder>
  try {
    decoder = new TextDecoder(named, { fatal: true })
  } catch {
    throw badFile(file, 0, `${quote(named)} is no known encoding. Try utf-8, utf-16le, windows-1252 or shift_jis.`)
  }
  if (decoder.encoding === 'windows-1252') return fromWindows1252
  return (bytes) => attempt(() => decoder.decode(bytes, { stream: bytes !== undefined }))
}

/** By a byte-order mark, or by the zero bytes that ASCII has in UTF-16. */
function markedEncoding(start: string): string | undefined {
  if (start.startsWith('\xef\xbb\xbf')) return 'utf-8'
  if (start.startsWith('\xff\xfe') || /^([^\0]\0){2}/.test(start)) return 'utf-16le'
  return start.startsWith('\xfe\xff') || /^(\0[^\0]){2}/.test(start) ? 'utf-16be' : undefined
}

// How UTF-8 looks when it is read as Windows-1252, and how the code pages of other scripts do.
const NOT_WESTERN = /[Â-Å][\xa0-\xbf]|â€|[\x80-\x9f]|[^\0-\x7f]{5}/

/** UTF-8, or else Windows-1252 if the text then looks like a Western language. */
function guessingDecoder(note: Decoding['note']): Decoder {
  const utf8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true })
  let found: 'utf-8' | 'windows-1252' | undefined
  let held: Uint8Array = new Uint8Array(0)
  return (chunk) => {
    const bytes = chunk && held.length === 0 ? chunk : concatBytes(chunk ? [held, chunk] : [held])
    const whole = bytes.subarray(0, chunk ? startOfLastCharacter(bytes) : bytes.length)
    held = bytes.subarray(whole.length)
    const text = found === 'windows-1252' ? undefined : attempt(() => utf8.decode(whole))
    if (text !== undefined && text.length !== whole.length) found = 'utf-8'
    if (text !== undefined || found === 'utf-8') return text
    found = 'windows-1252'
    note?.('It is not UTF-8, and was read as Windows-1252. If that is wrong, pass --encoding.')
    const western = fromWindows1252(whole)
    return NOT_WESTERN.test(western) ? undefined : western
  }
}

/** Where a UTF-8 sequence starts that may go on in the next chunk, or else the end. */
function startOfLastCharacter(bytes: Uint8Array): number {
  for (let at = bytes.length - 1; at >= bytes.length - 3 && bytes[at] >= 0x80; at--) if (bytes[at] >= 0xc0) return at
  return bytes.length
}

const WINDOWS_1252_FROM_0X80 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ'

/** Some releases of Node decode this as Latin-1, which lacks the euro sign and curly quotes. */
function fromWindows1252(bytes?: Uint8Array): string {
  const text = new TextDecoder('windows-1252').decode(bytes)
  return text.replace(/[\x80-\x9f]/g, (control) => WINDOWS_1252_FROM_0X80[control.charCodeAt(0) - 0x80])
}

function attempt(decode: () => string): string | undefined {
  try {
    return decode()
  } catch {
    return undefined
  }
}
