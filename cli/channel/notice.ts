import { randomBytes } from 'node:crypto'
import { lstat, mkdtemp, readFile, realpath, rm, rmdir, writeFile } from 'node:fs/promises'
import { connect } from 'node:net'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import type { ClientOptions } from 'ws'

const NOTICE_FILE = 'weft.holder'
// A socket's path can hold only about a hundred bytes, so it can't lie in the replica's folder.
const MAX_TEMPORARY_PATH = 70

/**
 * Says how to reach the process that holds a folder. Only its owner can read the file, or enter the socket's folder.
 * The secret is for Windows, where a pipe has no such folder.
 */
export interface Notice {
  /** The real path of the replica. A copy of the folder has the file too, and no holder. */
  readonly folder: string
  readonly socket: string
  readonly secret: string
}

const isWindows = process.platform === 'win32'

/** The caller holds the folder's lock, so any notice there is left from a process that was killed. */
export async function prepareNotice(path: string): Promise<Notice> {
  const stale = await readNotice(path)
  if (stale) await removeNotice(stale)
  const folder = await realpath(path)
  const secret = randomBytes(32).toString('hex')
  if (isWindows) return { folder, secret, socket: `\\\\.\\pipe\\weft-${randomBytes(16).toString('hex')}` }
  const temporary = Buffer.byteLength(tmpdir()) > MAX_TEMPORARY_PATH ? '/tmp' : tmpdir()
  return { folder, secret, socket: join(await mkdtemp(join(temporary, 'weft-holder-')), 'socket') }
}

export async function postNotice(notice: Notice): Promise<void> {
  const file = join(notice.folder, NOTICE_FILE)
  await rm(file, { force: true })
  await writeFile(file, `${JSON.stringify(notice)}\n`, { mode: 0o600, flag: 'wx' })
}

export async function removeNotice({ folder, socket }: Notice): Promise<void> {
  await rm(join(folder, NOTICE_FILE), { force: true })
  if (
    isWindows ||
    !(await lstat(socket).then(
      (found) => found.isSocket(),
      () => true,
    ))
  )
    return
  await rm(socket, { force: true })
  await rmdir(dirname(socket)).catch(() => {})
}

/** Undefined unless this user's own process has posted a notice for this very folder. It may have died since. */
export async function readNotice(path: string): Promise<Notice | undefined> {
  try {
    const file = join(path, NOTICE_FILE)
    const notice: Notice = JSON.parse(await readFile(file, 'utf8'))
    if (notice.folder !== (await realpath(path))) return undefined
    if (isWindows) return notice
    // Else another user could pose as the holder, and be handed our commands and input.
    const owners = await Promise.all([file, dirname(notice.socket)].map((owned) => lstat(owned)))
    return owners.every(({ uid }) => uid === process.geteuid?.()) ? notice : undefined
  } catch {
    return undefined
  }
}

/** The options with which a WebSocket reaches the holder. */
export function reaching({ socket, secret }: Notice): ClientOptions {
  return { createConnection: () => connect(socket), headers: { authorization: secret } } as ClientOptions
}
