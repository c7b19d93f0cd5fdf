import type { Command } from 'commander'
import { findEntity, type Subject } from '../../audit/subject.ts'
import { ledgerOf } from '../../replica/audit.ts'
import type { Replica } from '../../replica/replica.ts'

export interface SubjectFlags {
  readonly edge?: boolean
}

/** For a command about one node or edge. */
export function takingSubject(command: Command): Command {
  return command
    .argument('<entity>', 'an id, or Label:key=value')
    .option('--edge', 'mean the edge, where a node has the same id')
}

/** A node, unless only an edge goes by this name. */
export function subjectOf({ kernel }: Replica, name: string, { edge }: SubjectFlags): Subject {
  const ledger = ledgerOf(kernel)
  const isEdge = edge || (!findEntity(ledger, 'node', name) && findEntity(ledger, 'edge', name))
  return isEdge ? { edge: name } : { node: name }
}
