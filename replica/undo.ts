import { type Conflict, confirmingOps } from '../audit/conflicts.ts'
import { abbreviate, type Ledger } from '../audit/ledger.ts'
import { readCommit } from '../audit/log.ts'
import { opsToCarryOut } from '../audit/plan.ts'
import { planRestore } from '../audit/restore.ts'
import { planRevert } from '../audit/revert.ts'
import { planMemberRevert } from '../audit/revert-members.ts'
import { checkSubject, type Subject } from '../audit/subject.ts'
import { commitOf, type Version } from '../audit/version.ts'
import { checkOptional, checkOptions, invalidArgument, isPlainObject, quote } from '../core/arguments.ts'
import { decodeOps } from '../core/op-codec.ts'
import type { Hash, Op } from '../core/ops.ts'
import { isMemberOp } from '../oplog/membership.ts'
import { ledgerOf } from './audit.ts'
import type { CommitOptions, Kernel } from './kernel.ts'
import { checkNote, NOTE_KEYS, type Note } from './transaction.ts'

export interface UndoOptions extends Note {
  /** Write over later work, and hold back what the schema no longer allows, instead of stopping. */
  readonly force?: boolean
}

const QUOTED_MESSAGE_LENGTH = 200

export async function revert(kernel: Kernel, version: Version, options: UndoOptions): Promise<Hash | null> {
  checkUndoOptions(options, 'revert')
  const { force = false, actor } = options
  const { log } = kernel
  kernel.read()
  const index = commitOf(ledgerOf(kernel), version)
  const { body, message: original } = await readCommit(log, index)
  const ops = decodeOps(body, true)
  const hash = abbreviate(log.dag.hashOf(index))
  const subject = original?.split('\n')[0].slice(0, QUOTED_MESSAGE_LENGTH).toWellFormed()
  const message = options.message ?? `Revert ${hash}${subject ? `: ${subject}` : ''}`
  const task = `revert commit ${hash}`
  const plan = async (ledger: Ledger) => opsToCarryOut(ledger, await planRevert(ledger, index, ops), task, force)
  if (ops.some(isMemberOp)) {
    const rest = await kernel.exclusively(() => plan(ledgerOf(kernel)))
    const memberOps = () => opsToCarryOut(ledgerOf(kernel), planMemberRevert(log, index), task, force)
    return kernel.administer(() => memberOps().concat(rest), { message, actor })
  }
  // Undoing a head goes back to a state that there was, so whatever was held back then may be again.
  return commitPlanned(kernel, async (ledger) => ({
    ops: await plan(ledger),
    message,
    actor,
    quarantine: force || ledger.heads.includes(index),
  }))
}

export async function restore(kernel: Kernel, subject: Subject, options: UndoOptions): Promise<Hash> {
  checkUndoOptions(options, 'restore')
  const { force = false, message, actor } = options
  const hash = await commitPlanned(kernel, async (ledger) => {
    const entity = checkSubject(ledger, subject, 'restore')
    const name = `${entity.table.kind} ${quote(entity.table.idOf(entity.slot))}`
    const ops = opsToCarryOut(ledger, await planRestore(ledger, entity), `restore ${name}`, force)
    return { ops, message: message ?? `Restore ${name}`, actor, quarantine: force }
  })
  return hash as Hash
}

export async function acceptConflicts(
  kernel: Kernel,
  conflicts: readonly Pick<Conflict, 'type' | 'kind' | 'id' | 'key'>[],
  options: Note,
): Promise<Hash | null> {
  if (!Array.isArray(conflicts) || !conflicts.every(isPlainObject))
    throw invalidArgument('The conflicts to accept', 'an array of what db.conflicts() gives', conflicts)
  checkOptions(options, NOTE_KEYS, 'acceptConflicts')
  checkNote(options)
  const nameOf = ({ type, kind, id, key }: (typeof conflicts)[number]) => JSON.stringify([type, kind, id, key])
  const chosen = new Set(conflicts.map(nameOf))
  return commitPlanned(kernel, (ledger) => ({
    ops: confirmingOps(ledger, (conflict) => chosen.has(nameOf(conflict))),
    message: options.message ?? 'Accept what merging decided',
    actor: options.actor,
    quarantine: true,
  }))
}

/** One commit of ops that are worked out with the writer's turn. They are written as they are, with no defaults added. */
export async function commitPlanned(
  kernel: Kernel,
  plan: (ledger: Ledger) => Planned | Promise<Planned>,
): Promise<Hash | null> {
  const work = await kernel.begin()
  try {
    const { ops, ...options } = await plan(ledgerOf(kernel))
    const { writer } = work
    writer.graph.journal.unpark()
    kernel.materializer.applyCommit(ops, writer.commit)
    for (const op of ops) writer.ops.push(op)
    return await kernel.commit(work, options)
  } finally {
    kernel.rollBack(work)
  }
}

interface Planned extends CommitOptions {
  readonly ops: readonly Op[]
}

function checkUndoOptions(options: UndoOptions, owner: string): void {
  checkOptions(options, [...NOTE_KEYS, 'force'], owner)
  checkNote(options)
  checkOptional(options.force, 'boolean', 'The option force')
}
