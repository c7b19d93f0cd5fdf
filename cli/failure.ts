import { messageOf, WeftError } from '../core/errors.ts'

/** Only a bug of ours gets a stack, which its report will need. */
export function describeFailure(error: unknown): string {
  const expected = error instanceof WeftError || !(error instanceof Error) || 'syscall' in error
  return expected ? messageOf(error) : `This is a bug in Weft. ${error.stack}`
}
