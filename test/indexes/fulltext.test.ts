import { expect, test } from 'vitest'
import { open } from '../../index.ts'
import { ANALYZERS } from '../../materialize/indexes/fulltext/analyzers.ts'
import { stem } from '../../materialize/indexes/fulltext/stem.ts'

const TEXTS = {
  a: { title: 'The quick brown fox', body: 'jumps over the dog' },
  b: { title: 'Quick, quick!', body: ['brown', 'bread'] },
  c: { title: 'A fox that is brown', body: 42 },
  d: { title: 'Wi-Fi at the Café', body: 'ratio 1:2 foxes' },
}

async function searcher(analyzer = 'standard-no-stop-words') {
  const db = await open()
  await db.transaction((tx) => {
    for (const [id, properties] of Object.entries(TEXTS))
      tx.addNode({ id, labels: id < 'c' ? ['A', 'B'] : ['B'], properties })
  })
  const config = `OPTIONS {indexConfig: {\`fulltext.analyzer\`: '${analyzer}'}}`
  await db.query(`CREATE FULLTEXT INDEX texts FOR (n:A|B) ON EACH [n.title, n.body] ${config}`)
  const text =
    "CALL db.index.fulltext.queryNodes('texts', $query, $options) YIELD node, score RETURN id(node) AS id, score"
  const hits = async (query: string, options = {}) => (await db.query(text, { query, options })).rows
  return { hits, ids: async (query: string, options = {}) => (await hits(query, options)).map(({ id }) => id).join('') }
}

const { hits, ids } = await searcher()

test.each([
  ['FOX', 'ac'],
  ['dog bread', 'ab'],
  ['dog OR bread', 'ab'],
  ['quick AND fox', 'a'],
  ['quick && dog', 'a'],
  ['+brown -quick', 'c'],
  ['brown NOT fox', 'b'],
  ['brown AND NOT (dog || bread)', 'c'],
  ['NOT fox', ''],
  ['*:* !fox', 'bd'],
  ['body:brown', 'b'],
  ['title:(dog bread fox)', 'ac'],
  ['"brown fox"', 'a'],
  ['"quick fox"', ''],
  ['"quick fox"~1', 'a'],
  ['"fox brown"~1', ''],
  ['"fox brown"~2', 'ac'],
  ['"quick quick"~9', 'b'],
  ['"brown bread"', ''],
  ['Fox*', 'acd'],
  ['br??d', 'b'],
  ['*u*k', 'ab'],
  ['fox\\*', 'ac'],
  ['qiuck~1', 'ab'],
  ['fix~1', 'acd'],
  ['foxs~', 'acd'],
  ['quack~0', ''],
  ['body:[bread TO dog}', 'b'],
  ['body:{over TO *]', 'ad'],
  ['wi-fi', 'd'],
  ['cafe\u0301', 'd'],
  ['1\\:2', 'd'],
  ['fox AND ,', 'ac'],
  ['dog - bread', 'ab'],
  ['42', ''],
  ['', ''],
])('the query %j finds %j', async (query, expected) => {
  expect([...(await ids(query))].sort().join('')).toBe(expected)
})

test('scores are BM25', async () => {
  // Two of the four titles have the word, and the titles have 16 words in all.
  const bm25 = (frequency: number, length: number) =>
    (Math.log(1 + 2.5 / 2.5) * frequency) / (frequency + 1.2 * (0.25 + (0.75 * length) / 4))
  expect(await hits('quick')).toEqual([
    { id: 'b', score: expect.closeTo(bm25(2, 2), 12) },
    { id: 'a', score: expect.closeTo(bm25(1, 4), 12) },
  ])
})

test('boosts reorder, ties go by id, and skip and limit page', async () => {
  expect([await ids('dog^9 bread'), await ids('dog bread^9')]).toEqual(['ab', 'ba'])
  expect([await ids('*:*'), await ids('*:*', { skip: 1, limit: 2 })]).toEqual(['abcd', 'bc'])
})

test.each([
  ['(fox', /lacks a '\)'/],
  ['fox)', /no '\('/],
  ['"fox', /needs a word/],
  ['fox AND', /needs a word/],
  ['OR fox', /nothing before OR/],
  ['titel:fox', /Did you mean 'title'/],
  ['/f.x/', /regular expressions/],
  ['('.repeat(5000), /nesting/],
])('a malformed query is refused with the reason (%#)', async (query, message) => {
  await expect(hits(query)).rejects.toThrow(message)
})

test('the English analyzer stems, and a phrase keeps the gap of a stop word', async () => {
  const english = await searcher('english')
  expect(await english.ids('body:fox')).toBe('d')
  expect(await english.ids('"jumping over a dog"')).toBe('a')
  expect(await english.ids('"over dog" the')).toBe('')
})

test('a relationship is searched like a node', async () => {
  const db = await open()
  await db.script(
    "CREATE ()-[:T {note: 'late flight'}]->(); CREATE FULLTEXT INDEX notes FOR ()-[r:T]-() ON EACH [r.note]",
  )
  const { rows } = await db.query("CALL db.index.fulltext.queryRelationships('notes', 'flight')")
  expect(rows).toMatchObject([{ relationship: { type: 'T' } }])
})

test.each([
  ['standard-no-stop-words', ['the', 'café', "isn't", '1,000.5', 'a_b', '東', '京']],
  ['standard-folding', [undefined, 'cafe', "isn't", '1,000.5', 'a_b', '東', '京']],
  ['simple', ['the', 'café', 'isn', 't', 'a', 'b東京']],
  ['whitespace', ['The', 'Café', "isn't", '1,000.5,', 'a_b東京.']],
  ['keyword', ["The Café isn't 1,000.5, a_b東京."]],
])('the analyzer %s', (name, terms) => {
  expect(ANALYZERS.get(name)?.terms("The Café isn't 1,000.5, a_b東京.")).toEqual(terms)
})

test("stems follow Porter's rules", () => {
  const examples = `caresses:caress ponies:poni cats:cat feed:feed plastered:plaster bled:bled motoring:motor sing:sing
    sized:size hopping:hop falling:fall hissing:hiss filing:file happy:happi sky:sky generalizations:gener
    oscillators:oscil adoption:adopt replacement:replac probate:probat rate:rate cease:ceas controll:control roll:roll`
  for (const [word, expected] of examples.split(/\s+/).map((pair) => pair.split(':'))) expect(stem(word)).toBe(expected)
})
