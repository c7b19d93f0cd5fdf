// node victim.js SCENARIO FOLDER ROUND: works until it is killed, and prints a line for all that is acknowledged.
import { writeSync } from 'node:fs'
import { SCENARIOS } from './scenarios.js'

const [name, folder, round] = process.argv.slice(2)
// Past any buffer, so that the line is out before the next write begins.
const acknowledge = (text) => writeSync(1, `${text}\n`)

acknowledge('started')
await SCENARIOS[name].work(folder, Number(round), acknowledge)
