import { Agent, request } from 'node:http'

export const ACCOUNTS = 10_000

const cypher = (query, number) => ['POST', '/cypher', JSON.stringify({ query, params: { number } })]
const find = (number) => cypher('MATCH (a:Account {number: $number}) RETURN a', number)
const walk = (number) =>
  cypher('MATCH (:Account {number: $number})-[:PAYS]->()-[:PAYS]->(c) RETURN sum(c.balance) AS total', number)
const fetchNode = (number) => ['GET', `/nodes/a${number}`]
const deposit = (number) => cypher('MATCH (a:Account {number: $number}) SET a.balance = a.balance + 1', number)

/** Four reads to a write. A write reads before it adds, so a lost or doubled one shows in the balance. */
const MIX = [find, walk, fetchNode, find, deposit]

/** Keeps `connections` busy, each sending its next request once the last is answered. */
export class Load {
  /** For each account, the deposits that were acknowledged. */
  deposits = new Uint32Array(ACCOUNTS)
  errors = 0
  #count = 0

  constructor({ port, token }, connections) {
    this.connections = connections
    this.agent = new Agent({ keepAlive: true, maxSockets: connections })
    this.target = { host: '127.0.0.1', port, agent: this.agent, headers: { authorization: `Bearer ${token}` } }
  }

  /** Resolves to the ms that each read and each write took. */
  async run(timeMs) {
    const times = { reads: [], writes: [] }
    const endMs = performance.now() + timeMs
    const connection = async () => {
      for (let startMs = performance.now(); startMs < endMs; startMs = performance.now()) {
        const make = MIX[this.#count++ % MIX.length]
        // Skewed, so that writers meet on the same accounts.
        const number = Math.floor(ACCOUNTS * Math.random() ** 3)
        const ok = await this.#send(...make(number))
        if (!ok) this.errors++
        else if (make === deposit) this.deposits[number]++
        times[make === deposit ? 'writes' : 'reads'].push(performance.now() - startMs)
      }
    }
    await Promise.all(Array.from({ length: this.connections }, connection))
    return times
  }

  #send(method, path, body) {
    return new Promise((resolve) => {
      const onResponse = (response) =>
        response.on('close', () => resolve(response.complete && response.statusCode === 200)).resume()
      request({ ...this.target, method, path }, onResponse)
        .on('error', () => resolve(false))
        .end(body)
    })
  }
}
