import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { AstBuilder, compile, GherkinClassicTokenMatcher, Parser } from '@cucumber/gherkin'
import { IdGenerator } from '@cucumber/messages'

/** Every scenario under `folder`/features, with each row of an outline's examples as one. */
export function readScenarios(folder) {
  const root = join(folder, 'features')
  const files = readdirSync(root, { recursive: true }).filter((file) => file.endsWith('.feature'))
  return files
    .map((file) => file.replaceAll('\\', '/'))
    .sort((a, b) => a.localeCompare(b, 'en', { numeric: true }))
    .flatMap((file) => scenariosOf(file, readFileSync(join(root, file), 'utf8')))
}

export function scenariosOf(file, text) {
  const newId = IdGenerator.incrementing()
  const document = new Parser(new AstBuilder(newId), new GherkinClassicTokenMatcher()).parse(text)
  return compile(document, file, newId).map(({ name, steps }) => ({
    area: file.split('/').slice(0, -1).join('/'),
    title: `${file.replace(/\.feature$/, '')} ${name}`,
    steps: steps.map(({ text, argument }) => ({
      text,
      docString: argument?.docString?.content,
      table: argument?.dataTable?.rows.map(({ cells }) => cells.map(({ value }) => value)),
    })),
  }))
}

/** The script that makes one of the named graphs. */
export function readGraph(folder, name) {
  return readFileSync(join(folder, 'graphs', name, `${name}.cypher`), 'utf8')
}
