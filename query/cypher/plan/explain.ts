import type { Aggregate, Binding, Change, LabelTerm, Variable } from '../ast.ts'
import { anatomyOf } from './anatomy.ts'
import { clauseText, expressionText, labelsText, listText, nameText, variableText } from './expression-text.ts'
import type { Expand, Hop, Operator, Plan, Scan, Source, Stretch } from './operators.ts'

const MAX_DETAILS_LENGTH = 100
const MAX_LINES = 500

/** A plan as a table, with an inner plan indented under its operator. `rowCounts` come from PROFILE. */
export function explain(plan: Plan, rowCounts?: ReadonlyMap<Operator, number>): string {
  const table = [['Operator', 'Details', 'Estimated', ...(rowCounts ? ['Rows'] : [])]]
  let omitted = 0
  const add = (operators: Plan, indent: string) => {
    for (const op of operators) {
      if (table.length > MAX_LINES) omitted++
      else {
        const [name, details] = describe(op)
        const estimate = op.estimate === undefined ? '' : String(Math.ceil(Number(op.estimate.toPrecision(3))))
        const cut = details.length > MAX_DETAILS_LENGTH ? `${details.slice(0, MAX_DETAILS_LENGTH - 3)}...` : details
        table.push([
          indent + name,
          cut.toWellFormed(),
          estimate,
          ...(rowCounts ? [String(rowCounts.get(op) ?? 0)] : []),
        ])
      }
      for (const [title, inner] of innerPlansOf(op)) {
        if (title && inner.length > 0 && table.length <= MAX_LINES) table.push([`${indent}  ${title}`])
        add(inner, indent + (title ? '    ' : '  '))
      }
    }
  }
  add(plan, '')
  const widths = table[0].map((_, i) => Math.max(...table.map((row) => row[i]?.length ?? 0)))
  const lines = table.map((row) =>
    row
      .map((cell, i) => (i < 2 ? cell.padEnd(widths[i]) : cell.padStart(widths[i])))
      .join('  ')
      .trimEnd(),
  )
  return [...lines, ...(omitted > 0 ? [`... and ${omitted} more operators`] : [])].join('\n')
}

function innerPlansOf(op: Operator): [title: string, plan: Plan][] {
  if (op.kind === 'union') return op.branches.map((branch, i) => [`branch ${i + 1}:`, branch])
  if (op.kind !== 'merge') return (anatomyOf(op).plans ?? []).map((plan) => ['', plan])
  return [
    ['match:', op.match],
    ['on create:', op.onCreate],
    ['on match:', op.onMatch],
  ]
}

function describe(op: Operator): [name: string, details: string] {
  switch (op.kind) {
    case 'scan':
      return describeScan(op)
    case 'expand':
      return [op.into ? 'Probe' : 'Expand', expandText(op)]
    case 'intersect':
      return ['Intersect', op.legs.map((leg) => expandText({ ...leg, to: op.to })).join(', ')]
    case 'ends':
      return ['Ends', hopText(op.from, variableText(op.edge), { direction: op.directed ? 'out' : 'both' }, '', op.to)]
    case 'size':
      return ['CountAll', scanText(op.scan)]
    case 'degree':
      return [op.weight ? 'CountEdges' : 'HasEdge', expandText(op.expand)]
    case 'walk':
      return [
        op.pruned ? 'PrunedWalk' : 'Walk',
        stretchText(op) + (op.goal ? ` towards (${variableText(op.goal)})` : ''),
      ]
    case 'shortest':
      return [op.all ? 'AllShortestPaths' : 'ShortestPath', stretchText(op)]
    case 'repeat':
      return ['Repeat', `${endsText(op)}, ${boundsText(op.rounds)} times`]
    case 'select':
      return ['ShortestMatches', `${endsText(op)}, ${expressionText(op.count)} ${op.groups ? 'lengths' : 'paths'}`]
    case 'path':
      return ['Path', variableText(op.variable)]
    case 'apart':
      return ['DistinctEdges', variablesText([op.edges, ...op.others])]
    case 'present':
      return ['Filter', `${variableText(op.variable)} is in the graph`]
    case 'filter':
      return [op.lenient ? 'EarlyFilter' : 'Filter', expressionText(op.where)]
    case 'let':
      return ['Compute', bindingText(op)]
    case 'regex':
      return ['Regex', `${expressionText(op.text)} =~ ${expressionText(op.pattern)} AS ${variableText(op.variable)}`]
    case 'unwind':
      return ['Unwind', `${expressionText(op.list)} AS ${variableText(op.variable)}`]
    case 'fold': {
      const name = { exists: 'Exists', count: 'Count', collect: 'Collect', last: 'Fold' }[op.mode]
      return [name, `${clauseText('', op.value)} AS ${variableText(op.variable)}${clauseText(' if ', op.guard)}`.trim()]
    }
    case 'apply':
      return [op.mode === 'optional' ? 'Optional' : 'Subquery', clauseText('in transactions of ', op.batchRows)]
    case 'union':
      return ['Union', '']
    case 'call':
      return ['Call', `${op.procedure.name}(${listText(op.args)})`]
    case 'load':
      return ['Load', `${op.format.toUpperCase()} ${expressionText(op.source)} AS ${variableText(op.variable)}`]
    case 'group': {
      const keys = op.keys.map(({ expression }) => expression)
      return [
        'Aggregate',
        op.aggregates.map(aggregateText).join(', ') + (keys.length > 0 ? ` by ${listText(keys)}` : ''),
      ]
    }
    case 'sort': {
      const keys = op.keys.map(({ expression, descending }) => expressionText(expression) + (descending ? ' DESC' : ''))
      return [op.top ? 'Top' : 'Sort', keys.join(', ')]
    }
    case 'eager':
      return ['Eager', '']
    case 'distinct':
      return ['Distinct', variablesText(op.variables)]
    case 'slice':
      return ['Slice', `${clauseText('SKIP ', op.skip)} ${clauseText('LIMIT ', op.limit)}`.trim()]
    case 'createNode':
      return ['Create', `(${variableText(op.variable)}${termsText(op.labels)}${clauseText(' ', op.properties)})`]
    case 'createEdge': {
      const inside = termsText(op.labels) + clauseText(' ', op.properties)
      return ['Create', hopText(op.left, variableText(op.variable), op, inside, op.right)]
    }
    case 'merge':
      return ['Merge', op.creates.map((each) => describe(each)[1]).join(', ')]
    case 'change':
      return [op.change.kind === 'labels' && op.change.remove ? 'Remove' : 'Set', changeText(op.change)]
    case 'delete':
      return [op.detach ? 'DetachDelete' : 'Delete', listText(op.targets)]
    case 'output':
      return ['Return', variablesText(op.variables)]
  }
}

