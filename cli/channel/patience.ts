import { setTimeout } from 'node:timers/promises'
import type { Host } from '../context.ts'
import { runCommand } from '../program.ts'

const PATIENCE_MS = 5000
const PAUSE_MS = 60

/**
 * What a command does on finding a folder locked: it runs in the holder if that one takes commands, and else tries
 * again for a while, as the holder may be a short command too. It starts afresh each time, holding no lock between
 * tries, so that two commands that each need the other's folder both get through.
 */
export async function whenLocked(
  folder: string,
  argv: readonly string[],
  host: Host,
  untilMs = performance.now() + PATIENCE_MS,
): Promise<number | undefined> {
  const status = host.replica ? undefined : await (await import('./forward.ts')).forward(folder, argv, host)
  if (status !== undefined || performance.now() > untilMs || host.signal.aborted) return status
  await setTimeout(PAUSE_MS * (0.5 + Math.random()))
  return runCommand(argv, { ...host, forward: (...again) => whenLocked(...again, untilMs) })
}
