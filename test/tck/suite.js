import { readGraph, readScenarios } from './scenarios.js'
import { runScenario } from './steps.js'

/** Where Weft differs on purpose: a property may hold a list of maps. */
const EXCEPTION = /^clauses\/set\/Set1 \[10\] /

/** Runs the scenarios whose titles hold `filter`. Each outcome has a `failure` if it failed. */
export async function runSuite(folder, openSession, filter = '') {
  const outcomes = []
  for (const scenario of readScenarios(folder)) {
    const { area, title } = scenario
    if (!title.toLowerCase().includes(filter.toLowerCase())) continue
    const failure = await runScenario(scenario, openSession, (name) => readGraph(folder, name))
    outcomes.push({ area, title, failure, excepted: EXCEPTION.test(title) })
  }
  return outcomes
}

/** The failures, and then a table by area. */
export function report(outcomes) {
  const failures = outcomes
    .filter(({ failure }) => failure)
    .map(({ title, failure, excepted }) =>
      excepted ? `DIFFERS BY DESIGN ${title}\n` : `FAILED ${title}\n${failure.replace(/^/gm, '    ')}\n`,
    )
  const line = (area, ...counts) => area.padEnd(36) + counts.map((count) => String(count).padStart(10)).join('')
  const tally = (area, group) => {
    const failed = group.filter(({ failure }) => failure).length
    return line(area, group.length, group.length - failed, failed)
  }
  const areas = [...new Set(outcomes.map(({ area }) => area))]
  const rows = areas.map((name) =>
    tally(
      name,
      outcomes.filter(({ area }) => area === name),
    ),
  )
  return [...failures, line('Area', 'Scenarios', 'Passed', 'Failed'), ...rows, tally('Total', outcomes)].join('\n')
}
