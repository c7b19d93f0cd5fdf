import { execFileSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import { expect, test } from 'vitest'

const file = (name) => fileURLToPath(new URL(`../../examples/inventory/${name}`, import.meta.url))

test('the inventory example prints what its README says', () => {
  const [, promised] = /^```text\n(.*?)^```$/ms.exec(readFileSync(file('README.md'), 'utf8'))
  expect(execFileSync(process.execPath, [file('main.js')], { encoding: 'utf8' })).toBe(promised)
})
