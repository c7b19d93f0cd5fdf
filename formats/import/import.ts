import { platform } from '#platform'
import { invalidArgument } from '../../core/arguments.ts'
import { WeftError } from '../../core/errors.ts'
import type { Hash } from '../../core/ops.ts'
import { reserve } from '../../query/values/budget.ts'
import { checkRole } from '../../replica/refusals.ts'
import type { Replica } from '../../replica/replica.ts'
import type { Transaction } from '../../replica/transaction.ts'
import { CsvFile } from '../csv/reader.ts'
import { JsonFile } from '../json/reader.ts'
import { checkReplica } from '../replica-argument.ts'
import type { Source } from '../source.ts'
import { labelOfName } from './file-name.ts'
import { type ImportInput, openFiles, sourcesOf } from './files.ts'
import type { GraphFile, Setting } from './item.ts'
import { Naming } from './naming.ts'
import { checkImportOptions, type ImportOptions } from './options.ts'
import { Pass } from './pass.ts'
import { badRowsError, type ImportReport, overlapError, reportOf } from './report.ts'
import { checkColumnsExist } from './roles.ts'

/** A quarter of what a commit may hold, since `sizeOf` only estimates. */
const PART_BYTES = 64 * 1024 * 1024

/**
 * Reads files into the graph, nodes first, and writes only what the graph lacks. It is one commit, or for a large
 * input several, made after every row has been checked. Throws BAD_FILE, and has then written nothing.
 */
export async function importGraph<S>(
  db: Replica<S>,
  inputs: ImportInput | readonly ImportInput[],
  options: ImportOptions = {},
): Promise<ImportReport> {
  checkImportOptions(options)
  const list = [inputs].flat()
  if (list.length === 0) throw invalidArgument('The files to import', 'one or more', inputs)
  return importSources(
    checkReplica(db, 'importGraph'),
    list.map((input) => () => sourcesOf(input)),
    options,
  )
}

/** As `importGraph`. Each opener gives the sources of one input. */
export async function importSources(
  db: Replica,
  openers: readonly (() => Promise<Source[]>)[],
  options: ImportOptions,
): Promise<ImportReport> {
  if (!options.dryRun) checkRole(db.kernel.log, 'writer')
  const sources: Source[] = []
  try {
    for (const open of openers) for (const source of await open()) sources.push(source)
    const setting = settingOf(db, sources, options)
    const namings: Naming[] = []
    for (const file of await openFiles(sources, setting)) namings.push(await Naming.of(file, setting))
    return await new Import(db, namings, setting).run()
  } finally {
    for (const source of sources) await source.release?.()
  }
}

function settingOf({ kernel }: Replica, sources: readonly Source[], options: ImportOptions): Setting {
  const present = kernel.read().nodes.labels.all.filter(({ count }) => count > 0)
  return {
    options,
    graph: kernel.read,
    loader: kernel.engine.loader,
    labels: [...present.map(({ name }) => name), ...sources.flatMap(({ name }) => labelOfName(name) ?? [])],
    advance(progress) {
      if (options.signal?.aborted)
        throw new WeftError('ABORTED', 'Nothing was imported, as it was interrupted.', { cause: options.signal.reason })
      reserve(0, 'The import')
      options.onProgress?.(progress)
    },
  }
}

/**
 * Checking and writing are one routine, so they can't disagree. The first pass writes everything in one transaction.
 * If that grows too large it is only the check, and is rolled back; a second pass then commits as it goes.
 */
class Import {
  readonly #commits: Hash[] = []
  readonly #files: GraphFile[]
  readonly #options: ImportOptions
  #tx!: Transaction
  #spacePerLabel: boolean
  #isLarge = false

  constructor(
    private readonly db: Replica,
    private readonly namings: readonly Naming[],
    private readonly setting: Setting,
  ) {
    this.#files = namings.map(({ file }) => file)
    this.#options = setting.options
    this.#spacePerLabel = setting.options.idSpaces === 'label'
  }

