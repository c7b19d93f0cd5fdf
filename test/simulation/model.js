// What a set of commits means, by docs/merging.md, with sets and full replays. It shares no code with the engine.
// A commit is { hash, parents, author, time, ops }, and parents come first in the list.

const RUNG = { reader: 0, writer: 1, admin: 2, owner: 3 }
const rungAbove = (role) => Math.min(RUNG[role] + 1, 3)
const byTimeThenHash = (a, b) => a.commit.time - b.commit.time || a.commit.hash.localeCompare(b.commit.hash)

export function meaningOf(commits) {
  const ancestors = new Map()
  for (const { hash, parents } of commits)
    ancestors.set(hash, new Set(parents.flatMap((p) => [p, ...ancestors.get(p)])))
  const events = commits.flatMap((commit) => commit.ops.map((op, position) => ({ commit, position, op })))
  const before = (a, b) =>
    a.commit === b.commit ? a.position < b.position : ancestors.get(b.commit.hash).has(a.commit.hash)

  const counts = whoCounts(commits, events, ancestors, before)
  const actual = readerOf(
    events.filter(({ commit }) => counts(commit)),
    before,
  )
  const schema = schemaOf(actual)
  const held = []
  const nodes = settle('node', actual, schema, undefined, held)
  const edges = settle('edge', actual, schema, nodes, held)
  heldByRevokes(actual, readerOf(events, before), counts, held)
  return { nodes, edges, held: held.sort() }
}

function whoCounts(commits, events, ancestors, before) {
  const [genesis] = commits
  const needs = ({ ops, author }) =>
    Math.max(
      1,
      ...ops.map((op) => {
        if (op.role) return rungAbove(op.role)
        return op.kind.endsWith('Schema') || (op.kind === 'nameKey' && op.key !== author) ? 2 : 1
      }),
    )
  const verdicts = new Map([[genesis, true]])
  const about = (kind, key) => events.filter(({ op }) => op.kind === kind && op.key === key)
  const founding = (role) => ({ commit: genesis, position: 0, op: { role } })

  function counts(commit) {
    if (!verdicts.has(commit)) {
      const { author, hash } = commit
      const grants = about('grant', author)
      if (author === genesis.author) grants.push(founding('owner'))
      if (genesis.ops[0].access === 'open') grants.push(founding('writer'))
      const withdrawn = (revoke) =>
        about('withdraw', author).some(
          (w) => w.op.commit === revoke.commit.hash && w.op.role === revoke.op.role && counts(w.commit),
        )
      const letsStand = ({ op, commit }) =>
        (op.heads ?? commit.parents).some((h) => h === hash || ancestors.get(h).has(hash))
      const holds = (grant) =>
        RUNG[grant.op.role] >= needs(commit) &&
        ancestors.get(hash).has(grant.commit.hash) &&
        counts(grant.commit) &&
        about('revoke', author)
          .filter((revoke) => RUNG[grant.op.role] <= RUNG[revoke.op.role] && !before(revoke, grant))
          .every((revoke) => !counts(revoke.commit) || withdrawn(revoke) || letsStand(revoke))
      verdicts.set(commit, grants.some(holds))
    }
    return verdicts.get(commit)
  }
  return counts
}

/** Reads registers, as if `events` were all there is. */
function readerOf(events, before) {
  const kindOf = (op) => op.entity ?? { addNode: 'node', setLabel: 'node', addEdge: 'edge' }[op.kind]
  const on = (kind, id) => events.filter(({ op }) => op.id === id && kindOf(op) === kind)
  const addsOf = (kind, id) => on(kind, id).filter(({ op }) => op.kind.startsWith('add'))
  const unmasked = (kind, id, writes) =>
    writes.filter((w) => !addsOf(kind, id).some((add) => add.op.fresh && before(w, add)))
  const winner = (writes) =>
    writes
      .filter((w) => !writes.some((other) => before(w, other)))
      .sort(byTimeThenHash)
      .at(-1)
  const register = (kind, id, read, fits = () => true) => {
    const writes = on(kind, id).map((event) => ({ ...event, value: read(event.op) }))
    return winner(
      unmasked(
        kind,
        id,
        writes.filter(({ value }) => value !== undefined && fits(value)),
      ),
    )
  }
  const unique = (items) => [...new Set(items)].filter((item) => item !== undefined).sort()
  return {
    events,
    winner,
    ids: (kind) => unique(events.filter(({ op }) => kindOf(op) === kind).map(({ op }) => op.id)),
    keys: (kind, id) => unique(on(kind, id).flatMap(({ op }) => op.keys ?? op.key)),
    labels: (kind, id) => unique(on(kind, id).flatMap(({ op }) => op.labels ?? op.label)),
    exists: (kind, id) =>
      addsOf(kind, id).some((add) => !on(kind, id).some((e) => e.op.kind === 'remove' && before(add, e))),
    firstAdd: (kind, id) => unmasked(kind, id, addsOf(kind, id)).sort(byTimeThenHash)[0],
    property: (kind, id, key, fits) =>
      register(kind, id, (op) => (op.key === key ? op.value : op.values?.[op.keys.indexOf(key)]), fits),
    label: (id, label) =>
      register('node', id, (op) => (op.label === label ? op.present : op.labels?.includes(label) || undefined)),
    ends: (id) => register('edge', id, (op) => op.type && [op.type, op.from, op.to]),
  }
}

