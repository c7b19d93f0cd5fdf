import { describeApi } from '../openapi.ts'
import { type Route, route } from '../route.ts'
import { OBJECT } from '../schemas.ts'
import { ALGORITHM_ROUTES } from './algorithms.ts'
import { AUDIT_ROUTES } from './audit.ts'
import { CYPHER_ROUTE } from './cypher.ts'
import { READ_ROUTES } from './entity-reads.ts'
import { WRITE_ROUTES } from './entity-writes.ts'
import { STATE_ROUTES } from './state.ts'
import { TOKEN_ROUTES } from './tokens.ts'

/** Every route that needs a token. */
export const ROUTES: readonly Route[] = [
  CYPHER_ROUTE,
  ...READ_ROUTES,
  ...WRITE_ROUTES,
  ...ALGORITHM_ROUTES,
  ...AUDIT_ROUTES,
  ...STATE_ROUTES,
  ...TOKEN_ROUTES,
  route({
    method: 'GET',
    path: '/openapi.json',
    id: 'describeApi',
    summary: 'This description.',
    role: 'read',
    gives: OBJECT,
    handle: () => describeApi(ROUTES),
  }),
]
