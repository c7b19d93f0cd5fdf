import { Command, CommanderError } from 'commander'
import { WeftError } from '../core/errors.ts'
import { packageVersion } from '../serve/package.ts'
import { CATALOG } from './catalog.ts'
import { Context, type Host } from './context.ts'
import { guardIds, unguardIds } from './dashed-ids.ts'
import { describeFailure } from './failure.ts'

const FAILURE = 1
const WRONG_USAGE = 2
const INTERRUPTED = 130

/** Runs one command line, given without the word `weft`. Resolves to the exit status, and never rejects. */
export async function runCommand(argv: readonly string[], host: Host): Promise<number> {
  const context = new Context(host, runCommand)
  try {
    const guarded = guardIds(argv)
    const program = await programFor(guarded, context)
    if (argv.length === 0) program.outputHelp()
    else await program.parseAsync(guarded, { from: 'user' })
    return 0
  } catch (error) {
    if (!(error instanceof WeftError && error.code === 'LOCKED')) return report(error, context)
    const forwarded = host.forward?.(context.folder, argv, host).catch((failure) => report(failure, context))
    return (await forwarded) ?? report(error, context)
  }
}

async function programFor(argv: readonly string[], context: Context): Promise<Command> {
  const { stdout, stderr } = context.host
  const program: Command = new Command('weft')
    .description('An embedded graph database whose replicas work offline and merge without a server.')
    .option('-d, --db <dir>', "the replica's folder (default: $WEFT_DB, or else the current folder)")
    .option('-V, --version', 'print the version')
    .helpOption('-h, --help', 'show this help')
    .commandsGroup('Help:')
    .helpCommand('help [command]', "Show a command's options, and examples")
    .exitOverride()
    .hook('preAction', (_, command) => unguardIds(command))
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({
      writeOut: (text) => stdout.write(text),
      writeErr: (text) => stderr.write(text),
      getOutHelpWidth: () => stdout.terminal?.columns ?? 100,
      getErrHelpWidth: () => stderr.terminal?.columns ?? 100,
      getOutHasColors: () => false,
      getErrHasColors: () => false,
    })
    .addHelpText('after', examplesText(['weft demo', 'weft init team && weft -d team import people.csv']))
    .on('option:db', (folder: string) => {
      context.chosenFolder = folder
    })
    .on('option:version', () => {
      context.print(packageVersion())
      throw new CommanderError(0, 'commander.version', '')
    })
  const [first, second] = program.parseOptions([...argv]).operands
  if (context.chosenFolder === '') program.error('error: the folder after -d is empty')
  for (const [heading, entries] of Object.entries(CATALOG)) {
    for (const [name, { summary, examples, load }] of Object.entries(entries)) {
      const command = program.command(name).description(summary).helpGroup(heading)
      if (name !== (first === 'help' ? second : first)) continue
      command.showHelpAfterError(`See 'weft ${name} --help'.`).addHelpText('afterAll', examplesText(examples))
      const define = await load()
      define(command, context)
    }
  }
  return program
}

function examplesText(examples: readonly string[]): string {
  return `\n${examples.length === 1 ? 'Example' : 'Examples'}:\n${examples.map((line) => `  ${line}`).join('\n')}`
}

function report(error: unknown, context: Context): number {
  // Commander has already said what is wrong.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : WRONG_USAGE
  context.tell(['red', 'Error: '], describeFailure(error))
  return context.signal.aborted ? INTERRUPTED : FAILURE
}
