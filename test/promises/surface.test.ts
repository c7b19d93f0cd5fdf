// What a released program may rely on. A line may be added to a snapshot (`npx vitest run test/promises -u`),
// and a type may be widened, but nothing may go.
import { fileURLToPath } from 'node:url'
import { Command } from 'commander'
import { expect, test } from 'vitest'
import { CATALOG } from '../../cli/catalog.ts'
import { open } from '../../index.ts'
import { serve } from '../../serve/index.ts'
import { declarationsUnder, exportsOf } from './declarations.js'

const ENTRY_POINTS = { weftdb: 'index', 'weftdb/formats': 'formats/index', 'weftdb/serve': 'serve/index' }
const typesOf = (entry) => fileURLToPath(new URL(`../../dist/${entry}.d.ts`, import.meta.url))
const matchSnapshot = (lines, name) => expect(`${lines.join('\n')}\n`).toMatchFileSnapshot(`surface/${name}.txt`)

test('the exported names are those that were promised', async () => {
  const lines = []
  for (const [name, entry] of Object.entries(ENTRY_POINTS)) {
    const values = await import(name)
    lines.push(...exportsOf(typesOf(entry)).map((each) => `${name} ${each in values ? 'value' : 'type'} ${each}`))
  }
  await matchSnapshot(lines, 'exports')
})

test('so are their types', async () => {
  const declarations = declarationsUnder(Object.values(ENTRY_POINTS).map(typesOf))
  await matchSnapshot(
    declarations.map((text) => text.trim()),
    'types',
  )
})

test('so are the commands and their flags', async () => {
  const describe = (command, path) => [
    [path, ...command.registeredArguments.map(argumentText)].join(' '),
    ...command.options.map(({ flags, argChoices }) => `${path} ${flags} ${argChoices?.join('|') ?? ''}`.trim()),
    ...command.commands.flatMap((child) => describe(child, `${path} ${child.name()}`)),
  ]
  const argumentText = (argument) => {
    const name = argument.name() + (argument.variadic ? '...' : '')
    return argument.required ? `<${name}>` : `[${name}]`
  }
  const lines = []
  for (const [name, { load }] of Object.values(CATALOG).flatMap(Object.entries)) {
    const command = new Command(name)
    const define = await load()
    define(command, {})
    lines.push(...describe(command, `weft ${name}`))
  }
  await matchSnapshot(lines.sort(), 'commands')
})

test('so are the routes, with their parameters and fields', async () => {
  const db = await open()
  const server = await serve(db, { port: 0 })
  const headers = { authorization: `Bearer ${await server.createToken({ name: 'reader', role: 'read' })}` }
  const { paths, components } = await (await fetch(new URL('/openapi.json', server.url), { headers })).json()
  await db.close()

  const fields = (schema) => Object.keys(schema?.properties ?? {}).join(' ') || schema?.$ref?.split('/').at(-1)
  const json = (part) => fields(part?.content?.['application/json']?.schema)
  const lines = Object.entries(components.schemas).map(([name, schema]) => `${name}: ${fields(schema) ?? ''}`.trim())
  for (const [path, methods] of Object.entries(paths)) {
    for (const [method, { parameters = [], requestBody, responses }] of Object.entries(methods)) {
      const parts = [
        ['parameters', parameters.map(({ name }) => name).join(' ')],
        ['body', json(requestBody)],
        ...Object.entries(responses).map(([status, response]) => [status, json(response) ?? '-']),
      ]
      lines.push(`${method.toUpperCase()} ${path}`)
      for (const [part, names] of parts) if (names && part !== 'default') lines.push(`  ${part}: ${names}`)
    }
  }
  await matchSnapshot(lines, 'routes')
})
