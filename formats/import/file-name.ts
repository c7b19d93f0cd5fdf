import type { ImportFormat } from './options.ts'

// What a file's name says about its content.

const EXTENSIONS = new Map<string, ImportFormat>([
  ['csv', 'csv'],
  ['psv', 'csv'],
  ['tsv', 'tsv'],
  ['tab', 'tsv'],
  ['json', 'json'],
  ['cyjs', 'json'],
  ['jsonl', 'jsonl'],
  ['ndjson', 'jsonl'],
  ['graphml', 'graphml'],
  ['dot', 'dot'],
  ['gv', 'dot'],
  ['cypher', 'cypher'],
  ['cql', 'cypher'],
  ['cyp', 'cypher'],
])

export const STANDARD_INPUT = 'standard input'

const PART_NUMBER = /(^part[-_]?\d.*|([-_. ]+(part[-_ ]?)?\d+)+| \(\d+\))$/i
const SAYS_NOTHING =
  /^(nodes?|vertices|vertex|edges?|links?|rel(ationship)?s?|data|input|stdin|standard input|\d*|\.+)$/i
export const DEFAULT_TYPE = 'RELATED'

export function formatOfName(name: string): ImportFormat | undefined {
  return EXTENSIONS.get(/\.(\w+)$/.exec(name.toLowerCase().replace(/\.gz$/, ''))?.[1] ?? '')
}

/** `Person` for `Person.csv`, `Person_01.csv.gz`, `Person-nodes.csv` and `Person/part-0001.csv`. */
export function labelOfName(name: string): string | undefined {
  const [file, folder = ''] = name.normalize().split(/[\\/]/).reverse()
  const base = file.replace(/(\.[a-z]\w*)?(\.gz)?$/i, '')
  const stem = (/^part[-_]?\d/i.test(base) ? folder : base.replace(PART_NUMBER, '')).trim()
  const label = stem.replace(
    /^(nodes|edges|rels)[-_.]|[-_.](nodes|edges|rels|relationships)$| ?\[(nodes|edges)\]$/i,
    '',
  )
  return SAYS_NOTHING.test(label) ? undefined : label
}

export interface EdgeNaming {
  readonly type: string
  readonly from?: string
  readonly to?: string
}

/** `City_isPartOf_Country.csv` holds IS_PART_OF edges from a City to a Country, and `knows.csv` KNOWS edges. */
export function edgesOfName(name: string, labels: readonly string[]): EdgeNaming {
  const words = labelOfName(name)?.split('_') ?? [DEFAULT_TYPE]
  const known = (parts: string[]) => labels.find((label) => label.toLowerCase() === parts.join('_').toLowerCase())
  for (let start = 1; start < words.length - 1; start++) {
    for (let end = words.length - 1; end > start; end--) {
      const [from, to] = [known(words.slice(0, start)), known(words.slice(end))]
      if (from && to) return { type: upperSnakeCase(words.slice(start, end)), from, to }
    }
  }
  const [from, to] = [words[0], words[words.length - 1]]
  const namesEnds = words.length > 2 && [from, to].every((word) => /^\p{Lu}.*\p{Ll}/u.test(word))
  return namesEnds ? { type: upperSnakeCase(words.slice(1, -1)), from, to } : { type: upperSnakeCase(words) }
}

function upperSnakeCase(words: string[]): string {
  const parted = words.join('_').replace(/(?<=\p{Ll})(?=\p{Lu})|[- ]+/gu, '_')
  return parted.toUpperCase() || DEFAULT_TYPE
}
