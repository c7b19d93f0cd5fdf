import type { IncomingMessage } from 'node:http'
import { quote } from '../../core/arguments.ts'
import { WeftError } from '../../core/errors.ts'
import { isMap, type Value, type ValueMap } from '../../core/values.ts'
import { JsonParser } from '../../formats/json/parser.ts'
import { reserve } from '../../query/values/budget.ts'

/** Reads a JSON object as it arrives, so that a large one never holds the thread for long. No body is an empty object. */
export async function readBody(request: IncomingMessage, limitBytes: number): Promise<ValueMap> {
  const { 'content-length': length, 'content-encoding': encoding = 'identity' } = request.headers
  if (Number(length) > limitBytes) throw tooLarge(limitBytes)
  if (encoding !== 'identity') {
    throw new WeftError('UNSUPPORTED', `The body has the encoding ${quote(encoding)}. Send it uncompressed.`)
  }
  const values: Value[] = []
  const parser = new JsonParser({ streams: () => false, take: (value) => values.push(value), oversized })
  const decoder = new TextDecoder('utf-8', { fatal: true })
  let sizeBytes = 0
  try {
    await forEachChunk(request, (chunk) => {
      sizeBytes += chunk.length
      if (sizeBytes > limitBytes) throw tooLarge(limitBytes)
      // Three bytes can be a whole map, so the limit on bytes doesn't bound the memory.
      reserve(0, 'The body')
      parser.write(decoder.decode(chunk, { stream: true }))
    })
    parser.write(decoder.decode())
    parser.end()
  } catch (cause) {
    if (cause instanceof WeftError && cause.code !== 'BAD_FILE') throw cause
    throw new WeftError('INVALID_ARGUMENT', cause instanceof WeftError ? cause.message : 'The body must be in UTF-8.')
  }
  if (sizeBytes === 0) return new Map()
  const body = values.length === 1 ? values[0] : null
  if (isMap(body)) return body
  throw new WeftError('INVALID_ARGUMENT', 'The body must be one JSON object.')
}

/** Unlike `for await`, a throw leaves the socket open for the answer. */
function forEachChunk(request: IncomingMessage, take: (chunk: Buffer) => void): Promise<void> {
  return new Promise((resolve, reject) => {
    const onData = (chunk: Buffer) => {
      try {
        take(chunk)
      } catch (error) {
        request.off('data', onData)
        reject(error)
      }
      // Node reads many chunks from a fast sender in one turn.
      if (chunk.length < request.readableHighWaterMark) return
      request.pause()
      setImmediate(() => request.resume())
    }
    request.on('data', onData).on('end', resolve)
    request.on('error', () => reject(new WeftError('ABORTED', 'The client hung up before the end of its request.')))
  })
}

function oversized(text: string): never {
  const remedy = 'Send it as a string, or as a float with an exponent.'
  throw new WeftError('INVALID_VALUE', `The number ${quote(text)} doesn't fit in 64 bits. ${remedy}`)
}

function tooLarge(limitBytes: number): WeftError {
  const problem = `The body is over the server's limit of ${limitBytes} bytes (bodyBytes).`
  return new WeftError('LIMIT_EXCEEDED', `${problem} Split the work into several requests.`)
}
