import { messageOf, WeftError } from '../core/errors.ts'

/** Only a bug of ours gets a stack, which its report will need. */
export function describeFailure(error: unknown): string {
  const expected = error instanceof WeftError || !(error instanceof Error) || 'syscall' in error
  // The library's remedy names a method.
  return expected
    ? messageOf(error).replace('with db.script.', 'with `weft run`.')
    : `This is a bug in Weft. ${error.stack}`
}
