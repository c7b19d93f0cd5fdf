import { type Command, InvalidArgumentError } from 'commander'
import { didYouMean, quote } from '../core/arguments.ts'

// Parsers for the values of options. What they throw is wrong usage.

export function positiveInteger(text: string): number {
  if (/^[1-9]\d{0,14}$/.test(text)) return Number(text)
  throw new InvalidArgumentError('It must be a whole number above 0.')
}

const UNITS_MS: Record<string, number> = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 }

/** A length of time, such as `30m` or `7d`. */
export function timeMs(text: string): number {
  const [, count, unit] = /^(\d+(?:\.\d+)?)([smhd])$/.exec(text) ?? []
  if (Number(count) > 0) return Number(count) * UNITS_MS[unit]
  throw new InvalidArgumentError('Give a number above 0, followed by s, m, h or d.')
}

/** For an option that may be given many times. */
export function repeated(text: string, earlier: string[] = []): string[] {
  return [...earlier, text]
}

/** `name=value`, many times. */
export function assignments(text: string, earlier: [string, string][] = []): [string, string][] {
  const at = text.indexOf('=')
  if (at < 1) throw new InvalidArgumentError('It must have the form name=value.')
  return [...earlier, [text.slice(0, at), text.slice(at + 1)]]
}

/** The subcommand that runs when none is named. Commander would take a misspelt one for its argument. */
export function defaultSubcommand(parent: Command, name: string): Command {
  return parent
    .command(name, { isDefault: true })
    .allowExcessArguments()
    .hook('preAction', ({ args: [word] }) => {
      const names = parent.commands.map((command) => command.name())
      if (word !== undefined) parent.error(`error: unknown command ${quote(word)}.${didYouMean(word, names)}`)
    })
}
