import type { ExpressionSyntax } from '../parse/syntax.ts'

// The parser's tree is plain data, so these walk it without knowing each kind.

/** Each part of a tree that has a kind, but not what lies in those for which `enters` is false. */
export function* partsOf(root: object, enters = (_part: ExpressionSyntax) => true): Generator<ExpressionSyntax> {
  // No recursion, as this runs before the tree's depth is checked.
  const pending = [root]
  for (let part = pending.pop(); part; part = pending.pop()) {
    if ('kind' in part) {
      yield part as ExpressionSyntax
      if (!enters(part as ExpressionSyntax)) continue
    }
    for (const child of Object.values(part)) if (typeof child === 'object' && child !== null) pending.push(child)
  }
}

/** Every variable's name in a tree, whether it is used or declared there. */
export function namesIn(root: object): Set<string> {
  const names = new Set<string>()
  for (const part of partsOf(root)) if (part.kind === 'variable') names.add(part.name)
  return names
}

/** Whether two expressions differ only in layout, and in the case of keywords and functions' names. */
export function sameSyntax(a: unknown, b: unknown): boolean {
  if (typeof a !== 'object' || typeof b !== 'object' || a === null || b === null) return Object.is(a, b)
  const [left, right] = [a, b] as Record<string, unknown>[]
  if (left.kind !== right.kind || (Array.isArray(a) && a.length !== right.length)) return false
  return Object.keys({ ...left, ...right }).every((key) => {
    if (key === 'at') return true
    if (key !== 'name' || left.kind !== 'function') return sameSyntax(left[key], right[key])
    return String(left.name).toLowerCase() === String(right.name).toLowerCase()
  })
}
