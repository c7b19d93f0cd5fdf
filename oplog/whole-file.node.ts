import { open, rename, rm, writeFile } from 'node:fs/promises'
import { dirname } from 'node:path'
import { randomBytes, toHex } from '../core/bytes.ts'

/** After a failure or a crash the file is the old one or the new one, never a part. */
export async function writeWhole(
  file: string,
  content: string | AsyncIterable<string | Uint8Array>,
  mode: number,
): Promise<void> {
  const temporary = `${file}.${toHex(randomBytes(4))}.tmp`
  const handle = await open(temporary, 'wx', mode)
  try {
    await writeFile(handle, content)
      .then(() => handle.sync())
      .finally(() => handle.close())
    await rename(temporary, file)
  } catch (error) {
    await rm(temporary, { force: true })
    throw error
  }
  // Windows can't open a folder to flush it.
  if (process.platform === 'win32') return
  const folder = await open(dirname(file), 'r')
  await folder.sync().finally(() => folder.close())
}
