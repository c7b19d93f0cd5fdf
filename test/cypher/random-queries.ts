import fc from 'fast-check'

// Small graphs that are dense in loops, parallel edges, nulls and mixed types, and queries over them.

const VALUES = ['0', '1', '1.0', '2', '2.5', "'a'", "'ab'", "'b'", 'true', '[1]', 'null']
const NODE_LABELS = ['', ':A', ':A', ':B', ':A:B']
const value = fc.constantFrom(...VALUES)

/** A CREATE statement. Each node and edge has its own number as `id`. */
export const graphs = fc
  .record({
    nodes: fc.array(fc.tuple(fc.constantFrom(...NODE_LABELS), value, fc.nat(2)), {
      minLength: 3,
      maxLength: 5,
      size: 'max',
    }),
    edges: fc.array(fc.tuple(fc.nat(5), fc.nat(5), fc.constantFrom('R', 'R', 'R', 'S'), value), {
      minLength: 5,
      maxLength: 8,
      size: 'max',
    }),
  })
  .map(({ nodes, edges }) => {
    const end = (i) => `(n${i % nodes.length})`
    const parts = [
      ...nodes.map(([labels, x, y], i) => `(n${i}${labels} {id: ${i}, x: ${x}, y: ${y}})`),
      ...edges.map(([from, to, type, x], i) => `${end(from)}-[:${type} {id: ${i}, x: ${x}}]->${end(to)}`),
    ]
    return `CREATE ${parts.join(', ')}`
  })

export const INDEXES = [
  'CREATE INDEX FOR (n:A) ON (n.x)',
  'CREATE INDEX FOR (n:B) ON (n.y, n.x)',
  'CREATE TEXT INDEX FOR (n:B) ON (n.x)',
  'CREATE INDEX FOR ()-[r:R]-() ON (r.x)',
]

/** Writes a query from a list of numbers, so that shrinking the numbers simplifies the query. */
export class Author {
  nodes: string[] = []
  edges: string[] = []
  #names = 0
  #position = 0

  constructor(private readonly choices: number[]) {}

