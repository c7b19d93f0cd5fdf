import { execFileSync } from 'node:child_process'
import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

export async function inScratchFolder(work) {
  const folder = await mkdtemp(join(tmpdir(), 'weft-bench-'))
  try {
    return await work(folder)
  } finally {
    await rm(folder, { recursive: true, force: true })
  }
}

/** Runs a script in a process of its own, so that no figure pays for another's heap. Returns the JSON that it prints. */
export function runAlone(url, ...parameters) {
  const command = ['--expose-gc', fileURLToPath(url), ...parameters.map(String)]
  return JSON.parse(execFileSync(process.execPath, command, { encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] }))
}

export function median(figures) {
  return figures.toSorted((a, b) => a - b)[figures.length >> 1]
}

/** Three significant digits, or all before the point. */
export function figure(value, unit = '') {
  const digits = value >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 }
  return `${value.toLocaleString('en-US', digits)} ${unit}`.trim()
}

/** Resolves to the ms that `work` took, and its value. */
export async function timed(work) {
  const startMs = performance.now()
  const value = await work()
  return [performance.now() - startMs, value]
}

/** Needs --expose-gc. The pauses let V8 hand freed pages back. */
export async function settledResidentBytes() {
  for (let i = 0; i < 3; i++) {
    globalThis.gc()
    await new Promise((resolve) => setTimeout(resolve, 100))
  }
  return process.memoryUsage.rss()
}
