import { NONE } from '../../core/key-table.ts'
import { Pace, sequence, sorted, type Task } from '../../core/task.ts'
import type { Graph } from '../../materialize/graph.ts'
import { type Groups, groupsOf } from './components.ts'
import type { AlgorithmOptions } from './options.ts'
import { type Network, project, strengthsOf } from './projection.ts'

export interface Partition {
  readonly groups: Groups
  readonly modularity: number
}

/** A move must gain this share of the node's weight, or rounding could send a node back and forth for ever. */
const LEAST_GAIN = 1e-10

/** V. Blondel and others, "Fast unfolding of communities in large networks", 2008. It ignores directions. */
export function* louvain(graph: Graph, options: AlgorithmOptions): Task<Partition> {
  const { resolution = 1 } = options
  const projection = yield* project(graph, options, 'both')
  let membership = sequence(projection.size)
  let network: Network = projection
  for (;;) {
    const communities = yield* moveNodes(network, resolution)
    const count = renumber(communities)
    if (count === network.size) break
    membership = membership.map((node) => communities[node])
    network = yield* contract(network, communities, count)
  }
  return { groups: yield* groupsOf(projection.slots, membership), modularity: modularityOf(network, resolution) }
}

/** Sums the weights of edges by the community that they lead to. */
class Links {
  readonly communities: number[] = []
  readonly weights: Float64Array
  readonly #listed: Uint8Array

  constructor(size: number) {
    this.weights = new Float64Array(size)
    this.#listed = new Uint8Array(size)
  }

  add(community: number, weight: number): void {
    if (this.#listed[community] === 0) this.communities.push(community)
    this.#listed[community] = 1
    this.weights[community] += weight
  }

  clear(): void {
    for (let community = this.communities.pop(); community !== undefined; community = this.communities.pop()) {
      this.#listed[community] = 0
      this.weights[community] = 0
    }
  }
}

/** Moves each node to the neighbouring community that gains most. After a move, only its neighbours are tried again. */
function* moveNodes(network: Network, resolution: number): Task<Int32Array> {
  const { size, starts, targets, weights } = network
  const pace = new Pace()
  const strengths = strengthsOf(network)
  const penalty = resolution / strengths.reduce((sum, strength) => sum + strength, 0)
  const communities = sequence(size)
  const totals = strengths.slice()
  const links = new Links(size)
  const queue = sequence(size)
  const queued = new Uint8Array(size).fill(1)
  for (let head = 0, length = size; length > 0; head = (head + 1) % size, length--) {
    const node = queue[head]
    const home = communities[node]
    const end = starts[node + 1]
    for (let i = starts[node]; i < end; i++) if (targets[i] !== node) links.add(communities[targets[i]], weights[i])
    totals[home] -= strengths[node]
    const best = bestCommunity(home, links, totals, strengths[node], penalty)
    totals[best] += strengths[node]
    communities[node] = best
    links.clear()
    queued[node] = 0
    for (let i = starts[node]; best !== home && i < end; i++) {
      if (queued[targets[i]] === 1 || communities[targets[i]] === best) continue
      queued[targets[i]] = 1
      queue[(head + length++) % size] = targets[i]
    }
    if (pace.after(end - starts[node])) yield
  }
  return communities
}

function bestCommunity(home: number, links: Links, totals: Float64Array, strength: number, penalty: number): number {
  let best = home
  let bestGain = links.weights[home] - totals[home] * strength * penalty + strength * LEAST_GAIN
  for (const community of links.communities) {
    const gain = links.weights[community] - totals[community] * strength * penalty
    if (gain > bestGain) {
      best = community
      bestGain = gain
    }
  }
  return best
}

/** Numbers the communities from 0, in place, and returns how many there are. */
function renumber(communities: Int32Array): number {
  const numbers = new Int32Array(communities.length).fill(NONE)
  let count = 0
  for (let node = 0; node < communities.length; node++) {
    if (numbers[communities[node]] === NONE) numbers[communities[node]] = count++
    communities[node] = numbers[communities[node]]
  }
  return count
}

/** Makes each community one node. The edges within it become a loop. */
function* contract(network: Network, communities: Int32Array, size: number): Task<Network> {
  const pace = new Pace()
  const members = yield* sorted(sequence(network.size), (a, b) => communities[a] - communities[b])
  const starts = new Int32Array(size + 1)
  const targets = new Int32Array(network.starts[network.size])
  const weights = new Float64Array(targets.length)
  const links = new Links(size)
  for (let community = 0, member = 0, written = 0; community < size; community++) {
    for (; member < members.length && communities[members[member]] === community; member++) {
      const start = network.starts[members[member]]
      const end = network.starts[members[member] + 1]
      for (let i = start; i < end; i++) links.add(communities[network.targets[i]], network.weights[i])
      if (pace.after(end - start)) yield
    }
    for (const other of links.communities) {
      targets[written] = other
      weights[written++] = links.weights[other]
    }
    starts[community + 1] = written
    links.clear()
  }
  return { size, starts, targets, weights }
}

/** For a network in which each node is a community. 0 if it has no edges. */
function modularityOf(network: Network, resolution: number): number {
  const { size, starts, targets, weights } = network
  const strengths = strengthsOf(network)
  const total = strengths.reduce((sum, strength) => sum + strength, 0)
  let modularity = 0
  for (let node = 0; total > 0 && node < size; node++) {
    for (let i = starts[node]; i < starts[node + 1]; i++) if (targets[i] === node) modularity += weights[i] / total
    modularity -= resolution * (strengths[node] / total) ** 2
  }
  return modularity
}
