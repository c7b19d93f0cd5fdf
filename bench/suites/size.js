import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { gzipSync } from 'node:zlib'
import { build } from 'vite'
import { figure } from '../harness.js'

const root = fileURLToPath(new URL('../..', import.meta.url))
const sum = (sizes) => sizes.reduce((a, b) => a + b, 0)

/** Without the packages nested in it, which npm lists by themselves. */
function sizeOf(path) {
  const stats = statSync(path)
  if (!stats.isDirectory()) return stats.size
  return sum(readdirSync(path).map((name) => (name === 'node_modules' ? 0 : sizeOf(join(path, name)))))
}

export default async () => {
  const { packages } = JSON.parse(readFileSync(join(root, 'package-lock.json'), 'utf8'))
  const required = Object.entries(packages)
    .filter(([path, { dev, devOptional }]) => path !== '' && !dev && !devOptional && existsSync(join(root, path)))
    .map(([path]) => join(root, path))
  const { output } = await build({
    root,
    configFile: false,
    logLevel: 'silent',
    build: { write: false, rolldownOptions: { input: 'dist/index.js', preserveEntrySignatures: 'strict' } },
  })
  const code = output.map((chunk) => chunk.code).join('')
  const own = sum(['dist', 'docs'].map((folder) => sizeOf(join(root, folder))))
  const rows = [
    ['The package, installed', figure(own / 1e6, 'MB')],
    [`Its ${required.length} dependencies`, figure(sum(required.map(sizeOf)) / 1e6, 'MB')],
    ['All of `weftdb` in a Vite build, minified', figure(Buffer.byteLength(code) / 1000, 'KB')],
    ['The same, gzipped', figure(gzipSync(code).length / 1000, 'KB')],
  ]
  return [{ title: 'The package', columns: ['What', 'Size'], rows }]
}
