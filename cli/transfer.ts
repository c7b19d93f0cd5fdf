import type { SyncProgress } from '../sync/transport.ts'
import type { Context } from './context.ts'

const BAR_CELLS = 24
const REDRAW_MS = 100

/** Runs a sync or a clone, with a progress bar if stderr is a terminal and the work takes a moment. */
export async function withProgress<T>(
  { host: { stderr } }: Context,
  work: (onProgress: (progress: SyncProgress) => void) => Promise<T>,
): Promise<T> {
  let dueMs = performance.now() + REDRAW_MS
  let drawn = false
  try {
    return await work((progress) => {
      if (!stderr.terminal || performance.now() < dueMs) return
      dueMs = performance.now() + REDRAW_MS
      drawn = true
      stderr.write(`\r${progressLine(progress).slice(0, stderr.terminal.columns - 1)}\x1b[K`)
    })
  } finally {
    if (drawn) stderr.write('\r\x1b[K')
  }
}

export function progressLine({ sent, received, remaining, bytesSent, bytesReceived }: SyncProgress): string {
  const done = sent + received
  const filled = Math.floor((BAR_CELLS * done) / Math.max(done + remaining, 1))
  const bar = '#'.repeat(filled).padEnd(BAR_CELLS, '-')
  return `[${bar}] ${done}/${done + remaining} commits, ${sizeText(bytesSent + bytesReceived)}`
}

export function sizeText(sizeBytes: number): string {
  if (sizeBytes < 1000) return `${sizeBytes} B`
  return sizeBytes < 1e6 ? `${(sizeBytes / 1e3).toFixed(1)} kB` : `${(sizeBytes / 1e6).toFixed(1)} MB`
}