  pick(...options) {
    const option = options[(this.choices[this.#position++] ?? 0) % options.length]
    return typeof option === 'function' ? option() : option
  }

  property() {
    return `${this.pick(...this.nodes, ...this.edges)}.${this.pick('x', 'x', 'y', 'id')}`
  }

  predicate(depth = 0) {
    const operand = () => this.pick(...VALUES, '$p', '$p', ...Array(6).fill(() => this.property()))
    const node = () => this.pick(...this.nodes)
    const simple = [
      () => `${this.property()} = ${operand()}`,
      () => `${this.property()} ${this.pick('<>', '<', '<=', '>', '>=')} ${operand()}`,
      () => `${this.property()} ${this.pick('STARTS WITH', 'CONTAINS', 'ENDS WITH')} ${this.pick("'a'", "'b'", '$p')}`,
      () => `${this.property()} IN [${operand()}, ${operand()}]`,
      () => `${this.property()} IS ${this.pick('', 'NOT ')}NULL`,
      () => `${node()}:${this.pick('A', 'B', 'A|B', '!A', 'A&B', '%')}`,
      () => `${node()} ${this.pick('<>', '=')} ${node()}`,
      () => `elementId(${node()}) = elementId(${node()})`,
      () => `${node()}.id + 1 = ${node()}.y * 2`,
    ]
    if (depth > 1) return this.pick(...simple)
    const inner = () => this.predicate(depth + 1)
    return this.pick(
      ...simple,
      () => `${inner()} AND ${inner()}`,
      () => `(${inner()} ${this.pick('OR', 'XOR')} ${inner()})`,
      () => `NOT (${inner()})`,
      () => `CASE WHEN ${inner()} THEN ${inner()} ELSE ${inner()} END`,
      () => `${this.pick('', 'NOT ')}EXISTS { ${this.scoped(() => this.match(depth + 1))} }`,
      () => `COUNT { ${this.scoped(() => this.match(depth + 1))} } ${this.pick('= 1', '> 1')}`,
    )
  }

  scoped(write) {
    const [nodes, edges] = [[...this.nodes], [...this.edges]]
    const text = write()
    Object.assign(this, { nodes, edges })
    return text
  }

  name(names) {
    names.push(`v${this.#names++}`)
    return names.at(-1)
  }

  node() {
    const fresh = () => this.name(this.nodes)
    const name = this.nodes.length === 0 ? fresh() : this.pick(fresh, fresh, '', () => this.pick(...this.nodes))
    const properties = this.pick(...Array(19).fill(''), ' {y: 1}', ' {x: $p}')
    return `(${name}${this.pick(...Array(8).fill(''), ':A', ':B')}${properties})`
  }

  arrow(inside) {
    return this.pick(`-[${inside}]->`, `<-[${inside}]-`, `-[${inside}]-`)
  }

  edge(name = '') {
    return this.arrow(name + this.pick(':R', '', ':R', ':R', ':R', ':S', ':R|S', ':!S'))
  }

  chain() {
    const times = () => this.pick('{1,2}', '{0,2}', '+', '*', '{2}', '{2,3}')
    const [a, r, b] = [0, 1, 2].map(() => this.name([]))
    const where = this.pick('', ` WHERE ${r}.id <> 1`, ` WHERE ${a}.id < ${b}.id`, ` WHERE EXISTS { (${b})-[:R]->() }`)
    return this.pick(
      () =>
        this.arrow(
          this.pick('', ':R') + this.pick('*1..2', '*0..1', '*', '*..3', '*2', '*2..4', '*3..', '*0..', '*1..3 {x: 1}'),
        ),
      () => `${this.edge()}${times()}`,
      () => ` ((${a})${this.edge(r)}(${b})${where})${times()} `,
      () => ` ((${a})${this.edge(r)}()${this.edge()}(${b})${where})${times()} `,
    )
  }

  pattern(chains = 1) {
    let text = this.node()
    for (let links = this.pick(1, 0, 1, 2, 3), left = chains; links > 0; links--) {
      const link = this.pick('plain', 'plain', 'named', 'chain')
      if (link === 'chain' && left-- > 0) text += this.chain()
      else text += this.edge(link === 'named' ? this.name(this.edges) : '')
      text += this.node()
    }
    return text
  }

  cycle() {
    const first = this.name(this.nodes)
    const hop = () => this.edge() + this.node()
    return `(${first})${hop()}${this.pick('', hop)}${this.edge()}(${first})`
  }

  match(depth = 0) {
    const oldEdges = [...this.edges]
    const patterns = [this.pick(...Array(4).fill(() => this.pattern(depth === 0 ? 1 : 0)), () => this.cycle())]
    if (this.pick(false, false, false, true)) patterns.push(this.pattern(0))
    else if (oldEdges.length > 0 && this.pick(false, true)) {
      patterns.push(`${this.node()}${this.edge(this.pick(...oldEdges))}${this.node()}`)
    }
    return `MATCH ${patterns.join(', ')}${this.pick('', '', () => ` WHERE ${this.predicate(depth)}`)}`
  }

  clause() {
    const keeping = (words) => () => {
      this.nodes = this.nodes.filter((_, i) => i === this.nodes.length - 1 || this.pick(false, true))
      this.edges = []
      return `WITH ${words(this.nodes)}`
    }
    return this.pick(
      () => this.match(),
      () => `OPTIONAL ${this.match()}`,
      () => `WITH * WHERE ${this.predicate()}`,
      keeping((nodes) => `DISTINCT ${nodes}`),
      keeping((nodes) => `${nodes}, count(*) AS ${this.name([])}`),
      keeping((nodes) => `${nodes} ORDER BY ${nodes.map((node) => `${node}.id`)} SKIP 1 LIMIT 3`),
      () => {
        let last = ''
        const body = this.scoped(() => {
          const match = this.match(1)
          last = this.nodes.at(-1)
          return match
        })
        const head = `${this.pick('', 'OPTIONAL ')}CALL (${[...this.nodes, ...this.edges]})`
        return `${head} { ${body} RETURN ${this.pick('', 'DISTINCT ')}${last} AS ${this.name(this.nodes)} }`
      },
    )
  }

  /** Clauses that bind at least one node. */
  reading() {
    const clauses = [this.match()]
    for (let more = this.pick(0, 0, 1, 1, 2); more > 0; more--) clauses.push(this.clause())
    return clauses.join(' ')
  }

  ids() {
    return [...this.nodes, ...this.edges].map((name) => `${name}.id`).join(', ')
  }

  returning() {
    const node = () => this.pick(...this.nodes.toReversed())
    return this.pick(
      () => `RETURN ${this.ids()}`,
      'RETURN count(*)',
      () => `RETURN DISTINCT ${node()}.id`,
      () => `RETURN count(DISTINCT ${node()}), max(${node()}.y)`,
      () => `RETURN ${node()}.y, count(${node()}), count(*) AS n`,
      () => `RETURN ${node()}.id, sum(${node()}.y), count(DISTINCT ${this.property()}) AS n`,
      () => `RETURN ${node()}.id AS a, ${node()}.y AS b ORDER BY b DESC, a LIMIT 4`,
    )
  }
}

export const choices = fc.array(fc.noBias(fc.nat(5039)), { minLength: 100, maxLength: 100 })
export const parameters = fc.constantFrom(0, 1, 2.5, 'a', null, [1]).map((p) => ({ p }))
