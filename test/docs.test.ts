// Runs the examples in the README and in docs/, each page in an empty folder.
import { spawnSync } from 'node:child_process'
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { delimiter, dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { describe, expect, test } from 'vitest'
import { LIMITS } from '../core/limits.ts'
import { open } from '../index.ts'
import { scratchFolder } from './support/replicas.ts'

const root = fileURLToPath(new URL('..', import.meta.url))
const read = (path) => readFileSync(join(root, path), 'utf8')
const pages = [
  'README.md',
  'ARCHITECTURE.md',
  'CONTRIBUTING.md',
  ...readdirSync(join(root, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
]

/** A folder in which `weftdb` and `weft` are installed. */
function userFolder() {
  const folder = scratchFolder()
  const bin = join(folder, 'node_modules', '.bin')
  mkdirSync(bin, { recursive: true })
  symlinkSync(root, join(folder, 'node_modules', 'weftdb'))
  symlinkSync(join(root, 'node_modules', 'neo4j-driver'), join(folder, 'node_modules', 'neo4j-driver'))
  writeFileSync(join(bin, 'weft'), `#!/bin/sh\nexec '${process.execPath}' '${join(root, 'dist/cli/main.js')}' "$@"\n`, {
    mode: 0o755,
  })
  const env = { ...process.env, PATH: bin + delimiter + process.env.PATH, WEFT_DB: undefined }
  return { cwd: folder, env, encoding: 'utf8', timeout: 60_000 }
}

describe.each(pages)('%s', (page) => {
  const text = read(page)
  const blocks = (language) =>
    Array.from(text.matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\`$`, 'gms')), (match) => match[1])

  if (blocks('js').length > 0) {
    test('its JavaScript runs, and gives the values after each =>', () => {
      const options = userFolder()
      const code = blocks('js')
        .join('\n')
        .replace(/^(\s*);?(\S.*?) +\/\/ => (.*)$/gm, '$1expectEqual($2, $3)')
      writeFileSync(
        join(options.cwd, 'page.mjs'),
        `import { deepStrictEqual as expectEqual } from 'node:assert'\n${code}`,
      )
      const { status, stderr } = spawnSync(process.execPath, ['page.mjs'], options)
      expect(status, stderr).toBe(0)
    })
  }

  if (blocks('cypher').length > 0) {
    test('its Cypher runs', async () => {
      const db = await open()
      for (const block of blocks('cypher')) expect((await db.script(block)).length).toBeGreaterThan(0)
    })
  }

  if (blocks('console').length > 0) {
    test('its commands succeed', () => {
      const options = userFolder()
      for (const [, command] of blocks('console')
        .join('')
        .matchAll(/^\$ ((?:.*\\\n)*.*)$/gm)) {
        const { status, stderr } = spawnSync('sh', ['-c', command], options)
        expect(status, `${command}\n${stderr}`).toBe(0)
      }
    })
  }

  test('its links lead to files', () => {
    const links = Array.from(
      text.replace(/^```.*?^```$/gms, '').matchAll(/\]\((?!https?:|#)([^)#\s]+)[^)]*\)/g),
      (match) => match[1],
    )
    expect(links.filter((link) => !existsSync(join(root, dirname(page), link)))).toEqual([])
  })
})

test('the README lists every page', () => {
  expect(pages.slice(1).filter((page) => !read('README.md').includes(`(${page})`))).toEqual([])
})

test('docs/errors.md lists every error code', () => {
  const codes = (text, pattern) => Array.from(text.matchAll(pattern), (match) => match[1]).sort()
  expect(codes(read('docs/errors.md'), /^\| `([A-Z_]+)`/gm)).toEqual(
    codes(read('core/errors.ts'), /^ {2}\| '([A-Z_]+)'/gm),
  )
})

test('docs/limits.md gives every limit', () => {
  const rows = read('docs/limits.md').matchAll(/^\| `(\w+)` \| ([\d,]+) ?(\w*)/gm)
  const units = { '': 1, KiB: 2 ** 10, MiB: 2 ** 20 }
  expect(
    Object.fromEntries(Array.from(rows, ([, name, amount, unit]) => [name, amount.replaceAll(',', '') * units[unit]])),
  ).toEqual(LIMITS)
})
