import { join } from 'node:path'
import { setTimeout as delay } from 'node:timers/promises'
import { expect, test } from 'vitest'
import { progressLine } from '../../cli/transfer.ts'
import { clone, open } from '../../index.ts'
import { weft } from '../cli/host.ts'
import { add, scratchFolder } from '../support/replicas.ts'
import { served } from './network.ts'

test.each([
  [{ sent: 0, received: 0, remaining: 0, bytesSent: 70, bytesReceived: 30 }, 0, '0/0 commits, 100 B'],
  [{ sent: 1, received: 2, remaining: 9, bytesSent: 500, bytesReceived: 1000 }, 6, '3/12 commits, 1.5 kB'],
  [{ sent: 0, received: 5, remaining: 0, bytesSent: 0, bytesReceived: 2_500_000 }, 24, '5/5 commits, 2.5 MB'],
])('the bar for %j has %i of 24 cells filled', (progress, cells, text) => {
  expect(progressLine(progress)).toBe(`[${'#'.repeat(cells)}${'-'.repeat(24 - cells)}] ${text}`)
})

test.each([
  ['a terminal gets a bar that fits, and is wiped', { columns: 40, color: false }, /^(\r\[[#-]{24}\] .{12}<K)+\r<K$/],
  ['a pipe gets none', undefined, /^$/],
])('in a slow sync, %s', async (_, terminal, drawn) => {
  const cwd = scratchFolder()
  const owner = await open()
  const field = await clone(owner, join(cwd, 'field'))
  await add(field, 'ada')
  await field.close()
  const server = await served(owner)
  // The server can't store the commit while this is open.
  const tx = await owner.begin()
  const syncing = weft(cwd, ['-d', 'field', 'sync', server.url], { terminal })
  await expect.poll(() => server.peers, { timeout: 30_000 }).toHaveLength(1)
  await delay(150)
  await tx.rollback()
  const { status, stdout, stderr } = await syncing
  expect([status, stdout]).toEqual([0, expect.stringMatching(/^Sent 1 commit and received 0/)])
  expect(stderr.replaceAll('\x1b[', '<')).toMatch(drawn)
})
