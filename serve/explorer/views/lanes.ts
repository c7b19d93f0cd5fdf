/** How one commit's row of the DAG is drawn. A lane is a column. */
export interface LaneRow {
  readonly lane: number
  /** The lanes that come from above and end in this commit. */
  readonly children: number[]
  /** The lanes that leave this commit downwards. */
  readonly parents: number[]
  /** The lanes that run past it. */
  readonly passing: number[]
}

/**
 * Takes commits newest first. Each lane waits for one commit:
 *
 *     merge   o      lanes after it: [a, b]
 *             |\
 *     a       o |    [base, b]
 *     b       | o    [base, base]
 *             |/
 *     base    o      []
 */
export function assignLanes(commits: readonly { hash: string; parents: readonly string[] }[]): LaneRow[] {
  const awaited: (string | undefined)[] = []
  const freeLane = () => (awaited.includes(undefined) ? awaited.indexOf(undefined) : awaited.length)
  const lanesWhere = (test: (hash: string) => boolean) =>
    awaited.flatMap((hash, lane) => (hash !== undefined && test(hash) ? [lane] : []))
  return commits.map(({ hash, parents }) => {
    const children = lanesWhere((other) => other === hash)
    const passing = lanesWhere((other) => other !== hash)
    const lane = children[0] ?? freeLane()
    for (const child of children) awaited[child] = undefined
    const lanes = parents.map((parent, i) => {
      const next = i === 0 ? lane : awaited.includes(parent) ? awaited.indexOf(parent) : freeLane()
      awaited[next] = parent
      return next
    })
    return { lane, children, parents: lanes, passing }
  })
}
