import { packageVersion } from '../package.ts'
import type { Fields } from './fields.ts'
import type { Route } from './route.ts'
import { COMPONENTS, named, STRING, shape } from './schemas.ts'

const jsonOf = (schema: object) => ({ 'application/json': { schema } })
const FAILURE = { description: 'A failure, with its stable code.', content: jsonOf(named('Error')) }

const HEALTH = {
  operationId: 'health',
  summary: 'Whether the replica can be used. It needs no token.',
  security: [],
  responses: { 200: { description: 'It can.', content: jsonOf(shape({ status: STRING })) }, default: FAILURE },
}

/** The OpenAPI 3.1 description of these routes. */
export function describeApi(routes: readonly Route[]): object {
  const version = packageVersion()
  const paths: Record<string, Record<string, object>> = { '/health': { get: HEALTH } }
  for (const route of routes)
    paths[route.path] = { ...paths[route.path], [route.method.toLowerCase()]: operationOf(route) }
  return {
    openapi: '3.1.0',
    info: { title: 'Weft', version, description: 'One replica of a Weft graph.' },
    security: [{ token: [] }],
    paths,
    components: { schemas: COMPONENTS, securitySchemes: { token: { type: 'http', scheme: 'bearer' } } },
  }
}

function operationOf({ id, path, summary, role, query = {}, body, status = 200, gives, givesType }: Route): object {
  const inPath = Array.from(path.matchAll(/\{(\w+)\}/g), ([, name]) => ({
    name,
    in: 'path',
    required: true,
    schema: STRING,
  }))
  const inQuery = Object.entries(query).map(([name, { description, required = false, schema }]) => {
    return { name, in: 'query', description, required, schema }
  })
  const content = { ...(gives && jsonOf(gives)), ...(givesType && { [givesType]: { schema: STRING } }) }
  return {
    operationId: id,
    summary,
    description: `Needs a token with the role ${role}${role === 'admin' ? '' : ', or a higher one'}.`,
    security: [{ token: [role] }],
    parameters: [...inPath, ...inQuery],
    requestBody: body && { required: true, content: jsonOf(bodySchema(body)) },
    responses: {
      [status]: { description: 'Done.', content: gives || givesType ? content : undefined },
      default: FAILURE,
    },
  }
}

function bodySchema(fields: Fields): object {
  const entries = Object.entries(fields)
  return {
    type: 'object',
    properties: Object.fromEntries(
      entries.map(([name, { schema, description }]) => [name, { ...schema, description }]),
    ),
    required: entries.flatMap(([name, { required }]) => (required ? [name] : [])),
    additionalProperties: false,
  }
}
