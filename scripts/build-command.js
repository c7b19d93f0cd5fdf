import { mkdirSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { build } from 'rolldown'

/** Replaces the compiled command by a bundle of it: Node takes longer to find 300 modules than a query takes to run. */
export async function buildCommand(folder) {
  const { output } = await build({
    input: join(folder, 'main.js'),
    platform: 'node',
    external: (id, importer, resolved) => importer !== undefined && !resolved && /^[a-z@]/.test(id),
    output: { comments: false },
    write: false,
  })
  rmSync(folder, { recursive: true })
  mkdirSync(folder)
  for (const { fileName, code, isEntry } of output)
    writeFileSync(join(folder, fileName), code, { mode: isEntry ? 0o755 : 0o644 })
}
