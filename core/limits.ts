import { WeftError } from './errors.ts'

const KiB = 1024
const MiB = 1024 * KiB

/** The version of everything that is hashed, stored or sent. */
export const FORMAT = 1

/** docs/limits.md lists these. */
export const LIMITS = {
  // Part of the format: every replica must draw these lines in the same place.
  commitBytes: 256 * MiB,
  commitItems: 2 ** 25,
  commitParents: 65_536,
  valueBytes: 16 * MiB,
  valueNesting: 64,
  nameBytes: KiB,
  messageBytes: 64 * KiB,
  segmentBytes: 260 * MiB,
  segmentItems: 2 ** 21,
  segmentCommits: 65_536,
  segmentAuthors: 1024,

  // Local to one replica.
  expressionNesting: 200,
  queryBytes: 64 * MiB,
  httpBodyBytes: 64 * MiB,
  boltItems: 2 ** 23,
  unprovenFrameBytes: 16 * KiB,
  frameBytes: 256 * KiB,
} as const

/** A writer ends a segment once it holds this much, unpacked. */
export const SEGMENT_TARGET_BYTES = MiB
/** Or this many commits, since reading one commit back unpacks its whole segment. */
export const SEGMENT_TARGET_COMMITS = 1024

/** The refusal for passing a limit. `subject` starts the sentence: "A label". */
export function overLimit(subject: string, limit: keyof typeof LIMITS): WeftError {
  const amount = limit.endsWith('Bytes') ? describeSize(LIMITS[limit]) : String(LIMITS[limit])
  return new WeftError('LIMIT_EXCEEDED', `${subject} is over the limit of ${amount} (${limit}).`)
}

function describeSize(sizeBytes: number): string {
  return sizeBytes >= MiB ? `${sizeBytes / MiB} MiB` : `${sizeBytes / KiB} KiB`
}

export function formatTooNew(subject: string, format: number): WeftError {
  const problem = `${subject} is in format ${format}, and this version of Weft reads up to ${FORMAT}.`
  return new WeftError('FORMAT_TOO_NEW', `${problem} Upgrade weftdb, then try again.`)
}
