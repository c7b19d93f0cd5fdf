import { expect, test } from 'vitest'
import { open } from '../../index.ts'
import { parseAddress } from '../../sync/nats/address.ts'
import { failure } from '../support/replicas.ts'

test('a URL names credentials, servers, a stream and options', () => {
  expect(parseAddress('tls://ada:p%2Fw@rd@a.example,[::1]:4333/team-1?replicas=5&ca=/etc/ca.pem')).toEqual({
    shown: 'tls://a.example,[::1]:4333/team-1?replicas=5&ca=/etc/ca.pem',
    servers: ['a.example', '[::1]:4333'],
    stream: 'team-1',
    tls: true,
    user: 'ada',
    password: 'p/w@rd',
    ca: '/etc/ca.pem',
    replicas: 5,
  })
})

test('an @ in an option is not taken for the end of a password', () => {
  const url = 'nats://a.example/team?creds=/home/ada@work/nats.creds'
  expect(parseAddress(url)).toMatchObject({ shown: url, user: undefined, creds: '/home/ada@work/nats.creds' })
})

test.each([
  ['nats://127.0.0.1', /names no stream/],
  ['nats://ada:secret@127.0.0.1/', /names no stream/],
  ['nats:///team', /should look like/],
  ['nats://127.0.0.1:99999/team', /should look like/],
  ['nats://ada:secret/secret@127.0.0.1/team', /%2F/],
  ['nats://ada:secret%@127.0.0.1/team', /%25/],
  ['nats://secret@127.0.0.1/a.b', /letters, digits/],
  ['nats://127.0.0.1/team?replica=3', /Did you mean 'replicas'/],
  ['nats://127.0.0.1/team?replicas=0', /1 to 5/],
])('%s is refused, and no secret shown', async (url, problem) => {
  const error = await (await open()).sync(url).catch((error) => error)
  expect(error).toMatchObject(failure('INVALID_ARGUMENT', problem))
  expect(error.message).not.toContain('secret')
})
