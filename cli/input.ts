import { addAbortSignal } from 'node:stream'
import { fileSource, spool } from '#sources'
import { toUtf8 } from '../core/bytes.ts'
import { WeftError } from '../core/errors.ts'
import { wholeText } from '../formats/decode.ts'
import { STANDARD_INPUT } from '../formats/import/file-name.ts'
import type { Source } from '../formats/source.ts'
import type { Context } from './context.ts'

/** A file that the user named, to be read once. `-` is standard input. */
export function sourceNamed(context: Context, name: string): Source {
  return name === '-' ? { name: STANDARD_INPUT, bytes: () => inputOf(context) } : fileSource(context.path(name), name)
}

/** A small text file, in whichever encoding it was saved. */
export function readText(context: Context, name: string): Promise<string> {
  return wholeText(sourceNamed(context, name))
}

/** Standard input, as a file that can be read again. */
export function spoolInput(context: Context): Promise<Source> {
  return spool(STANDARD_INPUT, inputOf(context))
}

async function* inputOf({ host, signal }: Context): AsyncIterable<Uint8Array> {
  try {
    for await (const chunk of addAbortSignal(signal, host.stdin()))
      yield typeof chunk === 'string' ? toUtf8(chunk) : chunk
  } catch (error) {
    throw signal.aborted ? new WeftError('ABORTED', 'Stopped while reading standard input.') : error
  }
}
