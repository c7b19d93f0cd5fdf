import { expect, test } from 'vitest'
import { decode } from '../../serve/explorer/api/json.ts'
import { diagnosticOf } from '../../serve/explorer/editor/problems.ts'
import { parametersOf, spansOf } from '../../serve/explorer/editor/spans.ts'
import { arrange } from '../../serve/explorer/graph/scene.ts'
import { subgraphOf } from '../../serve/explorer/subgraph.ts'
import { captionOf, spell } from '../../serve/explorer/values.ts'
import { assignLanes } from '../../serve/explorer/views/lanes.ts'

const styles = (text) =>
  spansOf(text)
    .filter(({ style }) => style !== 'symbol')
    .map(({ from, to, style }) => `${text.slice(from, to).trim()}=${style}`)
    .join(' ')

test.each([
  ['match (n:A|B)-[:R]->(m)', 'match=keyword n=variable A=label B=label R=type m=variable'],
  ['RETURN {end: n.limit, b: x}', 'RETURN=keyword end=property n=variable limit=property b=property x=variable'],
  ['COUNT { (n:A) } > 1.5e3', 'COUNT=keyword n=variable A=label 1.5e3=number'],
  ['CALL db.labels() // all', 'CALL=keyword db=function labels=function // all=comment'],
  ["SET a = 'never closed", "SET=keyword a=variable 'never closed=string"],
  ['RETURN /* never closed', 'RETURN=keyword /* never closed=comment'],
  ["'😀' # LIMIT 1", "'😀'=string LIMIT=keyword 1=number"],
])('%s is highlighted', (text, expected) => {
  expect(styles(text)).toBe(expected)
})

test('parameters are found once each, and not in strings or comments', () => {
  expect(parametersOf("RETURN $a, $`b c`, $a, $0, '$d' // $e")).toEqual(['a', 'b c', '0'])
})

test('an error is placed by code points, and at the last character if it lies past the end', () => {
  const text = "RETURN\n'😀', nope"
  const { from, to } = diagnosticOf(text, { message: '', line: 2, column: 6 })
  expect(text.slice(from, to)).toBe('nope')
  expect(diagnosticOf('MATCH ( ', { message: '', line: 1, column: 8 })).toMatchObject({ from: 6, to: 7 })
})

test('a map that looks like a tag or a node stays a map', () => {
  expect(spell(decode({ $map: { $date: 'soon' } }))).toBe("{`$date`: 'soon'}")
  expect(spell(decode([{ $date: '2020-01-02' }, { kind: 'node', id: 'a' }]))).toBe(
    "[2020-01-02, {kind: 'node', id: 'a'}]",
  )
})

const node = (id, properties = {}) => ({ $node: { id, labels: [], properties } })
const edge = (id, from, to) => ({ $edge: { id, type: 'R', from, to, properties: {} } })

test('a node is called by its likeliest property, or else by its id', () => {
  const captions = [
    { city: 'Oslo', Code: 'OSL' },
    { colour: 'red', lastName: 'Lee' },
    { age: 3, name: '' },
  ]
  expect(captions.map((properties) => captionOf(decode(node('n1', properties))))).toEqual(['OSL', 'Lee', 'n1'])
})

test('parallel edges bend apart, and nodes keep their places when the graph grows', () => {
  const json = [node('a'), node('b'), edge('1', 'a', 'b'), edge('2', 'a', 'b'), edge('3', 'b', 'a')]
  const scene = arrange(subgraphOf(decode(json)), { dots: [], lines: [] })
  const bends = scene.lines.map(({ source, curvature }) => (source.id === 'a' ? curvature : -curvature))
  expect(new Set(bends).size).toBe(3)
  Object.assign(
    scene.dots.find(({ id }) => id === 'a'),
    { x: 500, y: 500 },
  )
  const { dots } = arrange(subgraphOf(decode([...json, node('c'), edge('4', 'a', 'c')])), scene)
  const away = Object.fromEntries(dots.map(({ id, x, y }) => [id, Math.hypot(x - 500, y - 500)]))
  expect(away.a).toBe(0)
  expect(away.c).toBeLessThan(20)
})

test('branches of the DAG get a lane each, and give it back where they meet', () => {
  const commits = Object.entries({
    merge: ['a', 'b'],
    a: ['base'],
    b: ['base'],
    base: ['root'],
    stray: ['root'],
    root: [],
  })
  expect(assignLanes(commits.map(([hash, parents]) => ({ hash, parents })))).toEqual([
    { lane: 0, children: [], parents: [0, 1], passing: [] },
    { lane: 0, children: [0], parents: [0], passing: [1] },
    { lane: 1, children: [1], parents: [1], passing: [0] },
    { lane: 0, children: [0, 1], parents: [0], passing: [] },
    { lane: 1, children: [], parents: [1], passing: [0] },
    { lane: 0, children: [0, 1], parents: [], passing: [] },
  ])
})
