import fc from 'fast-check'
import { expect, test } from 'vitest'
import { splitScript } from '../../query/cypher/parse/script.ts'
import { FORMS, PEOPLE } from './syntax-forms.js'

const STATEMENTS = [PEOPLE, ...Object.values(FORMS).flatMap((forms) => forms.map(([text]) => text))]

test('a script of statements splits back into them', () => {
  const statements = fc.array(fc.constantFrom(...STATEMENTS.map((text) => text.trim().replace(/;$/, ''))))
  const property = fc.property(statements, fc.constantFrom(';', ";// it's\n", ';/*;"*/;'), (texts, separator) => {
    expect(splitScript(texts.join(separator)).map(({ text }) => text)).toEqual(texts)
  })
  fc.assert(property, { seed: 1 })
})
