import { describe, expect, test } from 'vitest'
import { recordsOf } from '../../formats/csv/records.ts'
import { textOf } from '../../formats/decode.ts'
import { failure } from '../support/replicas.ts'
import { imported, inPieces } from './files.ts'

describe('headers', () => {
  test("Gremlin's give ids, labels, ends and types, with the edges first and their columns in any order", async () => {
    const { nodes, edges, db } = await imported({
      'e.csv': 'dist:int,~to,~label,~id,~from\n809,2,route,e1,1\n',
      'n.csv': '~id,~label,code:String,lat:double,hub:Bool\n1,airport;hub,007,2,true\n2,airport,NA,,false\n',
    })
    expect(nodes).toEqual({
      1: { ':': 'airport:hub', code: '007', lat: 2, hub: true },
      2: { ':': 'airport', code: 'NA', hub: false },
    })
    expect(edges).toEqual(['1 route 2 {"dist":809}'])
    expect(db.graph.edges().ids()).toEqual(['e1'])
  })

  test("Neo4j's give id spaces, lists and several labels", async () => {
    const { nodes, edges } = await imported({
      'a.csv': 'id:ID(Person),tags:string[],n:int[],x:IGNORE,:LABEL\n1,a;b,1;2,x,Person;Author\n',
      'b.csv': ':ID(Book),:LABEL\n1,Book\n',
      'c.csv': ':START_ID(Person),:End Id(Book),:TYPE\n1,1,WROTE\n',
    })
    expect(nodes).toEqual({
      'Person:1': { ':': 'Author:Person', id: '1', tags: ['a', 'b'], n: [1, 2] },
      'Book:1': { ':': 'Book' },
    })
    expect(edges).toEqual(['Person:1 WROTE Book:1'])
  })

  test("APOC's put nodes and edges in one table", async () => {
    const table = '"_id","_labels","name","_start","_end","_type"\n"0",":A:B","x",,,\n"1",":A","y",,,\n,,,"0","1","R"\n'
    const { nodes, edges } = await imported({ 'all.csv': table })
    expect([nodes[0], edges]).toEqual([{ ':': 'A:B', name: 'x' }, ['0 R 1']])
  })

  test.each(['source,target', 'from,to', ' Source , TARGET', 'src,dst', 'Person.id,Person.id'])(
    'the plain ends %j are found, and labels and types come from the names of the files',
    async (header) => {
      const { nodes, edges } = await imported({
        'Person_worksFor_Person.csv': `${header}\na,b\n`,
        'Person.csv': 'id\na\nb\n',
      })
      expect([nodes.a, edges]).toEqual([{ ':': 'Person', id: 'a' }, ['a WORKS_FOR b']])
    },
  )

  test('a file whose name says edges is never taken for nodes', async () => {
    const people = { 'P.csv': 'id\n1\n2\n' }
    const table = 'a,b,w\n1,2,5\n'
    const { edges, notes } = await imported({ ...people, 'P_knows_P.csv': table })
    expect([edges, notes]).toEqual([['1 KNOWS 2 {"w":5}'], expect.stringContaining("from 'a' and 'b'")])
    const refusal = failure('BAD_FILE', /--from and --to/)
    await expect(imported({ ...people, 'edges.csv': table })).rejects.toMatchObject(refusal)
    await expect(imported({ 'x.csv': table }, { type: 'KNOWS' })).rejects.toMatchObject(refusal)
  })

  test('options name the columns, also beside a marked id', async () => {
    const { db } = await imported({ 'x.csv': 'mail,n\na,1\nb,2\n' }, { label: 'User', id: 'Mail' })
    const options = { from: 'sender', to: 'receiver', type: 'WROTE' }
    const { nodes, edges } = await imported({ 'y.csv': '~id,receiver,sender\nm1,a,b\n' }, options, db)
    expect([nodes.a, edges]).toEqual([{ ':': 'User', mail: 'a', n: 1 }, ['b WROTE a']])
  })

  test('a column label holds labels, unless each row has its own', async () => {
    const kinds = await imported({ 'nodes.csv': 'id,label\n1,Cat\n2,Dog\n3,Cat\n' })
    const captions = await imported({ 'nodes.csv': 'Id,Label\n1,Ada\n2,Bo\n3,Cy\n' })
    expect([kinds.nodes[1], captions.nodes[1]]).toEqual([
      { ':': 'Cat', id: 1 },
      { ':': '', id: 1, Label: 'Ada' },
    ])
  })

  test.each([
    ['id, name\n1,a\n', { id: 'nmae' }, /no column 'nmae'.*The columns are 'id', 'name'/],
    ['~id,n\n1,a\n', { id: 'n' }, /ids in '~id'/],
    ['~id,age:itn\n1,2\n', {}, /line 1.*'age:itn'.*'int'/],
    ['id,a,a\n1,2,3\n', {}, /Two columns are called 'a'/],
    ['~from,x\n1,2\n', {}, /only one end/],
    ['1,2\n2,3\n', {}, /--header/],
  ])('%j is refused with its cause', async (text, options, message) => {
    await expect(imported({ 't.csv': text }, options)).rejects.toMatchObject(failure('BAD_FILE', message))
  })
})

