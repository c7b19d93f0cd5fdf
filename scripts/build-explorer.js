// Bundles the explorer and its libraries into a few static files, so that they are no dependencies of the package.
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { build } from 'vite'

const SOURCE = fileURLToPath(new URL('../serve/explorer', import.meta.url))
const FONT = fileURLToPath(new URL('../node_modules/@fontsource-variable/inter', import.meta.url))

/** force-graph writes a <style> as it loads, which the page's CSP forbids. */
const noInjectedStyles = {
  name: 'no-injected-styles',
  transform: {
    filter: { id: /node_modules\/force-graph\// },
    handler: (code) => code.replace(/^styleInject\(\w+\);$/m, ''),
  },
}

/** Adds to `folders` each package of which something is bundled. */
const notePackages = (folders) => ({
  name: 'note-packages',
  renderChunk(_code, { moduleIds }) {
    for (const id of moduleIds) {
      const [folder] = /^[^\0].*\/node_modules\/(@[^/]+\/)?[^/]+/.exec(id.replaceAll('\\', '/')) ?? []
      if (folder) folders.add(folder)
    }
  },
})

function licenceOf(folder) {
  const { name, version, license, author } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'))
  const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry))
  const text = file ? readFileSync(join(folder, file), 'utf8').trim() : `By ${author?.name ?? author}.`
  return `${name} ${version} (${license})\n\n${text}\n`
}

export async function buildExplorer(folder) {
  const outDir = resolve(folder)
  const packages = new Set([FONT])
  await build({
    root: SOURCE,
    base: './',
    configFile: false,
    logLevel: 'warn',
    resolve: { alias: { 'float-tooltip': join(SOURCE, 'graph/no-tooltip.ts') } },
    plugins: [noInjectedStyles, notePackages(packages)],
    worker: { plugins: () => [notePackages(packages)], rolldownOptions: { output: { entryFileNames: '[name].js' } } },
    build: {
      outDir,
      emptyOutDir: false,
      target: 'es2023',
      cssTarget: ['chrome123', 'firefox120', 'safari17.5'],
      modulePreload: false,
      reportCompressedSize: false,
      chunkSizeWarningLimit: 1000,
      rolldownOptions: {
        input: { explorer: join(SOURCE, 'main.tsx') },
        checks: { pluginTimings: false },
        output: {
          entryFileNames: '[name].js',
          assetFileNames: ({ names }) => (names[0].endsWith('.woff2') ? 'inter.woff2' : '[name][extname]'),
          postBanner: '/*! The licences of the libraries in this file are in licenses.txt, beside it. */',
        },
      },
    },
  })
  for (const name of ['index.html', 'icon.svg']) copyFileSync(join(SOURCE, name), join(outDir, name))
  const licences = [...packages].map(licenceOf).sort()
  writeFileSync(join(outDir, 'licenses.txt'), licences.join(`\n${'-'.repeat(80)}\n\n`))
}
