// Files as people, spreadsheets and Windows save them give the same graph as clean ones.
import { gzipSync } from 'node:zlib'
import { describe, expect, test } from 'vitest'
import { failure } from '../support/replicas.ts'
import { imported } from './files.ts'

const utf16 = (text) => Buffer.from(`\ufeff${text}`, 'utf16le')
const SAVINGS = {
  'a byte-order mark': (text) => `\ufeff${text}`,
  'UTF-16': utf16,
  'big-endian UTF-16': (text) => utf16(text).swap16(),
  'UTF-16 with no mark': (text) => Buffer.from(text, 'utf16le'),
  'Windows-1252': (text) => Buffer.from(text.replaceAll('€', '\x80'), 'latin1'),
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  CR: (text) => text.replaceAll('\n', '\r'),
  'blank lines around': (text) => `\n\n${text}\n\n`,
  gzip: (text) => gzipSync(text),
}

describe.each([
  ['P.csv', 'id,name\n1,Zoë 5€\n'],
  ['P.json', '[\n{"id": 1, "name": "Zoë 5€"}\n]'],
  ['P.jsonl', '{"id": 1, "name": "Zoë 5€"}\n'],
  ['P.dot', 'digraph {\n1 [name="Zoë 5€"] // one\n}'],
  ['P.cypher', "// One\n:begin\nCREATE (:P {name: 'Zoë 5€'});\n:commit\n"],
  [
    'P.graphml',
    '<?xml version="1.0"?>\n<graphml><graph><node id="1"><data key="name">Zoë 5€</data></node></graph></graphml>',
  ],
])('%s', (name, text) => {
  const names = async (files) => Object.values((await imported(files)).nodes).map((node) => node.name)
  test.each(Object.entries(SAVINGS))('with %s', async (_, save) => {
    expect(await names({ [name]: save(text) })).toEqual(['Zoë 5€'])
  })
  test('under a name that says nothing', async () => {
    expect(await names({ 'data.txt': text.replace('// One\n', '') })).toEqual(['Zoë 5€'])
  })
})

test.each([
  ['semicolons and decimal commas', 'id;name;height\n1;Zoë;1,65\n2;Li, Bo;1,8\n'],
  ['bars', 'id|name|height\n1|Zoë|1.65\n2|Li, Bo|1.8'],
  ['tabs', 'id\tname\theight\n1\tZoë\t1.65\n2\tLi, Bo\t1.8\n'],
  ['a sep= line', 'sep=;\nid;name;height\n1;Zoë;1.65\n2;Li, Bo;1.8\n'],
  ['a title', 'Staff, 2025\n\nid,name,height\n1,Zoë,1.65\n2,"Li, Bo",1.8\n'],
  ['a title in a sheet', 'Staff,,\nid,name,height\n1,Zoë,1.65\n2,"Li, Bo",1.8\n'],
  ['a title as wide as the table', 'Staff, March 3, 2025\n\nid,name,height\n1,Zoë,1.65\n2,"Li, Bo",1.8\n'],
  ['a title and a date', 'Staff,,\nDate:,2025-01-01,\n,,\nid,name,height\n1,Zoë,1.65\n2,"Li, Bo",1.8\n'],
  ['Ctrl-Z at the end', 'id,name,height\r\n1,Zoë,1.65\r\n2,"Li, Bo",1.8\r\n\x1a'],
  ['comments', '# Made today, by hand\n# "v2\nid,name,height\n1,Zoë,1.65\n2,"Li, Bo",1.8\n'],
  ['empty rows', 'id,name,height\n\n1,Zoë,1.65\n,,\n  \n2,"Li, Bo",1.8\n,,\n'],
  ['padding', ' ID , name , height\n1 , Zoë , 1.65\n2, "Li, Bo" ,1.8\n'],
  ['a delimiter at the end', 'id,name,height,\n1,Zoë,1.65,\n2,"Li, Bo",1.8,\n'],
  ['all in quotes', '"id","name","height"\n"1","Zoë","1.65"\n"2","Li, Bo","1.8"\n'],
  ['parts joined end to end', 'id,name,height\n1,Zoë,1.65\nid,name,height\n2,"Li, Bo",1.8\n'],
  ['accents apart from their letters', 'id,name,height\n1,Zoe\u0308,1.65\n2,"Li, Bo",1.8\n'],
])('a table with %s', async (_, text) => {
  expect((await imported({ 'Person.csv': text })).nodes).toEqual({
    1: { ':': 'Person', id: 1, name: 'Zoë', height: 1.65 },
    2: { ':': 'Person', id: 2, name: 'Li, Bo', height: 1.8 },
  })
})

