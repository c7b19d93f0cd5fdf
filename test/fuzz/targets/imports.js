// Headers of tables most of all, and then whole files of each format.
import fc from 'fast-check'
import { importGraph } from '../../../dist/formats/index.js'
import { open } from '../../../dist/index.js'
import { byteChanges, place, textChanges } from '../mutations.js'
import { ACCEPTED, allOrNothing, assertSound } from '../outcome.js'

const TABLES = [
  {
    'nodes.csv':
      '~id,~label,name:String,age:Int,tags:String[],born:Date\n1,A;B,Ada,36,x;y,1815-12-10\n2,A,"B ""b""",,,\n',
    'edges.csv': '~id,~from,~to,~label,weight:Double(single)\ne,1,2,KNOWS,0.5\n',
  },
  {
    'nodes.csv':
      'key:ID(People){id-type:long},:LABEL,at:point{crs:WGS-84},x:IGNORE,ok:boolean\n1,A,"{latitude:1,longitude:2}",z,true\n2,A,,z,false\n',
    'edges.csv': ':START_ID(People),:END_ID(People),:TYPE,span:duration,n:long[]\n1,2,KNOWS,P1D,1;2\n',
  },
  { 'all.csv': '_id,_labels,name,_start,_end,_type\n1,:A,Ada,,,\n2,:A,Bob,,,\n,,,1,2,KNOWS\n' },
  {
    'Person.tsv': 'id\tname\tscore\n1\tAda\t1,5\n2\tBob\t2\n',
    'Person_knows_Person.csv': 'Person.id|Person.id|since\n1|2|2020\n',
  },
]

const DOCUMENTS = [
  {
    'g.json':
      '{"nodes": [{"id": 1, "label": "A", "a": [1, {"b": 2.5}]}, {"id": 2}], "links": [{"source": 1, "target": 2}]}',
  },
  {
    'g.jsonl': `{"type": "node", "id": "a", "labels": ["A"], "properties": {"n": 1}}
{"type": "relationship", "id": "e", "label": "T", "start": {"id": "a"}, "end": {"id": "a"}, "properties": {}}`,
  },
  {
    'g.graphml': `<graphml><key id="k" for="node" attr.name="n" attr.type="int"><default>1</default></key>
<graph edgedefault="directed"><node id="a"><data key="k">2</data></node><edge source="a" target="a" label="T"/></graph></graphml>`,
  },
  { 'g.dot': 'digraph g { node [kind="x"]; a [label="A"]; a -> {b c} [weight=2]; subgraph s { d:port -> a } }' },
]

const SAMPLES = [...TABLES, ...DOCUMENTS]
const headerOf = (text) => text.slice(0, text.indexOf('\n'))
const textsOf = (samples) => samples.flatMap(Object.values)

const WAYS = {
  header: (text, change) => change(headerOf(text)) + text.slice(headerOf(text).length),
  text: (text, change) => change(text),
  bytes: (text, change) => change(Buffer.from(text)),
}

const anySample = fc.noBias(fc.nat(SAMPLES.length - 1))
export const inputs = fc
  .tuple(
    fc.oneof(
      fc.tuple(fc.constant('header'), textChanges(textsOf(TABLES).map(headerOf), ['"']), fc.nat(TABLES.length - 1)),
      fc.tuple(
        fc.constantFrom('text'),
        textChanges(textsOf(SAMPLES), ['1e999', 'null', '\\ud800', '&#xd800;']),
        anySample,
      ),
      fc.tuple(fc.constant('bytes'), byteChanges, anySample),
    ),
    place,
  )
  .map(([[way, change, sample], at]) =>
    Object.entries(SAMPLES[sample]).map(([name, text], i, files) => ({
      name,
      data: i === at % files.length ? WAYS[way](text, change) : text,
    })),
  )

export async function attempt(files) {
  const db = await open()
  const outcome = await allOrNothing(db, () => importGraph(db, files))
  if (outcome === ACCEPTED) await assertSound(db)
  await db.close()
  return outcome
}