  async run(): Promise<ImportReport> {
    try {
      let pass = await this.#pass(false)
      if (pass.overlap) {
        const edgeFiles = this.#files.filter(({ holds }) => holds.edge)
        const areTold = edgeFiles.length > 0 && edgeFiles.every(({ namesEnds }) => namesEnds)
        if (!areTold) throw overlapError(pass.overlap)
        this.#spacePerLabel = true
        const { file, label, id } = pass.overlap
        this.#files
          .find(({ name }) => name === file)
          ?.notes.add(`Its ids occur in another table too, so ids have their label in front, as in '${label}:${id}'.`)
        pass = await this.#pass(false)
      }
      if (this.#options.dryRun) return reportOf(pass, this.namings, [])
      if (this.#isLarge) pass = await this.#pass(true)
      await this.#commit()
      return reportOf(pass, this.namings, this.#commits)
    } catch (error) {
      const parts = this.#commits.length
      if (parts === 0 || !(error instanceof WeftError)) throw error
      const problem = error.message.replace('Nothing was imported', 'The import stopped')
      throw new WeftError(
        error.code,
        `${problem}\nParts that were committed: ${parts}. Run the import again to finish it.`,
        { cause: error },
      )
    } finally {
      await this.#tx?.rollback()
    }
  }

  /** Leaves its transaction open. It ends after the nodes if tables overlap, and the caller has yet to deal with that. */
  async #pass(commitsParts: boolean): Promise<Pass> {
    await this.#tx?.rollback()
    await this.#begin()
    const pass = new Pass(this.#tx.writer, this.#options, this.#spacePerLabel)
    for (const kind of ['node', 'edge'] as const) {
      for (const naming of this.namings.filter(({ file }) => file.holds[kind])) {
        pass.startFile(naming.file)
        let rows = 0
        for await (const items of naming.file.items(kind)) {
          // A reader may have had the graph since the last batch.
          pass.writer = this.#tx.writer
          for (const item of items) {
            pass.take(item, naming)
            if (pass.sizeBytes >= (this.#options.partBytes ?? PART_BYTES)) await this.#endPart(pass, commitsParts)
          }
          rows += items.length
          this.setting.advance({ phase: commitsParts ? 'writing' : 'checking', file: naming.file.name, rows })
          await platform.nextTurn()
        }
      }
      if (kind === 'edge') break
      checkColumnsExist(this.#options, this.#files.flatMap(columnNamesOf))
      const { type, from, to } = this.#options
      if ((type ?? from ?? to) && !this.#files.some(({ holds }) => holds.edge))
        throw new WeftError('BAD_FILE', 'No file has a column for each end of an edge. Name them with --from and --to.')
      if (pass.overlap && (this.#spacePerLabel || commitsParts)) throw overlapError(pass.overlap)
      if (pass.overlap) return pass
    }
    pass.writer = this.#tx.writer
    pass.finish()
    this.#refuseBadRows(pass)
    return pass
  }

  async #endPart(pass: Pass, commitsParts: boolean): Promise<void> {
    if (commitsParts) {
      // Only if a file or the graph has changed since the check.
      this.#refuseBadRows(pass)
      // A unique key that one row takes from a later one must change hands within a commit.
      if (pass.hasContestedKeys()) return
      await this.#commit()
      await this.#begin()
      pass.writer = this.#tx.writer
    } else {
      this.#isLarge = true
      // The ops would outweigh the graph, and this transaction will never be committed.
      pass.writer.ops.length = 0
    }
    pass.sizeBytes = 0
  }

  #refuseBadRows(pass: Pass): void {
    if (pass.badRowCount > 0 && !this.#options.skipBadRows) throw badRowsError(pass)
  }

  async #begin(): Promise<void> {
    const names = this.#files.map(({ name }) => name.split(/[\\/]/).at(-1))
    const subject =
      names.length > 3 ? `${names.slice(0, 2).join(', ')} and ${names.length - 2} more files` : names.join(', ')
    const { message = `Import ${subject}`, actor } = this.#options
    const part = this.#isLarge ? ` (part ${this.#commits.length + 1})` : ''
    this.#tx = await this.db.begin({ message: message + part, actor })
  }

  async #commit(): Promise<void> {
    const hash = await this.#tx.commit()
    if (hash) this.#commits.push(hash)
  }
}

function columnNamesOf(file: GraphFile): string[] {
  if (file instanceof CsvFile) return file.columns.flatMap(({ key, heading }) => key || heading)
  return file instanceof JsonFile ? [...file.columnNames] : []
}
