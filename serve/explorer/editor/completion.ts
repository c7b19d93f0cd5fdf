import type { CompletionContext, CompletionResult } from '@codemirror/autocomplete'
import { cypherName } from '../../../formats/text.ts'
import { KEYWORDS } from '../../../query/cypher/parse/keywords.ts'
import { spansOf } from './spans.ts'

/** The names that the graph uses. */
export interface Vocabulary {
  readonly labels: readonly string[]
  readonly types: readonly string[]
  readonly keys: readonly string[]
  readonly callables: readonly string[]
}

export function complete(context: CompletionContext, vocabulary: Vocabulary): CompletionResult | null {
  const word = context.matchBefore(/[\p{ID_Continue}]*/u)
  if (!word) return null
  const before = context.state.sliceDoc(0, word.from)
  const offer = (names: readonly string[], detail: string, from = word.from): CompletionResult => ({
    from,
    options: names.map((label) => ({ label, detail })),
  })
  // The style that a name would get here says what kind of name belongs here.
  const style = spansOf(`${before}x`).at(-1)?.style
  if (style === 'label') return offer(vocabulary.labels.map(cypherName), 'label')
  if (style === 'type') return offer(vocabulary.types.map(cypherName), 'type')
  if (style === 'property') {
    const dotted = context.matchBefore(/[\w.]*/) ?? word
    const callables = vocabulary.callables.filter((name) => name.startsWith(dotted.text))
    return callables.length > 0 ? offer(callables, '', dotted.from) : offer(vocabulary.keys.map(cypherName), 'property')
  }
  if (style !== 'variable' || (word.text.length < 2 && !context.explicit)) return null
  return offer([...KEYWORDS, ...vocabulary.callables], '')
}
