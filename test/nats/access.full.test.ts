import { spawnSync } from 'node:child_process'
import { cpSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { nkeys } from '@nats-io/transport-node'
import { expect, test } from 'vitest'
import { clone, open } from '../../index.ts'
import { weft } from '../cli/host.ts'
import { failure, scratchFolder } from '../support/replicas.ts'
import { makeCertificate } from '../sync/certificate.ts'
import { startServer } from './servers.ts'

const ROOT = fileURLToPath(new URL('../..', import.meta.url))

async function expectCarries(url) {
  const db = await open()
  await db.sync(url)
  expect((await clone(url)).id).toBe(db.id)
  return db
}

test.each([
  ['a password', 'authorization { user: ada, password: "se/cret" }', 'ada:se%2Fcret', 'ada:secret'],
  ['a token', 'authorization { token: secret }', 'secret', 'secrets'],
])(
  '%s in the URL lets a replica in, and a wrong one is refused for good and not shown',
  async (_, config, good, bad) => {
    const { host } = await startServer({ config })
    const db = await expectCarries(`nats://${good}@${host}/team`)
    const link = db.connect(`nats://${bad}@${host}/team`)
    const error = await link.synced().catch((error) => error)
    expect(error).toMatchObject(failure('NOT_ALLOWED', /credentials/))
    expect(`${link.url} ${error.message}`).not.toContain('cret')
  },
)

test('a user who may only read the stream can clone, and is told why it cannot publish', async () => {
  const reader = `{ user: reader, password: r, permissions: { publish: ['$JS.API.>'] } }`
  const { host } = await startServer({ config: `authorization { users: [{ user: ada, password: a }, ${reader}] }` })
  await (await open({ access: 'open' })).sync(`nats://ada:a@${host}/team`)
  const copy = await clone(`nats://reader:r@${host}/team`)
  await copy.query('CREATE ()')
  await expect(copy.sync(`nats://reader:r@${host}/team`)).rejects.toMatchObject(failure('NOT_ALLOWED', /weft\.team/))
})

test('a credentials file lets a replica in', async () => {
  const base64 = (content) => Buffer.from(content).toString('base64url')
  const jwt = (issuer, subject, nats) => {
    const claims = { iss: issuer.getPublicKey(), sub: subject.getPublicKey(), nats: { ...nats, version: 2 } }
    const signed = `${base64('{"typ":"JWT","alg":"ed25519-nkey"}')}.${base64(JSON.stringify(claims))}`
    return `${signed}.${base64(issuer.sign(Buffer.from(signed)))}`
  }
  const [operator, system, account] = [nkeys.createOperator(), nkeys.createAccount(), nkeys.createAccount()]
  const user = nkeys.createUser()
  const unlimited = (names) => Object.fromEntries(names.split(' ').map((name) => [name, -1]))
  const limits = unlimited('subs data payload conn mem_storage disk_storage streams consumer')
  const { url } = await startServer({
    config: `operator: "${jwt(operator, operator, { type: 'operator' })}"
      system_account: ${system.getPublicKey()}
      resolver: MEMORY
      resolver_preload: {
        ${system.getPublicKey()}: "${jwt(operator, system, { type: 'account' })}"
        ${account.getPublicKey()}: "${jwt(operator, account, { type: 'account', limits })}"
      }`,
  })
  const block = (name, text) => `-----BEGIN ${name}-----\n${text}\n------END ${name}------\n\n`
  const file = join(scratchFolder(), 'user.creds')
  const token = jwt(account, user, { type: 'user', ...unlimited('subs data payload') })
  writeFileSync(file, block('NATS USER JWT', token) + block('USER NKEY SEED', Buffer.from(user.getSeed())))
  const db = await expectCarries(`${url}?creds=${file}`)
  await expect(db.sync(url)).rejects.toMatchObject(failure('NOT_ALLOWED'))
  await expect(db.sync(`${url}?creds=${file}.absent`)).rejects.toMatchObject(failure('BAD_FILE'))
})

test('tls:// needs a server with a certificate that is trusted', async () => {
  const folder = scratchFolder()
  makeCertificate(folder)
  const { host } = await startServer({
    config: `tls { cert_file: "${folder}/cert.pem", key_file: "${folder}/key.pem" }`,
  })
  const db = await expectCarries(`tls://${host}/team?ca=${folder}/cert.pem`)
  await expect(db.sync(`tls://${host}/team`)).rejects.toMatchObject(failure('CONNECTION_FAILED', /certificate/))
  const plain = await startServer()
  await expect(db.sync(`tls://${plain.host}/team`)).rejects.toMatchObject(failure('CONNECTION_FAILED', /tls/))
})

test('the command line publishes, clones, and syncs again with where it cloned from', async () => {
  const { url } = await startServer()
  const folder = scratchFolder()
  for (const argv of [
    ['init', 'team', '--open'],
    ['-d', 'team', 'sync', url],
    ['clone', url, 'edge'],
    ['-d', 'edge', 'query', 'CREATE (:Reading {celsius: 21})'],
    ['-d', 'edge', 'sync'],
    ['-d', 'team', 'sync', url],
  ]) {
    expect(await weft(folder, argv)).toMatchObject({ status: 0 })
  }
  const { stdout } = await weft(folder, ['-d', 'team', 'query', 'MATCH (r) RETURN r.celsius AS c', '-f', 'json'])
  expect(JSON.parse(stdout)).toEqual([{ c: 21 }])
})

test('without the NATS client, a sync says what to install', () => {
  const cwd = scratchFolder()
  for (const name of ['dist', 'package.json']) cpSync(join(ROOT, name), join(cwd, name), { recursive: true })
  mkdirSync(join(cwd, 'node_modules'))
  for (const name of readdirSync(join(ROOT, 'node_modules'))) {
    if (name !== '@nats-io') symlinkSync(join(ROOT, 'node_modules', name), join(cwd, 'node_modules', name))
  }
  const argv = ['dist/cli/main.js', 'clone', 'nats://127.0.0.1:1/team', 'copy']
  const { status, stderr } = spawnSync(process.execPath, argv, { cwd, encoding: 'utf8' })
  expect([status, stderr]).toEqual([1, expect.stringContaining('npm install @nats-io/transport-node')])
})