const SOURCE_NAMES: Record<Source['kind'], string> = {
  all: 'Scan',
  ids: 'IdSeek',
  equality: 'IndexSeek',
  range: 'RangeSeek',
  text: 'TextSeek',
  point: 'PointSeek',
  hash: 'HashJoin',
}

function describeScan(op: Scan): [string, string] {
  const { source } = op
  const text = `${scanText(op)} ${sourceText(source)}`.trim()
  return [
    SOURCE_NAMES[source.kind],
    source.kind === 'equality' && source.automatic ? `${text} (automatic index)` : text,
  ]
}

function sourceText(source: Source): string {
  switch (source.kind) {
    case 'all':
      return source.sieves
        .map(({ key, side, value }) => clauseText(`${nameText(key)} ${side === 'lower' ? 'from' : 'up to'} `, value))
        .join(', ')
    case 'ids':
      return `id ${source.many ? 'IN' : '='} ${expressionText(source.value)}`
    case 'equality':
      return source.values
        .map((e, i) => clauseText(`${nameText(source.keys[i])} ${source.many ? 'IN' : '='} `, e))
        .join(', ')
    case 'range': {
      const { keys, values, lower, upper, prefix } = source
      const key = nameText(keys[values.length])
      const parts = [
        ...values.map((value, i) => clauseText(`${nameText(keys[i])} = `, value)),
        clauseText(`${key} ${lower?.inclusive ? '>=' : '>'} `, lower?.value),
        clauseText(`${key} ${upper?.inclusive ? '<=' : '<'} `, upper?.value),
        clauseText(`${key} STARTS WITH `, prefix),
      ]
      return parts.filter(Boolean).join(', ')
    }
    case 'text':
      return `${nameText(source.key)} ${source.test}(${expressionText(source.value)})`
    case 'point':
      return `${nameText(source.key)} within ${source.test}(${listText(source.values)})`
    case 'hash':
      return `${expressionText(source.key)} = ${expressionText(source.value)}`
  }
}

function scanText({ variable, label }: Scan): string {
  const text = variableText(variable) + (label === undefined ? '' : `:${nameText(label)}`)
  return variable.kind === 'node' ? `(${text})` : `[${text}]`
}

function hopText(from: Variable, edge: string, hop: Hop, inside: string, to: Variable, label?: string): string {
  const types = hop.types ? `:${hop.types.map(nameText).join('|')}` : ''
  const arrow = `${hop.direction === 'in' ? '<' : ''}-[${edge}${types}${inside}]-${hop.direction === 'out' ? '>' : ''}`
  return `(${variableText(from)})${arrow}(${variableText(to)}${label === undefined ? '' : `:${nameText(label)}`})`
}

function expandText({ from, edge, hop, to, label }: Pick<Expand, 'from' | 'edge' | 'hop' | 'to' | 'label'>): string {
  return hopText(from, edge.name && variableText(edge), hop, '', to, label)
}

function boundsText({ min, max }: { min: number; max: number }): string {
  return `${min}..${max === Infinity ? '' : max}`
}

function stretchText(op: Stretch): string {
  const edge = op.step ? variableText(op.step.edge) : ''
  return hopText(op.from, edge, op.hop, `*${boundsText(op)}`, op.to) + clauseText(' WHERE ', op.step?.where)
}

function endsText({ from, to }: { from: Variable; to: Variable }): string {
  return `from (${variableText(from)}) to (${variableText(to)})`
}

function variablesText(variables: readonly Variable[]): string {
  return variables.map(variableText).join(', ')
}

function bindingText({ variable, expression }: Binding): string {
  const text = expressionText(expression)
  return text === variable.name ? text : `${text} AS ${variableText(variable)}`
}

function aggregateText({ name, distinct, args, variable }: Aggregate): string {
  return `${name}(${distinct ? 'DISTINCT ' : ''}${listText(args) || '*'}) AS ${variableText(variable)}`
}

function termsText(terms: readonly LabelTerm[]): string {
  return terms.map((term) => `:${labelsText(term)}`).join('')
}

function changeText(change: Change): string {
  const subject = expressionText(change.subject)
  if (change.kind === 'labels') return subject + termsText(change.labels)
  if (change.kind === 'properties') return `${subject} ${change.replace ? '=' : '+='} ${expressionText(change.value)}`
  const { key } = change
  const target = key.kind === 'literal' ? `.${nameText(String(key.value))}` : `[${expressionText(key)}]`
  return `${subject}${target} = ${expressionText(change.value)}`
}
