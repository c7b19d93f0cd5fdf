import { isDeepStrictEqual } from 'node:util'
import { observe, sideEffects } from './side-effects.js'
import { parseValue, textOf } from './values.js'

const PHASES = { 'compile time': ['compile'], runtime: ['run'], 'any time': ['compile', 'run'] }

/** Each step gets the scenario's state, its own text, table or doc string, and what its pattern captured. */
const STEPS = [
  [/^(?:an empty|any) graph$/, () => {}],
  [/^the (\S+) graph$/, ({ session, graphNamed }, _, name) => session.run(graphNamed(name))],
  [/^having executed:$/, ({ session }, { docString }) => session.run(docString)],
  [/^parameters are:$/, setParameters],
  [/^there exists a procedure ([\w.]+)\((.*)\) :: \((.*)\) ?:$/, defineProcedure],
  [/^executing (control )?query:$/, execute],
  [
    /^the result should be empty$/,
    (state) =>
      compare(
        'rows',
        [],
        resultOf(state).rows.map((row) => textOf(row)),
      ),
  ],
  [/^the result should be(?:, in (any )?(order))?( \(ignoring element order for lists\))?:$/, checkResult],
  [/^no side effects$/, (state) => compare('side effects', {}, state.effects)],
  [/^the side effects should be:$/, checkSideEffects],
  [/^an? (\w+) should be raised at (compile time|runtime|any time): (\S+)$/, checkError],
]

/** Gives undefined if the scenario passes, and otherwise what went wrong. `graphNamed` gives a graph's script. */
export async function runScenario({ steps }, openSession, graphNamed) {
  const state = { session: await openSession(), graphNamed, params: new Map() }
  try {
    for (const step of steps) {
      const [pattern, run] = STEPS.find(([pattern]) => pattern.test(step.text)) ?? []
      if (!run) throw new Error(`The runner doesn't know the step: ${step.text}`)
      await run(state, step, ...pattern.exec(step.text).slice(1))
    }
    if (state.error) throw state.error
    return undefined
  } catch (error) {
    return `${state.query ?? ''}\n${error.message}`.trim()
  } finally {
    await state.session.close()
  }
}

function setParameters(state, { table }) {
  state.params = new Map(table.map(([name, value]) => [name, parseValue(value)]))
}

/** The table maps arguments to the rows that the procedure yields for them. */
function defineProcedure({ session }, { table }, name, inputText, outputText) {
  const fieldsOf = (text) => Object.fromEntries(text ? text.split(', ').map((field) => field.split(' :: ')) : [])
  const [inputs, outputs] = [inputText, outputText].map(fieldsOf)
  const rows = table.slice(1).map((row) => row.map(parseValue))
  const arity = Object.keys(inputs).length
  session.defineProcedure(name, { inputs, outputs }, (args) =>
    rows.filter((row) => textOf(row.slice(0, arity)) === textOf(args)).map((row) => row.slice(arity)),
  )
}

async function execute(state, { docString }, control) {
  const { session } = state
  const before = await observe(session)
  state.query = docString
  try {
    state.result = await session.run(docString, state.params)
  } catch (error) {
    if (control) throw error
    state.error = error
  }
  if (!control) state.effects = sideEffects(before, await observe(session))
}

function resultOf({ error, result }) {
  if (error) throw new Error(`Expected a result, but got ${describeError(error)}: ${error.message}`)
  return result
}

function checkResult(state, { table: [header, ...cells] }, anyRowOrder, order, anyListOrder) {
  const { columns, rows } = resultOf(state)
  compare('columns', header, columns)
  const texts = (list) => {
    const lines = list.map((row) => row.map((value) => textOf(value, Boolean(anyListOrder))).join(' | '))
    return order && !anyRowOrder ? lines : lines.sort()
  }
  compare('rows', texts(cells.map((row) => row.map(parseValue))), texts(rows))
}

function checkSideEffects(state, { table }) {
  const counts = table.map(([metric, count]) => [metric, Number(count)]).filter(([, count]) => count > 0)
  compare('side effects', Object.fromEntries(counts), state.effects)
}

function checkError(state, _, type, phase, detail) {
  const { error } = state
  const expected = `${type} ${detail} at ${phase}`
  if (!error) throw new Error(`Expected ${expected}, but the query succeeded.`)
  if (error.type !== type || (detail !== '*' && error.detail !== detail) || !PHASES[phase].includes(error.phase)) {
    throw new Error(`Expected ${expected}, but got ${describeError(error)}: ${error.message}`)
  }
  compare('side effects after the error', {}, state.effects)
  state.error = undefined
}

function describeError({ type, detail, phase, code, name }) {
  return type ? `${type} ${detail} in the phase '${phase}'` : (code ?? name)
}

function compare(subject, expected, actual) {
  if (isDeepStrictEqual(expected, actual)) return
  const show = (value) =>
    Array.isArray(value) ? value.map((line) => `\n  ${line}`).join('') : ` ${JSON.stringify(value)}`
  throw new Error(`Expected the ${subject}:${show(expected) || ' none'}\nbut got:${show(actual) || ' none'}`)
}
