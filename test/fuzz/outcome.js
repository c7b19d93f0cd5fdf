import assert from 'node:assert/strict'
import { WeftError } from '../../dist/index.js'

export const ACCEPTED = 'accepted'

/** Resolves to ACCEPTED, or to the code of the refusal. Anything else that `work` throws is a bug, and is thrown on. */
export async function outcomeOf(work) {
  try {
    await work()
    return ACCEPTED
  } catch (error) {
    if (error instanceof WeftError && error.code !== 'INTERNAL') return error.code
    throw error
  }
}

/** As `outcomeOf`, for work that must leave the replica as it was if it is refused. */
export async function allOrNothing(db, work) {
  const state = async () => [db.heads, await db.digest()]
  const before = await state()
  const outcome = await outcomeOf(work)
  if (outcome !== ACCEPTED) assert.deepEqual(await state(), before, `${outcome} left something behind`)
  return outcome
}

export async function assertSound(db) {
  const { ok, problems } = await db.verify()
  assert.ok(ok, JSON.stringify(problems))
}