function schemaOf({ events, winner }) {
  const pathOf = ({ path, element: e }) =>
    String(path ?? (e.name ? [e.kind, e.name] : [e.kind, e.entity, e.label, e.key].filter(Boolean)))
  const writes = events.filter(({ op }) => op.kind.endsWith('Schema'))
  const paths = [...new Set(writes.map(({ op }) => pathOf(op)))]
  const elements = paths.flatMap((path) => winner(writes.filter(({ op }) => pathOf(op) === path)).op.element ?? [])
  const typeOf = (entity, label) => elements.find((e) => e.kind === 'type' && e.entity === entity && e.label === label)
  const climb = (label, seen = []) =>
    label && !seen.includes(label) ? climb(typeOf('node', label)?.extends, [...seen, label]) : { seen, label }
  const parentOf = (label) => {
    const parent = typeOf('node', label)?.extends
    return typeOf('node', parent) && climb(label).label !== label ? parent : undefined
  }
  const inherited = (label) => (parentOf(label) ? [parentOf(label), ...inherited(parentOf(label))] : [])
  return { elements, typeOf, inherited, closed: elements.some((e) => e.mode === 'closed') }
}

function settle(kind, read, { elements, typeOf, inherited, closed }, visibleNodes, held) {
  const hold = (id, key, rule) => held.push(`${kind} ${id} ${key} ${rule}`)
  const nodeAt = (id) => visibleNodes.find((node) => node.id === id)
  const valid = []
  for (const id of read.ids(kind).filter((candidate) => read.exists(kind, candidate))) {
    const [type, from, to] = kind === 'edge' ? read.ends(id).value : []
    if (kind === 'edge' && !(nodeAt(from) && nodeAt(to))) continue
    const written = type ? [type] : read.labels(kind, id).filter((label) => read.label(id, label)?.value)
    const ancestors = type ? [] : written.flatMap(inherited)
    const labels = [...new Set([...written, ...ancestors])].sort()
    const applying = elements.filter((e) => e.entity === kind && labels.includes(e.label))
    const rules = applying.filter((e) => e.kind === 'property' && typeOf(kind, e.label))
    const constraints = applying.filter((e) => e.kind === 'constraint')
    const strict = written.some((label) => !ancestors.includes(label) && typeOf(kind, label)?.additional === false)

    const properties = {}
    for (const key of read.keys(kind, id)) {
      const own = rules.filter((rule) => rule.key === key)
      const broken = (value) =>
        value === null ? [] : own.length === 0 && strict ? ['additional'] : own.flatMap((rule) => breaks(value, rule))
      for (const rule of broken(read.property(kind, id, key)?.value ?? null)) hold(id, key, rule)
      const value = read.property(kind, id, key, (candidate) => broken(candidate).length === 0)?.value ?? null
      if (value !== null) properties[key] = value
    }

    const count = held.length
    const required = [
      ...rules.filter((r) => r.required).map((r) => r.key),
      ...constraints.filter((c) => c.rule !== 'unique').flatMap((c) => c.keys),
    ]
    for (const key of new Set(required)) if (!(key in properties)) hold(id, key, 'required')
    for (const label of written) if (closed && !typeOf(kind, label)) hold(id, '', 'closed')
    for (const [end, node] of type
      ? [
          ['from', from],
          ['to', to],
        ]
      : []) {
      if (typeOf(kind, type)?.[end]?.some((label) => nodeAt(node).labels.includes(label)) === false) hold(id, '', end)
    }
    const uniques = constraints.filter((c) => c.rule !== 'required' && c.keys.every((key) => key in properties))
    const claims = new Map(
      uniques.map((c) => [JSON.stringify([c.label, c.keys.toSorted().map((key) => [key, properties[key]])]), c.keys]),
    )
    const entity = type ? { id, type, from, to, properties } : { id, labels, properties }
    if (held.length === count) valid.push({ entity, claims, ...read.firstAdd(kind, id) })
  }

  valid.sort((a, b) => byTimeThenHash(a, b) || (a.entity.id < b.entity.id ? -1 : 1))
  const holders = valid.filter((candidate) => {
    const lost = [...candidate.claims].filter(([claim]) => valid.find(({ claims }) => claims.has(claim)) !== candidate)
    for (const [, keys] of lost) hold(candidate.entity.id, keys.toSorted().join(', '), 'unique')
    return lost.length === 0
  })
  return holders.map(({ entity }) => entity).sort((a, b) => a.id.localeCompare(b.id))
}

function breaks(value, rule) {
  if (rule.type !== 'any' && (typeof value === 'number' ? 'integer' : typeof value) !== rule.type) return ['type']
  const broken = { enum: rule.enum?.includes(value) === false, min: value < rule.min, max: value > rule.max }
  return Object.keys(broken).filter((name) => broken[name])
}

/** What would differ if every commit counted. */
function heldByRevokes(actual, ideal, counts, held) {
  for (const kind of ['node', 'edge']) {
    for (const id of ideal.ids(kind)) {
      const hold = (key) => held.push(`${kind} ${id} ${key} revoked`)
      const differs = (read, absent) => {
        const write = read(ideal)
        return (
          write &&
          !counts(write.commit) &&
          JSON.stringify(write.value) !== JSON.stringify(read(actual)?.value ?? absent)
        )
      }
      if (ideal.exists(kind, id) !== actual.exists(kind, id)) hold('')
      if (!ideal.exists(kind, id) || !actual.exists(kind, id)) continue
      for (const key of ideal.keys(kind, id)) if (differs((r) => r.property(kind, id, key), null)) hold(key)
      for (const label of ideal.labels(kind, id)) if (differs((r) => r.label(id, label), false)) hold('')
      if (kind === 'edge' && differs((r) => r.ends(id))) hold('')
    }
  }
}
