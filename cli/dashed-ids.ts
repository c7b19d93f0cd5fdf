import type { Command } from 'commander'

// One derived id in 64 starts with a dash, and would be read as an option. No option has its length and a capital.
const DASHED_ID = /^-(?=.+[A-Z])[\w-]{19}(\.\d+)?$/
/** No real argument can hold it. */
const GUARD = '\0'

/** The arguments, with such ids disguised as plain words. */
export function guardIds(argv: readonly string[]): string[] {
  return argv.map((argument) => (DASHED_ID.test(argument) ? GUARD + argument : argument))
}

/** Gives a parsed command its ids back. */
export function unguardIds(command: Command): void {
  command.processedArgs = command.processedArgs.map(unguarded)
  for (const [name, value] of Object.entries(command.opts()))
    if (unguarded(value) !== value) command.setOptionValue(name, unguarded(value))
}

function unguarded(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(unguarded)
  return typeof value === 'string' && value.startsWith(GUARD) ? value.slice(1) : value
}
