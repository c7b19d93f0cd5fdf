import { abbreviate, publishedGraph } from '../../audit/ledger.ts'
import { NONE } from '../../core/key-table.ts'
import { ledgerOf } from '../../replica/audit.ts'
import type { Replica } from '../../replica/replica.ts'
import { shortened, valueText } from './report.ts'

const NAMING_KEYS = ['name', 'title', 'code']
const LONGEST_NAME = 24

export interface Ends {
  readonly type: string
  readonly from: string
  readonly to: string
}

/** How a report calls keys and nodes, whose ids say little to a reader. It goes by what they are called now. */
export class Names {
  readonly #ledger
  readonly #shared = new Set<string | null>()

  constructor(db: Replica) {
    this.#ledger = ledgerOf(db.kernel)
    const seen = new Set<string | null>()
    const known = [...db.members({ former: true }), ...db.kernel.log.dag.authors]
    for (const key of new Set(known.map((each) => each.key))) {
      const name = this.#ledger.nameOf(key)
      ;(seen.has(name) ? this.#shared : seen).add(name)
    }
  }

  /** Keys choose their own names, so a name that two have is shown with the key. */
  author({ author, authorName }: { readonly author: string; readonly authorName: string | null }): string {
    if (authorName === null) return `key ${abbreviate(author)}`
    return this.#shared.has(authorName) ? `${authorName} (key ${abbreviate(author)})` : authorName
  }

  /** Such as `node 3 'AUS'`. */
  entity(kind: string, id: string): string {
    return `${kind} ${kind === 'node' ? this.#node(id) : id}`
  }

  ends({ type, from, to }: Ends): string {
    return `(${this.#node(from)})-[:${type}]->(${this.#node(to)})`
  }

  #node(id: string): string {
    const { nodes } = publishedGraph(this.#ledger)
    const slot = nodes.ids.findText(id)
    const name =
      slot !== NONE &&
      NAMING_KEYS.map((key) => nodes.properties.get(key)?.shown.get(slot)).find((value) => typeof value === 'string')
    return name && name.toLowerCase() !== id.toLowerCase() ? `${id} ${valueText(shortened(name, LONGEST_NAME))}` : id
  }
}