describe('fields', () => {
  const text = 'p,q\r\n1,\r\n"say ""hi""","C:\\dir\\"\r\n"a\r\nb",""\r\n, é😀 \r\n5" nail,x'
  const expected = [
    { line: 1, fields: ['p', 'q'] },
    { line: 2, fields: ['1', null] },
    { line: 3, fields: ['say "hi"', 'C:\\dir\\'] },
    { line: 4, fields: ['a\r\nb', ''] },
    { line: 6, fields: [null, 'é😀'] },
    { line: 7, fields: ['5" nail', 'x'] },
  ]

  test.each([
    ['UTF-8', 'utf8'],
    ['UTF-16', 'utf16le'],
  ] as const)('follow RFC 4180 in %s, wherever the input is cut', async (_, encoding) => {
    // The decoder joins the first KiB into one piece.
    const start = Buffer.from(`\ufeff${'x'.repeat(1024)}\n`, encoding)
    const bytes = Buffer.from(text, encoding)
    for (let cut = 0; cut <= bytes.length; cut++) {
      const texts = textOf(inPieces(start, bytes.subarray(0, cut), bytes.subarray(cut)))
      const records = []
      for await (const batch of recordsOf(texts, 't', { delimiter: ',', trim: true }, 0)) records.push(...batch)
      expect(records.slice(1), `cut at ${cut}`).toEqual(expected)
    }
  })

  test('"" is an empty string and a bare field is absent, unless the column is numeric', async () => {
    const { nodes } = await imported({ 'T.csv': '~id,s,n\n1,"",""\n2,,\n3,x,4\n' })
    expect(nodes).toEqual({ 1: { ':': 'T', s: '' }, 2: { ':': 'T' }, 3: { ':': 'T', s: 'x', n: 4 } })
  })

  test('a table that quotes nothing is read with quotes: false, as its refusal says', async () => {
    const files = { 'T.tsv': 'id\tname\n1\t"Weird Al" Y.\n' }
    await expect(imported(files)).rejects.toThrow(/--no-quotes/)
    expect((await imported(files, { quotes: false })).nodes[1].name).toBe('"Weird Al" Y.')
  })

  test('a quote that is never closed is reported at its line', async () => {
    await expect(imported({ 'T.csv': 'id,a\n1,x\n2,"y\n3,z\n' })).rejects.toMatchObject(
      failure('BAD_FILE', /T.csv, line 3: A quote/),
    )
  })
})

describe('types', () => {
  async function column(values, options = {}, heading = 'v') {
    const text = `~id;${heading}\n${values.map((value, id) => `${id};${value}\n`).join('')}`
    const { report, nodes, notes } = await imported({ 'T.csv': text }, options)
    return { type: report.files[0].types.v, values: values.map((_, id) => String(nodes[id].v)), notes }
  }

  test.each([
    ['007', '12'],
    ['12345678901234567890', '1'],
    ['NA', 'US'],
    ['12e45678', '1'],
    ['123e45', '1'],
    ['+4412345', '1'],
    ['0.12345678901234567890123', '1'],
    ['9007199254740993', '0.5'],
    ['2025-02-30', '2025-01-01'],
  ])('%s stays as written', async (...values) => {
    expect(await column(values)).toMatchObject({ type: 'string', values })
  })

  test.each([
    [['0', '-3', '9223372036854775807'], 'integer', ['0', '-3', '9223372036854775807']],
    [['false', 'TRUE'], 'boolean', ['false', 'true']],
    [['1e300', '2'], 'float', ['1e+300', '2']],
    [['1,5', '1.234,5'], 'float', ['1.5', '1234.5']],
    [['1,234.5', '2'], 'float', ['1234.5', '2']],
    [['31/01/2025', '03/04/2025'], 'date', ['2025-01-31', '2025-04-03']],
    [['1/31/2025', '03/04/2025'], 'date', ['2025-01-31', '2025-03-04']],
    [['2025-03-04 10:30:15'], 'localdatetime', ['2025-03-04T10:30:15']],
  ])('%j is %s', async (written, type, values) => {
    expect(await column(written)).toMatchObject({ type, values })
  })

  test.each([
    ['03/04/2025', '--date-order', { dateOrder: 'mdy' }, '2025-03-04'],
    ['1,234', '--decimal', { decimal: 'comma' }, '1.234'],
    ['1.234', '--decimal', { decimal: 'comma' }, '1234'],
  ])('%s stays text until %s settles it', async (text, flag, options, value) => {
    expect(await column([text])).toMatchObject({ values: [text], notes: expect.stringContaining(flag) })
    expect((await column([text], options)).values).toEqual([value])
  })

  test('a word among numbers keeps them text, until it is declared to mean no value', async () => {
    expect((await column(['1', 'n/a', '2'])).notes).toMatch(/line 3 has 'n\/a'.*--null/)
    expect(await column(['1', 'n/a'], { null: ['n/a'] })).toMatchObject({ type: 'integer', values: ['1', 'undefined'] })
  })

  test('declared columns follow the conventions that the file shows', async () => {
    const { nodes } = await imported({
      'T.csv': '~id;n:int;x:float;d:date\n1;12.000;1.030;03/04/2025\n2;3;0,5;31/01/2025',
    })
    expect([nodes[1].n, nodes[1].x, String(nodes[1].d)]).toEqual([12_000, 1030, '2025-04-03'])
  })

  test('a declared integer may have a point or an exponent, if no digit is in doubt', async () => {
    expect((await column(['12.0', '2.020E+03'], {}, 'v:int')).values).toEqual(['12', '2020'])
    for (const text of ['12.000', '1.23457E+11', '1.5', '9223372036854775808'])
      await expect(column([text], {}, 'v:int')).rejects.toMatchObject(failure('BAD_FILE', /is not an integer/))
  })

  test('the option columns sets a type or leaves a column out', async () => {
    const { nodes } = await imported({ 'T.csv': '~id,zip,x\n1,10115,y\n' }, { columns: { zip: 'string', x: 'ignore' } })
    expect(nodes[1]).toEqual({ ':': 'T', zip: '10115' })
  })
})
