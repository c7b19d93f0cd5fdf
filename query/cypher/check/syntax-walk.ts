import { LIMITS, overLimit } from '../../../core/limits.ts'
import { floatText, isFloat } from '../../../core/values.ts'
import { pointAt } from '../errors.ts'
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

/** Deeper than any tree within the limit, whose every level is a few objects and arrays. */
const MAX_DEPTH = LIMITS.expressionNesting * 8

/** A text that two expressions share if they differ only in layout, or in the case of keywords and functions. */
export function fingerprint(root: ExpressionSyntax): string {
  const textOf = (part: unknown, depth: number): string => {
    if (typeof part === 'string') return JSON.stringify(part)
    if (typeof part !== 'object' || part === null) return isFloat(part) ? floatText(Number(part)) : String(part)
    if (depth > MAX_DEPTH) throw pointAt(overLimit("The query's nesting", 'expressionNesting'), root.at)
    const isCall = 'kind' in part && part.kind === 'function'
    let text = '('
    for (const [key, child] of Object.entries(part)) {
      if (key === 'at' || child === undefined) continue
      text += `${key}:${textOf(isCall && key === 'name' ? child.toLowerCase() : child, depth + 1)},`
    }
    return `${text})`
  }
  return textOf(root, 0)
}
