/** How many `--hue-N` the style sheet has. The first is grey, for a node without a label. */
export const HUES = 11

const given = new Map<string, number>()

/** A name keeps the first free hue for as long as the page is open: a hash would let two of three labels clash. */
export function hueOf(name: string | undefined): number {
  if (name === undefined) return 0
  const hue = given.get(name) ?? 1 + (given.size % (HUES - 1))
  given.set(name, hue)
  return hue
}
