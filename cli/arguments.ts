import { type Command, InvalidArgumentError } from 'commander'
import { didYouMean, quote } from '../core/arguments.ts'

// Parsers for the values of options. What they throw is wrong usage.

export function positiveInteger(text: string): number {
  if (/^[1-9]\d{0,14}$/.test(text)) return Number(text)
  throw new InvalidArgumentError('It must be a whole number above 0.')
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
