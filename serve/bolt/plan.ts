import type { Dictionary } from './packstream.ts'

interface Line {
  readonly depth: number
  readonly operator: string
  readonly details: string
  readonly estimate: string | undefined
  readonly rows: string | undefined
}

/**
 * The table of EXPLAIN or PROFILE as the tree that drivers take. The table runs from first operator to last, with
 * inner plans indented. In the tree, an operator's children are the one before it, and then its inner plans.
 */
export function planTree(table: string, profiled: boolean): Dictionary {
  const lines = linesOf(table, profiled)
  let next = 0
  const pipeline = (): Dictionary => {
    const { depth } = lines[next]
    let tree: Dictionary | undefined
    while (lines[next]?.depth === depth) {
      const { operator, details, estimate, rows } = lines[next++]
      const children = tree ? [tree] : []
      while (lines[next]?.depth > depth) children.push(pipeline())
      const args = { Details: details || undefined, EstimatedRows: estimate && Number(estimate) }
      tree = { operatorType: operator, identifiers: [], args, children, rows: rows && BigInt(rows) }
      // A heading, such as `branch 1:`, feeds its parent and not the next heading.
      if (operator.endsWith(':')) break
    }
    return tree as Dictionary
  }
  const root = lines.length > 0 ? pipeline() : { operatorType: 'Empty', identifiers: [], children: [] }
  return { ...root, args: { ...(root.args as Dictionary), 'string-representation': table } }
}

function linesOf(table: string, profiled: boolean): Line[] {
  const [header, ...lines] = table.split('\n')
  const detailsAt = header.indexOf('Details')
  const countsAt = header.indexOf('Estimated') + 'Estimated'.length
  return lines.map((line) => {
    const name = line.slice(0, detailsAt)
    // The estimate ends where its heading does, and may be the wider of the two.
    const [, details, estimate] = /^(.*?)(?: {2}([\d.e+]+))?$/s.exec(line.slice(detailsAt, countsAt)) as string[]
    const rows = profiled ? /\d+$/.exec(line.slice(countsAt))?.[0] : undefined
    return { depth: name.search(/\S|$/), operator: name.trim(), details: details.trim(), estimate, rows }
  })
}
