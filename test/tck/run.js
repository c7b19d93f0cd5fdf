import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { openSession } from './embedded-driver.js'
import { report, runSuite } from './suite.js'

const USAGE = `Usage: npm run tck -- DIR [FILTER]

DIR is the folder tck of github.com/opencypher/openCypher, which holds features/ and graphs/.
FILTER keeps the scenarios whose path or name holds it, such as clauses/match or 'Match1 [3]'.`

const [folder, filter, ...extra] = process.argv.slice(2)
if (!folder || extra.length > 0 || !existsSync(join(folder, 'features'))) {
  console.error(USAGE)
  process.exit(2)
}

const outcomes = await runSuite(folder, openSession, filter)
console.log(outcomes.length > 0 ? report(outcomes) : 'No scenario matches.')
if (outcomes.length === 0 || outcomes.some(({ failure, excepted }) => failure && !excepted)) process.exitCode = 1
