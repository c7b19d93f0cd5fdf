// An inventory of hosts and services, edited at two sites that are out of touch, and then merged.
import { clone, open } from 'weftdb'

const name = { type: 'string', required: true }
const london = await open({ name: 'london' })
await london.defineSchema({
  mode: 'closed',
  nodes: {
    Host: { key: ['name'], properties: { name, rack: { type: 'string' }, memoryGb: { type: 'integer' } } },
    Service: { key: ['name'], properties: { name, owner: { type: 'string' }, port: { type: 'integer' } } },
  },
  edges: {
    RUNS_ON: { from: ['Service'], to: ['Host'] },
    DEPENDS_ON: { from: ['Service'], to: ['Service'] },
  },
})
await london.query(
  `CREATE (db1:Host {name: 'db-1', rack: 'A1', memoryGb: 64}), (web1:Host {name: 'web-1', rack: 'A2'}),
     (postgres:Service {name: 'postgres', owner: 'data', port: 5432})-[:RUNS_ON]->(db1),
     (api:Service {name: 'api', owner: 'platform', port: 8080})-[:RUNS_ON]->(web1),
     (api)-[:DEPENDS_ON]->(postgres)`,
)
const sydney = await clone(london, { name: 'sydney' })

// The link between the sites is down, and both carry on.

/** A key gives a node the same id everywhere, so a host that both sites record is one host after the merge. */
const deploy = (site, params) =>
  site.query(
    `MATCH (needed:Service {name: $needs})
     MERGE (host:Host {name: $host})
     CREATE (service:Service {name: $service, owner: $owner})-[:RUNS_ON]->(host), (service)-[:DEPENDS_ON]->(needed)`,
    params,
    { message: `Deploy ${params.service}` },
  )

await deploy(london, { service: 'billing', owner: 'payments', host: 'web-2', needs: 'postgres' })
await london.query("MATCH (h:Host {name: 'db-1'}) SET h.memoryGb = 128")
await london.defineSchema({ nodes: { Service: { properties: { port: { type: 'integer', max: 65535 } } } } })

await deploy(sydney, { service: 'shop', owner: 'retail', host: 'web-2', needs: 'api' })
await sydney.query("MATCH (h:Host {name: 'db-1'}) SET h.rack = 'B7'")
// A slip, which Sydney accepts because it hasn't heard of London's new rule.
await sydney.query("MATCH (s:Service {name: 'api'}) SET s.port = 80800")

// The link is back.

await sydney.sync(london)
console.log(`The sites agree: ${(await london.digest()) === (await sydney.digest())}`)
console.log(`Hosts: ${london.graph.nodes('Host').orderBy('name').values('name').join(', ')}`)

console.log('\nIf db-1 goes down:')
const { rows } = await london.query(
  `MATCH path = (service:Service)-[:DEPENDS_ON|RUNS_ON*]->(:Host {name: $host})
   RETURN service.owner AS owner, [n IN nodes(path) | n.name] AS chain
   ORDER BY length(path), owner`,
  { host: 'db-1' },
)
for (const { owner, chain } of rows) console.log(`  tell ${owner}: ${chain.join(' -> ')}`)

console.log('\nIn quarantine:')
for (const { id, key, value, rule, authorName } of await london.quarantine()) {
  const { properties } = london.graph.node(id)
  console.log(
    `  ${authorName} set ${properties.name}.${key} to ${value}, against "${rule}": it stays ${properties[key]}`,
  )
}

console.log('\nWho wrote what on db-1:')
const db1 = london.graph.nodes('Host').where({ name: 'db-1' }).one()
for (const [key, { value, authorName }] of Object.entries(await london.blame({ node: db1.id }))) {
  console.log(`  ${key} = ${value}, by ${authorName}`)
}

await london.close()
await sydney.close()
