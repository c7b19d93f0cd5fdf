import { checkTagName, headsOf, type Version } from '../audit/version.ts'
import { checkOptional, checkOptions, didYouMean, quote } from '../core/arguments.ts'
import { WeftError } from '../core/errors.ts'
import type { Hash } from '../core/ops.ts'
import { checkName, sameValue } from '../core/values.ts'
import type { Kernel } from './kernel.ts'
import { checkNote, NOTE_KEYS, type Note } from './transaction.ts'
import { commitPlanned } from './undo.ts'

/** A name for a version. It syncs like any other write. */
export interface Tag {
  readonly name: string
  readonly heads: Hash[]
}

export interface TagOptions extends Note {
  /** The version to name. By default, the present one. */
  readonly at?: Version
  /** Move the tag if it exists. */
  readonly force?: boolean
}

export function listTags(kernel: Kernel): Tag[] {
  kernel.read()
  return Array.from(kernel.materializer.settings.tags(), ([name, heads]) => ({ name, heads: [...heads] }))
}

export async function tag(kernel: Kernel, name: string, options: TagOptions): Promise<Hash | null> {
  checkTagName(name)
  checkOptions(options, [...NOTE_KEYS, 'at', 'force'], 'tag')
  checkNote(options)
  const { at = 'HEAD', force, message, actor } = options
  checkOptional(force, 'boolean', 'The option force')
  return commitPlanned(kernel, (ledger) => {
    const heads = ledger.log.hashesOf(headsOf(ledger, at))
    if (heads.length === 0) throw new WeftError('UNKNOWN_VERSION', 'That version holds no commit. Choose a later one.')
    const existing = ledger.state.settings.tags().get(name)
    if (existing && !force) {
      if (sameValue(existing, heads)) return { ops: [] }
      throw new WeftError(
        'ALREADY_EXISTS',
        `The tag ${quote(name)} names another version. To move it, use force (--force).`,
      )
    }
    return { ops: [{ kind: 'tag', name, heads }], message, actor }
  })
}

export async function removeTag(kernel: Kernel, name: string, options: Note): Promise<Hash> {
  checkName(name, 'A tag')
  checkOptions(options, NOTE_KEYS, 'removeTag')
  checkNote(options)
  const hash = await commitPlanned(kernel, ({ state }) => {
    const tags = state.settings.tags()
    if (tags.has(name)) return { ops: [{ kind: 'tag', name, heads: null }], ...options }
    throw new WeftError(
      'NOT_FOUND',
      `There is no tag ${quote(name)}.${didYouMean(name, tags.keys()) || ' `weft tag` lists them.'}`,
    )
  })
  return hash as Hash
}
