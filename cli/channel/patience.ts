import { readdir } from 'node:fs/promises'
import { join } from 'node:path'
import { setTimeout } from 'node:timers/promises'
import { LEVEL_FOLDER } from '../../oplog/folder.node.ts'
import type { Host } from '../context.ts'
import { runCommand } from '../program.ts'

/** How long to wait for any one holder. */
const PATIENCE_MS = 5000
const PAUSE_MS = 60

interface Wait {
  readonly tenure: string | undefined
  readonly untilMs: number
}

/**
 * What a command does on finding a folder locked: it runs in the holder if that one takes commands, and else tries
 * again for a while, as the holder may be a short command too. It starts afresh each time, holding no lock between
 * tries, so that two commands that each need the other's folder both get through.
 */
export async function whenLocked(
  folder: string,
  argv: readonly string[],
  host: Host,
  earlier?: Wait,
): Promise<number | undefined> {
  const status = host.replica ? undefined : await (await import('./forward.ts')).forward(folder, argv, host)
  if (status !== undefined || host.signal.aborted) return status
  const tenure = await tenureOf(folder)
  const wait = earlier && earlier.tenure === tenure ? earlier : { tenure, untilMs: performance.now() + PATIENCE_MS }
  if (performance.now() > wait.untilMs) return undefined
  await setTimeout(PAUSE_MS * (0.5 + Math.random()))
  return runCommand(argv, { ...host, forward: (...again) => whenLocked(...again, wait) })
}

/** Changes when the folder changes hands, as LevelDB starts a new manifest at each open. A queue that moves is no hang. */
async function tenureOf(folder: string): Promise<string | undefined> {
  const names = await readdir(join(folder, LEVEL_FOLDER)).catch(() => [])
  return names.find((name) => name.startsWith('MANIFEST-'))
}
