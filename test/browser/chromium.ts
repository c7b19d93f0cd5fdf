import { execFileSync, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs'
import { createServer } from 'node:http'
import { extname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { chromium } from 'playwright-core'

export const ROOT = fileURLToPath(new URL('../..', import.meta.url))
const TYPES = { '.html': 'text/html', '.js': 'text/javascript', '.css': 'text/css' }

/** Vite's advice for any file over 500 kB, which docs/browser.md mentions. */
const SIZE_NOTICE = /\[plugin builtin:vite-reporter\]\s+\(!\) Some chunks are larger than.*(\n- .*)*/

export const LAUNCH_OPTIONS = {
  executablePath: process.env.CHROMIUM ?? execFileSync('which', ['chromium'], { encoding: 'utf8' }).trim(),
  args: ['--disable-gpu', '--disable-quic', '--disable-background-networking', '--disable-component-update'],
}

export const launch = () => chromium.launch(LAUNCH_OPTIONS)

/** Builds the app in `folder` against the built package, with no configuration. Returns what went wrong. */
export function buildWithVite(folder) {
  mkdirSync(join(folder, 'node_modules'))
  symlinkSync(ROOT, join(folder, 'node_modules/weftdb'))
  const vite = [join(ROOT, 'node_modules/vite/bin/vite.js'), 'build', '--logLevel', 'warn']
  const env = { ...process.env, NODE_ENV: 'production', NO_COLOR: '1' }
  const { stdout, stderr } = spawnSync(process.execPath, vite, { cwd: folder, env, encoding: 'utf8' })
  return (stdout + stderr).replace(SIZE_NOTICE, '').trim()
}

/** Serves what Vite built in `folder`, and lets nothing be cached on the way. */
export async function host(folder) {
  const server = createServer(({ url }, response) => {
    const file = join(folder, 'dist', url === '/' ? 'index.html' : url)
    try {
      const body = readFileSync(file)
      response.writeHead(200, { 'content-type': TYPES[extname(file)], 'cache-control': 'no-store' }).end(body)
    } catch {
      response.writeHead(404).end()
    }
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  return { url: `http://127.0.0.1:${server.address().port}/`, close: () => server.close().closeAllConnections() }
}
