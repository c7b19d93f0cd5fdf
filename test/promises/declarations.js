// Reads the compiler's .d.ts files, in which each top-level statement starts a line. TypeScript 7 has no API for this.
import { readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'

const DECLARATION = /^(?:export )?(?:declare )?(?:abstract )?(?:class|interface|type|function|const) (\w+)/
const LINK = /^(import|export) (?:type )?(?:\{(.*)\}|\*) from '(\..*)\.ts'/

const modules = new Map()

function moduleAt(path) {
  if (modules.has(path)) return modules.get(path)
  const module = { declared: new Map(), linked: new Map(), exported: new Set() }
  modules.set(path, module)
  const text = readFileSync(path, 'utf8').replace(/^ *(\/\*\*[\s\S]*?\*\/|#private;|private .*)\n/gm, '')
  for (const statement of text.split(/^(?=[a-z])/m)) {
    const name = DECLARATION.exec(statement)?.[1]
    if (name)
      module.declared.set(name, (module.declared.get(name) ?? '') + statement.replace(/^(export )?(declare )?/, ''))
    if (name && statement.startsWith('export')) module.exported.add(name)
    const [, keyword, list, from] = LINK.exec(statement) ?? []
    if (!keyword) continue
    const target = join(dirname(path), `${from}.d.ts`)
    for (const item of list?.split(',').filter((each) => each.trim()) ?? moduleAt(target).exported) {
      const [theirs, ours = theirs] = item
        .trim()
        .replace(/^type /, '')
        .split(' as ')
      module.linked.set(ours, [target, theirs])
      if (keyword === 'export') module.exported.add(ours)
    }
  }
  return module
}

export function exportsOf(path) {
  return [...moduleAt(path).exported].sort()
}

/** Each declaration that the entry points export, and each that those mention, without comments, by name. */
export function declarationsUnder(entryPoints) {
  const found = new Map()
  const visit = (path, name) => {
    const { declared, linked } = moduleAt(path)
    if (linked.has(name)) return visit(...linked.get(name))
    if (!declared.has(name) || found.has(`${name} ${path}`)) return
    const text = declared.get(name)
    found.set(`${name} ${path}`, text)
    // Not strings, nor the names of members and parameters.
    const types = text.replace(/"[^"\n]*"|'[^'\n]*'|(?<=^ +(\w+ )?)\w+(?=\??[:(<])|(?<=[(,] ?)\w+(?=\??:)/gm, '')
    for (const [word] of types.matchAll(/\w+/g)) visit(path, word)
  }
  for (const path of entryPoints) for (const name of exportsOf(path)) visit(path, name)
  return [...found.keys()].sort().map((key) => found.get(key))
}
