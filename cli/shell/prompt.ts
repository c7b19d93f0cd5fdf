import { createInterface, type Interface } from 'node:readline'
import { Writable } from 'node:stream'
import { WeftError } from '../../core/errors.ts'
import { ScriptSplitter, type ScriptStep } from '../../formats/cypher/splitter.ts'
import { escapeControls } from '../../formats/results/width.ts'
import type { Context } from '../context.ts'
import { describeFailure } from '../failure.ts'
import { counted, describeChanges } from '../statements.ts'
import { complete } from './completion.ts'
import { HISTORY_SIZE, History } from './history.ts'
import { type Interpreter, type Outcome, SHELL_COMMANDS } from './interpreter.ts'

/** The shell on a terminal. */
export class Prompt {
  readonly #history: History
  readonly #editor: Interface
  #splitter = new ScriptSplitter()
  /** The lines of a statement that has no end yet. */
  #pending = ''
  /** Lines that were typed or pasted ahead. */
  readonly #queue: string[] = []
  #editorHistory: string[] = []
  #isClosed = false
  #wake = () => {}
  #running: AbortController | undefined

  constructor(
    private readonly context: Context,
    private readonly interpreter: Interpreter,
  ) {
    this.#history = new History(context)
    this.#editor = createInterface({
      input: context.host.stdin(),
      output: editorOutput(context),
      terminal: true,
      history: [...this.#history.entries],
      historySize: HISTORY_SIZE,
      completer: (line: string) => (this.#running ? [[], line] : complete(line, this.#pending, interpreter.session)),
    })
    this.#editor.on('line', (line) => {
      this.#queue.push(line)
      this.#wake()
    })
    this.#editor.on('close', () => {
      this.#isClosed = true
      this.#wake()
    })
    this.#editor.on('SIGINT', () => this.#interrupt())
    // The editor would keep each line by itself. It hands out its own list here, to be changed in place.
    this.#editor.on('history', (entries: string[]) => {
      this.#editorHistory = entries
    })
  }

  async run(): Promise<void> {
    const { context } = this
    const { db } = this.interpreter.session
    const { nodes, edges } = db.kernel.read()
    const size = `${counted(nodes.count, 'node')} and ${counted(edges.count, 'edge')}`
    context.tell(['bold', 'Weft'], `, on ${size}.\nEnd a statement with ';'. Type :help for help, and :exit to leave.`)
    const stop = () => {
      this.#running?.abort()
      this.#queue.length = 0
      this.#editor.close()
    }
    context.signal.addEventListener('abort', stop)
    try {
      for (let line = await this.#nextLine(); line !== undefined; line = await this.#nextLine()) {
        if (await this.#take(line)) return
      }
      context.tell('')
    } finally {
      context.signal.removeEventListener('abort', stop)
      this.#editor.close()
      if (await this.interpreter.session.close()) context.warn('The open transaction was rolled back.')
    }
  }

  async #nextLine(): Promise<string | undefined> {
    if (this.#queue.length === 0 && !this.#isClosed) {
      this.#showPrompt()
      await new Promise<void>((resolve) => {
        this.#wake = resolve
      })
    }
    return this.#queue.shift()
  }

  #showPrompt(): void {
    const { transaction, options } = this.interpreter.session
    const state = transaction
      ? ' (transaction)'
      : options.at === undefined
        ? ''
        : ` @${escapeControls(String(options.at))}`
    const prompt = `weft${state}> `
    this.#editor.setPrompt(this.#splitter.isPending ? '...> '.padStart(prompt.length) : prompt)
    this.#editor.prompt(true)
  }

  /** Resolves to true if the shell is to end. */
  async #take(line: string): Promise<boolean> {
    const command = /^\s*:(\w+)\s*$/.exec(line)?.[1]
    const isCommand = command !== undefined && Object.hasOwn(SHELL_COMMANDS, command)
    if (this.#splitter.isPending && this.#queue.length === 0 && (isCommand || line === '')) {
      this.context.tell(['dim', "The statement is unfinished. End it with ';', or drop it with Ctrl-C."])
      if (isCommand) return false
    }
    const isBareCommand = !this.#splitter.isPending && /^\s*(exit|quit|help)\s*;?\s*$/i.test(line)
    const steps = this.#splitter.push(`${isBareCommand ? `:${line.trim()}` : line}\n`)
    this.#pending += `${line}\n`
    if (!this.#splitter.isPending) {
      this.#history.add(this.#pending)
      this.#editorHistory.splice(0, Number.POSITIVE_INFINITY, ...this.#history.entries.slice(0, HISTORY_SIZE))
      this.#pending = ''
    }
    for (const step of steps) {
      const outcome = await this.#attempt(step)
      if (outcome?.ends) return true
      if (!outcome) break
    }
    return false
  }

  async #attempt(step: ScriptStep): Promise<Outcome | undefined> {
    const { context } = this
    this.#running = new AbortController()
    // So that the editor draws no prompt among the results if something is typed meanwhile.
    this.#editor.setPrompt('')
    try {
      const outcome = await this.interpreter.take(step, this.#running.signal)
      const summary = outcome.reply ?? summaryOf(outcome)
      if (summary) context.tell(['dim', summary])
      return outcome
    } catch (error) {
      if (error instanceof WeftError && error.code === 'ABORTED') context.tell('Stopped.')
      else context.tell(['red', 'Error: '], describeFailure(error))
      return undefined
    } finally {
      this.#running = undefined
    }
  }

  #interrupt(): void {
    this.#queue.length = 0
    const wasEmpty = this.#editor.line === '' && this.#pending === ''
    this.#splitter = new ScriptSplitter()
    this.#pending = ''
    this.#running?.abort()
    if (this.#running) return
    this.#editor.write('', { ctrl: true, name: 'e' })
    this.context.tell(wasEmpty ? '\nTo leave, type :exit or press Ctrl-D.' : '^C')
    this.#editor.write('', { ctrl: true, name: 'u' })
    this.#showPrompt()
  }
}

function summaryOf({ result, timeMs = 0 }: Outcome): string | undefined {
  if (!result) return undefined
  const time = timeMs < 1000 ? `${timeMs.toFixed(timeMs < 10 ? 1 : 0)} ms` : `${(timeMs / 1000).toFixed(2)} s`
  const rows = result.columns.length > 0 ? counted(result.rows.length, 'row') : ''
  return `${[rows, describeChanges(result)].filter(Boolean).join('. ') || 'Nothing changed'} (${time})`
}

/** The prompt goes to stderr when the results go to a file. */
function editorOutput({ host }: Context): Writable {
  const output = host.stdout.terminal ? host.stdout : host.stderr
  const stream = new Writable({
    write(chunk, _encoding, done) {
      output.write(chunk)
      done()
    },
  })
  return Object.defineProperty(stream, 'columns', { get: () => output.terminal?.columns })
}
