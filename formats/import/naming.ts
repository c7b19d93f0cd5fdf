import { DEFAULT_TYPE, edgesOfName, labelOfName } from './file-name.ts'
import type { EdgeItem, GraphFile, Item, NodeItem, Setting } from './item.ts'

const SAMPLED_NODES = 1000
const MOST_LABELS = 50
const TYPE_KEYS = /^(type|label|relation|relationship|rel_?type|edge_?type|interaction)$/i
// Gephi's column Type.
const NO_TYPE = /^(un)?directed$/i

/** Gives a label or a type to what has none: from the options, from a property, or from the file's name. */
export class Naming {
  /** The keys that gave labels or types, and are therefore no properties. */
  readonly usedKeys = new Set<string>()
  readonly #labels: readonly string[]
  readonly #type: string
  /** Whether the options or the file's name settle the type, so that a column `type` is a property. */
  readonly #typeIsKnown: boolean
  #labelKey: string | undefined

  private constructor(
    readonly file: GraphFile,
    private readonly setting: Setting,
  ) {
    const { label, type } = setting.options
    const named = edgesOfName(file.name, setting.labels)
    this.#labels = [label ?? labelOfName(file.name) ?? []].flat()
    this.#type = type ?? named.type
    this.#typeIsKnown = type !== undefined || named.from !== undefined
  }

  /** A property `label` is a caption in some files, and a label in others, where it has a few one-word values. */
  static async of(file: GraphFile, setting: Setting): Promise<Naming> {
    const naming = new Naming(file, setting)
    if (!file.holds.node || !file.mayHaveLabelKey || setting.options.label) return naming
    const nodes: NodeItem[] = []
    for await (const items of file.items('node')) {
      for (const item of items) if (item.kind === 'node') nodes.push(item)
      if (nodes.length >= SAMPLED_NODES || nodes[0]?.labels) break
    }
    const sample = nodes.slice(0, SAMPLED_NODES)
    const key = sample[0]?.keys.find((each) => /^labels?$/i.test(each))
    if (key === undefined || !file.mayHaveLabelKey || sample.some(({ labels }) => labels)) return naming
    const values = new Set(sample.map(({ keys, values }) => values[keys.indexOf(key)] ?? 'none'))
    const areWords = [...values].every((value) => typeof value === 'string' && /^:?\p{L}[\p{L}\p{N}_;:]*$/u.test(value))
    const hasName = sample[0].keys.some((each) => /^(name|title)$/i.test(each))
    const areCaptions = !hasName && sample.length > 2 && values.size === sample.length
    if (areWords && !areCaptions && values.size <= Math.min(MOST_LABELS, Math.max(5, sample.length / 2))) {
      naming.#labelKey = key
      file.notes.add(`The nodes' labels come from '${key}'. To keep that as a property, give a label with --label.`)
    }
    return naming
  }

  /** Completes the item. */
  name(item: Item): void {
    if (item.kind === 'edge')
      item.type ??= this.#takeType(item) ?? (this.file.isTable ? this.#type : this.#fallbackType)
    if (item.kind !== 'node' || item.labels) return
    const own = this.#labelKey === undefined ? undefined : this.#take(item, item.keys.indexOf(this.#labelKey))
    item.labels =
      own?.split(/[;:]/).filter(Boolean) ?? (this.file.isTable || this.setting.options.label ? this.#labels : [])
  }

  get #fallbackType(): string {
    return this.setting.options.type ?? DEFAULT_TYPE
  }

  #takeType(item: EdgeItem): string | undefined {
    if (this.#typeIsKnown && (this.file.isTable || this.setting.options.type)) return undefined
    const { keys, values } = item
    return this.#take(
      item,
      keys.findIndex((key, at) => TYPE_KEYS.test(key) && typeof values[at] === 'string' && !NO_TYPE.test(values[at])),
    )
  }

  #take(item: NodeItem | EdgeItem, at: number): string | undefined {
    const value = item.values[at]
    if (typeof value !== 'string' || value === '') return undefined
    this.usedKeys.add(item.keys[at])
    item.keys = item.keys.toSpliced(at, 1)
    item.values = item.values.toSpliced(at, 1)
    return value
  }
}
