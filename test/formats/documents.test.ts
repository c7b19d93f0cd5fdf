import Graphology from 'graphology'
import { describe, expect, test } from 'vitest'
import { JsonParser } from '../../formats/json/parser.ts'
import { open } from '../../index.ts'
import { failure } from '../support/replicas.ts'
import { imported } from './files.ts'

const lines = (...records) => records.map((record) => JSON.stringify(record)).join('\n')

describe('JSON', () => {
  const graphology = new Graphology()
  graphology.addNode('a', { n: 1 })
  graphology.addNode('b')
  graphology.addEdge('a', 'b', { type: 'R', w: 2 })
  const link = { source: 'a', target: 'b', type: 'R', w: 2 }
  const records = [{ id: 'a', n: 1 }, { id: 'b' }]

  test.each([
    ['node-link', lines({ directed: true, graph: {}, links: [link], nodes: records })],
    ['node-link with edges', lines({ nodes: records, edges: [link] })],
    ['D3 by position', lines({ nodes: records, links: [{ ...link, source: 0, target: 1 }] })],
    ['adjacency', lines({ directed: true, nodes: records, adjacency: [[{ id: 'b', type: 'R', w: 2 }], []] })],
    [
      'undirected adjacency',
      lines({ nodes: records, adjacency: ['b', 'a'].map((id) => [{ id, type: 'R', w: 2 }]), directed: false }),
    ],
    ['the JSON Graph Format', lines({ graph: { nodes: { a: { n: 1 }, b: {} }, edges: [link] } })],
    [
      'arrows.app',
      lines({ nodes: records, relationships: [{ fromId: 'a', toId: 'b', type: 'R', properties: { w: 2 } }] }),
    ],
    [
      'APOC with ids as keys',
      lines({
        nodes: { a: { type: 'node', id: 'a', properties: { n: 1 } }, b: { type: 'node', id: 'b' } },
        rels: { 0: { type: 'relationship', label: 'R', properties: { w: 2 }, start: { id: 'a' }, end: { id: 'b' } } },
      }),
    ],
    ['graphology', lines(graphology.export())],
    ['Cytoscape', lines({ elements: { nodes: records.map((data) => ({ data })), edges: [{ data: link }] } })],
    ["Cytoscape's list", lines([link, ...records].map((data) => ({ data })))],
    [
      'APOC',
      lines(
        { type: 'node', id: 'a', labels: [], properties: { n: 1 } },
        { type: 'node', id: 'b' },
        { type: 'relationship', id: '0', label: 'R', properties: { w: 2 }, start: { id: 'a' }, end: { id: 'b' } },
      ),
    ],
  ])('%s', async (_, text) => {
    const { nodes, edges } = await imported({ 'g.json': text })
    expect([nodes, edges]).toEqual([{ a: { ':': '', n: 1 }, b: { ':': '' } }, ['a R b {"w":2}']])
  })

  test.each([
    ['P.json', lines(records)],
    ['P.json', lines(...records)],
    ['P.jsonl', lines(records)],
    ['P.json', lines({ count: 2, results: records })],
    ['P.json', lines({ links: { next: { href: '/2' } }, data: records })],
    ['P.json', lines({ id: { 0: 'a', 1: 'b' }, n: { 0: 1, 1: null } })],
    ['P.json', lines({ 0: records[0], 1: records[1] })],
    ['P.json', '{"columns":["id","n"],"index":[0,1],"data":[["a",1],["b",null]]}'],
  ])('plain records are rows of a table: %s %s', async (name, text) => {
    expect((await imported({ [name]: text })).nodes).toEqual({
      a: { ':': 'P', id: 'a', n: 1 },
      b: { ':': 'P', id: 'b' },
    })
  })

  test('a document with several lists of records is not taken for one node', async () => {
    await expect(imported({ 'x.json': lines({ people: records, cities: records }) })).rejects.toThrow(/several lists/)
  })

  test('numbers keep their digits and their type, and 1.0 is the id 1', async () => {
    const { db, nodes } = await imported({
      'P.json': '[{"id": 1.0, "i": 9007199254740993, "big": 12345678901234567890, "f": 2.0, "__proto__": {"a": [1]}}]',
    })
    expect(nodes[1]).toMatchObject({ i: 9007199254740993n, big: '12345678901234567890' })
    const { rows } = await db.query('MATCH (p) RETURN p.f IS :: FLOAT AS isFloat, p.__proto__.a AS a')
    expect(rows).toEqual([{ isFloat: true, a: [1] }])
  })

  test("a data frame's index is kept if it does more than count", async () => {
    const { nodes } = await imported({ 'P.json': lines({ id: { 7: 'a' } }) })
    expect(nodes).toEqual({ a: { ':': 'P', id: 'a', index: 7 } })
  })

  const PYTHON = '{"id": -1, "NaN": [NaN,Infinity, -Infinity], "s": "NaN \\"-Infinity \\\\", "t": NaN}'

  test.each(['P.json', 'P.jsonl'])("Python's bare NaN and Infinity are floats in %s", async (name) => {
    const { db, nodes } = await imported({ [name]: PYTHON })
    expect(nodes[-1]).toEqual({ ':': 'P', id: -1, NaN: [NaN, Infinity, -Infinity], s: 'NaN "-Infinity \\', t: NaN })
    expect((await imported({ [name]: PYTHON }, {}, db)).report.commits).toEqual([])
  })

  test('bare floats may be cut anywhere, and other bare words are refused', async () => {
    const read = (...pieces) => {
      const values = []
      const parser = new JsonParser({ streams: () => false, bareFloats: true, take: (value) => values.push(value) })
      for (const piece of pieces) parser.write(piece)
      parser.end()
      return values
    }
    for (let at = 0; at < PYTHON.length; at++) expect(read(PYTHON.slice(0, at), PYTHON.slice(at))).toEqual(read(PYTHON))
    expect(read(...PYTHON)).toEqual(read(PYTHON))
    for (const text of ['[1NaN]', '[NaNa]', '[Inf]', '{NaN: 1}', 'Na'])
      expect(() => read(text)).toThrow(/not valid JSON/)
  })

  test('a U+FEFF inside a string is kept', async () => {
    expect((await imported({ 'P.json': '[{"id": 1, "s": "\ufeffa\\ufeff"}]' })).nodes[1].s).toBe('\ufeffa\ufeff')
  })

  test('a line of our own export that is cut short is one bad row, be it a node or an edge', async () => {
    const node = '{"kind":"node","id":"a","labels":[],"properties":{}}'
    const edge = '{"kind":"edge","id":"e","type":"R","from":"a","to":"a","properties":{}}'
    const text = [node.slice(0, -1), node, edge, edge.slice(0, -1)].join('\n')
    const { report, edges } = await imported({ 'g.jsonl': text }, { skipBadRows: true })
    expect([report.skipped.map(({ line }) => line), edges]).toEqual([[1, 4], ['a R a']])
  })

  test('a broken line of JSON Lines is one bad row, and a broken document is refused at its line', async () => {
    const { report, nodes } = await imported({ 'P.jsonl': '{"id":1}\n{"id":"2\n{"id":3}\n' }, { skipBadRows: true })
    expect([report.skipped.map(({ line }) => line), Object.keys(nodes)]).toEqual([[2], ['1', '3']])
    await expect(imported({ 'P.json': '[\n{"id":1},\n]' })).rejects.toMatchObject(failure('BAD_FILE', /line 3/))
  })
})

