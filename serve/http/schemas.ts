import { TOKEN_ROLES } from '../access/roles.ts'
import type { Schema } from './fields.ts'

// The shapes of answers, for /openapi.json.

export const STRING = { type: 'string' }
export const INTEGER = { type: 'integer' }
export const BOOLEAN = { type: 'boolean' }
export const OBJECT = { type: 'object' }
const TIME = { type: 'string', format: 'date-time' }

export const list = (items: Schema): Schema => ({ type: 'array', items })
export const orNull = (schema: Schema): Schema => ({ anyOf: [schema, { type: 'null' }] })
export const named = (name: string): Schema => ({ $ref: `#/components/schemas/${name}` })
const oneOf = (...choices: readonly string[]): Schema => ({ type: 'string', enum: choices })

/** An object that always has the first keys, and may have the second. */
export function shape(always: Record<string, Schema>, sometimes: Record<string, Schema> = {}): Schema {
  return { type: 'object', properties: { ...always, ...sometimes }, required: Object.keys(always) }
}

export const STRINGS = list(STRING)
const VALUE = named('Value')
const VALUES = { type: 'object', additionalProperties: VALUE }
const AUTHORSHIP = { author: STRING, authorName: orNull(STRING), time: TIME }
const NOTE = { message: orNull(STRING), actor: orNull(STRING) }
const STATS =
  'nodesCreated nodesDeleted relationshipsCreated relationshipsDeleted propertiesSet labelsAdded labelsRemoved'

export const AUTHORED = { value: VALUE, commit: STRING, ...AUTHORSHIP }
export const COMMIT = { hash: STRING, parents: STRINGS, ...AUTHORSHIP, ...NOTE, counts: BOOLEAN, opCount: INTEGER }
export const CHANGES = {
  changes: list(named('Difference')),
  total: INTEGER,
  totals: shape({ added: INTEGER, removed: INTEGER, changed: INTEGER }),
}
export const TOKEN = {
  ...{ id: STRING, name: STRING, role: oneOf(...TOKEN_ROLES) },
  ...{ created: TIME, expires: TIME, status: oneOf('valid', 'expired', 'revoked') },
}

export const COMPONENTS: Record<string, Schema> = {
  Value: {
    description: [
      'Any JSON. What JSON has no type for is an object with one key and a string:',
      '$integer (past 2^53), $float (NaN or infinite), $bytes (base64),',
      '$date, $localtime, $time, $localdatetime, $datetime, $duration or $point.',
      'A map that would look like one of these is wrapped in $map.',
    ].join(' '),
  },
  Node: shape({ id: STRING, labels: STRINGS, properties: VALUES }),
  Edge: shape({ id: STRING, type: STRING, from: STRING, to: STRING, properties: VALUES }),
  Result: shape(
    {
      columns: STRINGS,
      rows: list(VALUES),
      stats: shape(Object.fromEntries(STATS.split(' ').map((name) => [name, INTEGER]))),
      commit: orNull(STRING),
      warnings: STRINGS,
      truncated: BOOLEAN,
    },
    { plan: STRING },
  ),
  Difference: shape({
    ...{ kind: oneOf('node', 'edge', 'schema'), id: STRING, change: oneOf('added', 'removed', 'changed') },
    ...{ before: orNull(OBJECT), after: orNull(OBJECT), keys: STRINGS },
  }),
  Write: shape({ ...AUTHORED, ...NOTE, action: STRING, key: orNull(STRING), previous: VALUE, status: STRING }),
  Conflict: shape({
    ...{ type: STRING, kind: STRING, id: STRING, key: orNull(STRING), reason: STRING },
    ...{ winner: orNull(shape(AUTHORED)), losers: list(shape(AUTHORED)) },
  }),
  Quarantined: shape(
    {
      ...{ kind: oneOf('node', 'edge'), id: STRING, hidden: BOOLEAN, rule: STRING, reason: STRING, remedy: STRING },
      ...{ commit: STRING, author: STRING, authorName: orNull(STRING) },
    },
    { key: STRING, value: VALUE },
  ),
  Token: shape(TOKEN),
  Error: shape({
    error: shape(
      { code: STRING, message: STRING },
      { type: STRING, detail: STRING, phase: oneOf('compile', 'run'), line: INTEGER, column: INTEGER },
    ),
  }),
}
