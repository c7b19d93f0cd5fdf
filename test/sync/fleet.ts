import { fork } from 'node:child_process'
import { randomInt, randomUUID } from 'node:crypto'
import { once } from 'node:events'
import { expect, onTestFinished } from 'vitest'
import { clone } from '../../index.ts'
import { scratchFolder } from '../support/replicas.ts'

const WRITES_A_ROUND = 12

/** Runs member.js on the folder, until the test ends. `ask` resolves to undefined if the process ends first. */
export async function startMember(folder, urls = [], onWrite = (_id) => {}) {
  const child = fork(new URL('member.js', import.meta.url), [folder, ...urls], { execArgv: ['--expose-gc'] })
  const ended = once(child, 'close')
  const kill = () => {
    child.kill('SIGKILL')
    return ended
  }
  onTestFinished(kill)
  let onAnswer
  const answer = () => Promise.race([new Promise((resolve) => (onAnswer = resolve)), ended.then(() => undefined)])
  child.on('message', (message) => ('wrote' in message ? onWrite(message.wrote) : onAnswer(message.answer)))
  const ask = (order, argument = null) => {
    child.send({ order, argument })
    return answer()
  }
  return { port: await answer(), ask, kill, ended }
}

/** Clones of `owner`, each in a process of its own. `onPort` is told where one listens, or undefined when it goes. */
export async function fleetOf(owner, size, { peersOf, beforeStart = () => {}, onPort = (_index, _port) => {} }) {
  const folders = Array.from({ length: size }, scratchFolder)
  for (const folder of folders) await (await clone(owner, folder)).close()
  await beforeStart()
  const acknowledged = []
  const awaited = new Map()
  async function start(index) {
    const member = await startMember(folders[index], peersOf(index), (id) => {
      acknowledged.push(id)
      awaited.get(id)?.()
    })
    onPort(index, member.port)
    return member
  }
  const members = await Promise.all(folders.map((_, index) => start(index)))
  const everyone = (order) => Promise.all(members.map((member) => member.ask(order)))
  return {
    folders,
    acknowledged,

    /** All write. At a random write of the victim's, it is killed and `disrupt` is called. Then it starts again. */
    async writeAndKill(victim, disrupt) {
      const ids = members.map(() => Array.from({ length: WRITES_A_ROUND }, () => randomUUID()))
      const midway = new Promise((resolve) => awaited.set(ids[victim][randomInt(WRITES_A_ROUND / 2)], resolve))
      const writing = members.map((member, index) => member.ask('write', ids[index]))
      await Promise.race([midway, writing[victim]])
      onPort(victim, undefined)
      await Promise.all([members[victim].kill(), disrupt()])
      members[victim] = await start(victim)
      await Promise.all(writing)
      expect(acknowledged).toEqual(expect.arrayContaining(ids.toSpliced(victim, 1).flat()))
    },

    /** Resolves to each one's digest, once all are in step and have exited of their own accord. */
    async finish() {
      // Once to hand everything over, and once more to get what the others handed over last.
      await everyone('digest')
      const digests = await everyone('digest')
      for (const index of members.keys()) onPort(index, undefined)
      await everyone('stop')
      expect(await Promise.all(members.map(({ ended }) => ended))).toEqual(Array(size).fill([0, null]))
      return digests
    },
  }
}
