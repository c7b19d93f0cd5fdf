import { TOKEN_ROLES } from '../../access/roles.ts'
import { amount, choice, required, text } from '../fields.ts'
import { route } from '../route.ts'
import { list, named, STRING, shape, TOKEN } from '../schemas.ts'

const TOKENS = shape({ tokens: list(named('Token')) })

export const TOKEN_ROUTES = [
  route({
    method: 'GET',
    path: '/tokens',
    id: 'listTokens',
    summary: "The replica's tokens, without their secrets.",
    role: 'admin',
    gives: TOKENS,
    handle: ({ site }) => ({ tokens: site.gate.tokens.list() }),
  }),
  route({
    method: 'POST',
    path: '/tokens',
    id: 'createToken',
    summary: 'Makes a token. It is shown this once.',
    role: 'admin',
    body: {
      name: required(text('It is recorded in the commits that the token makes.')),
      role: choice('By default, read.', TOKEN_ROLES),
      expiresIn: amount('For how long, in ms, it can be used. By default, 90 days.'),
    },
    status: 201,
    gives: shape({ token: STRING, ...TOKEN }),
    async handle({ site, body }) {
      const { secret, info } = await site.gate.tokens.create(body)
      return { token: secret, ...info }
    },
  }),
  route({
    method: 'DELETE',
    path: '/tokens/{id}',
    id: 'revokeToken',
    summary: 'Revokes the token with this id, or all with this name, and stops what they are running.',
    role: 'admin',
    gives: TOKENS,
    handle: async ({ site, name }) => ({ tokens: await site.gate.tokens.revoke(name) }),
  }),
]