describe('GraphML', () => {
  const graphml = (keys, body) => ({ 'g.graphml': `<graphml>${keys}<graph>\n${body}</graph></graphml>` })

  test.each([
    ['label', 'P', 'label'],
    ['labels', ':P', 'label'],
    ['labelV', 'P', 'labelE'],
  ])('labels may be in %s', async (key, value, edgeKey) => {
    const keys = `<key id="a" for="node" attr.name="${key}"/><key id="b" for="edge" attr.name="${edgeKey}"/>`
    const edge = '<edge source="1" target="1"><data key="b">R</data></edge>'
    const { nodes, edges } = await imported(graphml(keys, `${edge}<node id="1"><data key="a">${value}</data></node>`))
    expect([nodes, edges]).toEqual([{ 1: { ':': 'P' } }, ['1 R 1']])
  })

  test('a key may have several types, and a default', async () => {
    const keys = `${['string', 'long'].map((type) => `<key id="v" for="node" attr.name="v" attr.type="${type}"/>`).join('')}
      <key id="c" for="node" attr.name="c" attr.type="double"><default>0.5</default></key>`
    const body = '<node id="1"><data key="v">5</data></node><node id="2"><data key="v">five</data></node>'
    expect((await imported(graphml(keys, body))).nodes).toEqual({
      1: { ':': '', v: 5, c: 0.5 },
      2: { ':': '', v: 'five', c: 0.5 },
    })
  })

  test('a wrong value and a declared entity are refused', async () => {
    const node = (text) => graphml('<key id="v" attr.type="int"/>', `<node id="1"><data key="v">${text}</data></node>`)
    await expect(imported(node('x'))).rejects.toMatchObject(failure('BAD_FILE', /line 2, column 'v': 'x'/))
    const withEntity = { 'g.graphml': `<!DOCTYPE graphml [<!ENTITY e "1">]>${node('&e;')['g.graphml']}` }
    await expect(imported(withEntity)).rejects.toMatchObject(failure('BAD_FILE', /undefined entity/))
  })
})

describe('DOT', () => {
  test('has chains, subgraphs, defaults, ports and three kinds of string', async () => {
    const text = `/* A graph */ strict digraph G {
      rankdir = LR; edge [label=R]
      a:n -> b -> { c; "d d" } [w=1.5]
      subgraph s { node [zip="007"]; e }
      a -> b [w=2]
      a [label="say \\"hi\\"\\n" + "C:\\\\"]; b [label=<<b>B</b>>, pos="1,234"]
    }`
    const { nodes, edges } = await imported({ 'g.dot': text })
    expect(nodes).toEqual({
      a: { ':': '', label: 'say "hi"\nC:\\' },
      b: { ':': '', label: '<b>B</b>', pos: '1,234' },
      c: { ':': '' },
      'd d': { ':': '' },
      e: { ':': '', zip: '007' },
    })
    expect(edges).toEqual(['a R b {"w":2}', 'b R c {"w":1.5}', 'b R d d {"w":1.5}'])
  })

  test.each(['graph {\na -- }', 'graph {\na [x="1] }', 'graph {\na', `graph {\n${'{'.repeat(100)}`])(
    'that is broken is refused at its line: %#',
    async (text) => {
      await expect(imported({ 'g.dot': text })).rejects.toMatchObject(failure('BAD_FILE', /g.dot, line 2/))
    },
  )
})

