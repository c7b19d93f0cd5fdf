// Compiles into an empty dist/, so that a file that was removed from the source is not shipped.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { rmSync } from 'node:fs'
import { buildCommand } from './build-command.js'
import { buildExplorer } from './build-explorer.js'

rmSync('dist', { recursive: true, force: true })
const compiler = spawn('tsc -p tsconfig.build.json', { shell: true, stdio: 'inherit' })
const [[status]] = await Promise.all([once(compiler, 'exit'), buildExplorer('dist/serve/explorer')])
if (status !== 0) process.exit(1)
await buildCommand('dist/cli')
