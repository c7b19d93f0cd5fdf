// npm run crash -- [--kills N | --minutes M] [--scenario NAME]. Kills working processes, and checks what they leave.
import { spawn } from 'node:child_process'
import { randomInt } from 'node:crypto'
import { once } from 'node:events'
import { mkdtempSync, rmSync, symlinkSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { fileURLToPath } from 'node:url'
import { parseArgs } from 'node:util'
import { build } from 'rolldown'
import { SCENARIOS } from './scenarios.js'

const LANES = 2
const KILLS_PER_FOLDER = 5
const STUCK_MS = 120_000

const text = { type: 'string' }
const { values } = parseArgs({ options: { kills: text, minutes: text, scenario: text } })
const kills = Number(values.kills ?? (values.minutes ? Number.POSITIVE_INFINITY : 200))
const endMs = performance.now() + Number(values.minutes ?? Number.POSITIVE_INFINITY) * 60_000
const names = Object.keys(SCENARIOS).filter((name) => name === (values.scenario ?? name))
if (!(kills > 0 && endMs > 0 && names.length > 0)) {
  console.error(`Give --kills or --minutes a number, and --scenario one of ${Object.keys(SCENARIOS).join(', ')}.`)
  process.exit(2)
}

// The victim is bundled, or finding its modules would take longer than all else.
const root = mkdtempSync(join(tmpdir(), 'weft-crash-'))
const own = (path) => fileURLToPath(new URL(path, import.meta.url))
symlinkSync(own('../../node_modules'), join(root, 'node_modules'), 'junction')
await build({
  input: own('victim.js'),
  platform: 'node',
  external: ['level', 'cbor-x'],
  output: { dir: join(root, 'victim'), entryFileNames: '[name].mjs', chunkFileNames: '[name]-[hash].mjs' },
})

/**
 * Resolves to what the victim had acknowledged. The kill comes after a random step, by a random share of the time that
 * steps take, so it falls anywhere in the work on a slow machine as on a fast one.
 */
async function runAndKill(name, folder, round) {
  const options = { stdio: ['ignore', 'pipe', 'inherit'], timeout: STUCK_MS }
  const child = spawn(process.execPath, [join(root, 'victim', 'victim.mjs'), name, folder, String(round)], options)
  const ended = once(child, 'close')
  const steps = randomInt(name === 'write' ? 40 : 4)
  const lines = []
  let startMs
  for await (const line of createInterface(child.stdout)) {
    startMs ??= performance.now()
    if (lines.push(line) - 1 !== steps) continue
    if (steps > 0) tally[name].stepMs = (performance.now() - startMs) / steps
    setTimeout(() => child.kill('SIGKILL'), 1.5 * Math.random() * tally[name].stepMs)
  }
  const [status, signal] = await ended
  if (signal !== 'SIGKILL') throw new Error(`The process ended by itself, or was stuck: ${signal ?? status}.`)
  return lines.slice(1)
}

const tally = Object.fromEntries(names.map((name) => [name, { kills: 0, acknowledged: 0, stepMs: 50 }]))
let begun = 0
let folders = 0
let failed = false
const goesOn = () => begun < kills && performance.now() < endMs && !failed

async function lane() {
  while (goesOn()) {
    const name = names[folders++ % names.length]
    const folder = mkdtempSync(join(root, `${name}-`))
    const acknowledged = []
    try {
      await SCENARIOS[name].prepare(folder)
      for (let round = 0; round < KILLS_PER_FOLDER && goesOn(); round++) {
        begun++
        acknowledged.push(...(await runAndKill(name, folder, round)))
        await SCENARIOS[name].check(folder, acknowledged, round)
        tally[name].kills++
      }
      tally[name].acknowledged += acknowledged.length
      rmSync(folder, { recursive: true })
    } catch (error) {
      failed = true
      console.error(error, `\nThe scenario ${name} failed. What the kill left is in ${folder}.`)
    }
  }
}

await Promise.all(Array.from({ length: LANES }, lane))
console.table(tally, ['kills', 'acknowledged'])
if (failed) process.exit(1)
rmSync(root, { recursive: true })
console.log(
  `After each of ${begun} kills, all that was acknowledged was there, no commit in part, and the log verified.`,
)
