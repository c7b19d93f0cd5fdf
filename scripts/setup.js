// Does what a fresh clone still needs, so that each npm script works by itself.
import { execSync } from 'node:child_process'
import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

const root = fileURLToPath(new URL('..', import.meta.url))

function run(command, folder) {
  // To stderr, since stdout belongs to the script that follows.
  execSync(command, { cwd: folder, stdio: ['ignore', 2, 2] })
}

function install(folder) {
  const { dependencies, devDependencies } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'))
  const names = Object.keys({ ...dependencies, ...devDependencies })
  if (names.every((name) => existsSync(join(folder, 'node_modules', name)))) return
  // No dependency needs its install script, and skipping them keeps `prepare` from running this file again.
  run('npm ci --global=false --prefix . --include=dev --ignore-scripts --no-audit --no-fund', folder)
}

install(root)
if (process.argv.includes('--bench')) install(join(root, 'bench', 'peers'))
run('npm run --silent build', root)