test('part files, each with a header, are one table with one type for each column', async () => {
  const { nodes } = await imported({ 'Zip/part-0.csv': 'id,zip\n1,10115\n', 'Zip/part-1.csv': 'id,zip\n2,01234\n' })
  expect(nodes).toEqual({ 1: { ':': 'Zip', id: 1, zip: '10115' }, 2: { ':': 'Zip', id: 2, zip: '01234' } })
})

test('a header in a file of its own is that of the files named like it', async () => {
  const { nodes, edges } = await imported({
    'movies-part1.csv': 'a;Up\n',
    'movies-part2.csv': 'b;Heat\n',
    'movies-header.csv': ':ID;title\n',
    'edges_header.csv': ':START_ID,:END_ID',
    'edges.csv': 'a,b\n',
  })
  expect(nodes).toEqual({ a: { ':': 'movies', title: 'Up' }, b: { ':': 'movies', title: 'Heat' } })
  expect(edges).toEqual(['a RELATED b'])
})

test('with no header, a row that equals the first is a row', async () => {
  const { edges } = await imported({ 'R.csv': '1,2\n1,2\n' }, { header: ['from', 'to'], createNodes: true })
  expect(edges).toEqual(['1 R 2', '1 R 2'])
})

test('a list of edges parted by spaces is not taken for one column', async () => {
  await expect(imported({ 'karate.edgelist': '0 1\n0 2\n' })).rejects.toThrow("--header from,to --delimiter ' '")
})

test('an end that pandas wrote as 1.0 is the node 1, unless there is a node 1.0', async () => {
  const { edges } = await imported({ 'P.csv': 'id\n1\n2\n2.0\n', 'R.csv': 'source,target\n1.0,2.0\n' })
  expect(edges).toEqual(['1 R 2.0'])
})

test("Gephi's file names lose their brackets", async () => {
  const { nodes, edges } = await imported({ 'Cast [Nodes].csv': 'Id\na\n', 'Cast [Edges].csv': 'Source,Target\na,a\n' })
  expect([nodes.a[':'], edges]).toEqual(['Cast', ['a CAST a']])
})

test(`in APOC's table, "" is a property that the row lacks`, async () => {
  const { nodes } = await imported({ 'all.csv': '"_id","_labels","name","title"\n"0",":A","x",""\n"1",":B","","y"\n' })
  expect(nodes).toEqual({ 0: { ':': 'A', name: 'x' }, 1: { ':': 'B', title: 'y' } })
})

test.each([
  ['datetime{timezone:Europe/Oslo}', '2018-05-10T10:30', '2018-05-10T10:30+02:00[Europe/Oslo]'],
  ['datetime{timezone:Europe/Oslo}', '2018-05-10T10:30-04:00', '2018-05-10T10:30-04:00'],
  ['time{timezone:+02:00}', '10:30', '10:30+02:00'],
  ['point{crs:WGS-84}', '"{x: 12.5, y: 55.5}"', "point({x: 12.5, y: 55.5, crs: 'wgs-84'})"],
])('a heading %s completes %s', async (type, field, text) => {
  expect(String((await imported({ 'P.csv': `:ID,at:${type}\na,${field}\n` })).nodes.a.at)).toBe(text)
})

test('headings in another case fill the properties that the label has', async () => {
  const { db } = await imported({ 'P.csv': 'id,name\n1,a\n' })
  expect((await imported({ 'P.csv': 'ID,NAME\n1,a\n' }, {}, db)).report.commits).toEqual([])
})

test('another code page is refused until it is named', async () => {
  const files = { 'P.csv': Buffer.from('id,name\n1,\xcc\xee\xf1\xea\xe2\xe0\n', 'latin1') }
  await expect(imported(files)).rejects.toMatchObject(failure('BAD_FILE', /line 2.*--encoding/))
  expect((await imported(files, { encoding: 'windows-1251' })).nodes[1].name).toBe('Москва')
})

test.each([
  ['', /empty/],
  ['PK\x03\x04\x14\0', /workbook/],
  ['\x7fELF\x02\x01\x01\0\0\0\0\0', /not a text file/],
  [gzipSync('id\n1\n').subarray(0, 14), /cut short/],
])('a file that holds no text is refused: %#', async (data, message) => {
  await expect(imported({ 'P.csv': data })).rejects.toMatchObject(failure('BAD_FILE', message))
})

test.each(['id,n', '~id,n:int'])('a row of totals under %s is pointed out', async (header) => {
  expect((await imported({ 'P.csv': `${header}\na,1\nb,2\nTotal,3\n` })).notes).toMatch(
    /Line 4 looks like a row of totals/,
  )
})