describe('a Cypher script', () => {
  const [LABEL, ID] = ['`UNIQUE IMPORT LABEL`', '`UNIQUE IMPORT ID`']
  const apoc5 = (label) => `:begin
CREATE RANGE INDEX FOR (n:${label}) ON (n.age);
CREATE CONSTRAINT UNIQUE_IMPORT_NAME FOR (node:${LABEL}) REQUIRE (node.${ID}) IS UNIQUE;
:commit
CALL db.awaitIndexes(300);
:begin
UNWIND [{_id:0, properties:{name:"a;b"}}, {_id:1, properties:{name:"c"}}] AS row
CREATE (n:${LABEL}{${ID}: row._id}) SET n += row.properties SET n:${label};
UNWIND [{start: {_id:0}, end: {_id:1}, properties:{since:2016}}] AS row
MATCH (start:${LABEL}{${ID}: row.start._id})
MATCH (end:${LABEL}{${ID}: row.end._id})
CREATE (start)-[r:KNOWS]->(end) SET r += row.properties;
:commit
MATCH (n:${LABEL})  WITH n LIMIT 20000 REMOVE n:${LABEL} REMOVE n.${ID};
DROP CONSTRAINT UNIQUE_IMPORT_NAME;`
  const apoc4 = `BEGIN
CREATE CONSTRAINT ON (node:${LABEL}) ASSERT (node.${ID}) IS UNIQUE;
COMMIT
SCHEMA AWAIT
CREATE (:P:${LABEL} {name:"a;b", ${ID}:0});
CREATE (:P:${LABEL} {name:"c", ${ID}:1});
MATCH (n1:${LABEL}{${ID}:0}), (n2:${LABEL}{${ID}:1}) CREATE (n1)-[r:KNOWS {since:2016}]->(n2);
MATCH (n:${LABEL})  WITH n LIMIT 20000 REMOVE n:${LABEL} REMOVE n.${ID};
DROP CONSTRAINT ON (node:${LABEL}) ASSERT (node.${ID}) IS UNIQUE;`
  const byHand = `:param year => 2000 + 16
CREATE (:P {name: 'a;b'}), (:P {name: 'c'}); // a comment; with a semicolon
MATCH (a:P), (b:Nothing) SET a.x = 1;
MATCH (a {name: 'a;b'}), (b {name: 'c'}) CREATE (a)-[:KNOWS {since: $year}]->(b);
CREATE CONSTRAINT FOR (p:P) REQUIRE p.name IS UNIQUE`

  test.each([
    ['APOC 5', apoc5('P')],
    ['APOC 4', apoc4],
    ['a person', byHand],
  ])('by %s is one commit, and none the second time', async (_, text) => {
    const { db, report } = await imported({ 's.cypher': text })
    const { rows } = await db.query('MATCH (a)-[r:KNOWS]->(b:P) RETURN labels(a) AS l, a {.*} AS a, r.since AS since')
    expect([rows, report.commits.length]).toEqual([[{ l: ['P'], a: { name: 'a;b' }, since: 2016 }], 1])
    expect(JSON.stringify(db.schema())).not.toContain('IMPORT')
    expect((await imported({ 's.cypher': text }, {}, db)).report.commits).toEqual([])
  })

  test("Neo4j's lookup indexes are passed over", async () => {
    const { db } = await imported({ 'g.cypher': 'CREATE LOOKUP INDEX i FOR (n) ON EACH labels(n);\nCREATE (:A);' })
    expect(db.graph.nodes('A').count()).toBe(1)
  })

  test('exports of two graphs, each numbered from 0, are not fused', async () => {
    const { db } = await imported({ 'a.cypher': apoc5('P') })
    const { nodes } = await imported({ 'b.cypher': apoc5('Q') }, {}, db)
    expect(
      Object.values(nodes)
        .map((node) => node[':'])
        .sort(),
    ).toEqual(['P', 'P', 'Q', 'Q'])
  })

  test.each([
    ['CREATE (:A);\n\nCREATE (:B {x: });', /s.cypher.*line 3, column 16/],
    [':begin\nCREATE (:A);', /ends inside a transaction/],
    ['CREATE (:A);\nMATCH (o:Old) SET o.x = 1', /line 2.*weft run/],
  ])('%j imports nothing', async (text, message) => {
    const db = await open()
    await db.query('CREATE (:Old)')
    await expect(imported({ 's.cypher': text }, {}, db)).rejects.toThrow(message)
    expect(db.graph.nodes().count()).toBe(1)
  })
})
