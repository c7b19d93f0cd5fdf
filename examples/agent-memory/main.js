import { clone, open } from 'weftdb'

/** Records what an agent learnt. Agents that MERGE the same topic apart end with one node for it. */
function remember(agent, topic, text, status) {
  return agent.query(
    `MERGE (t:Topic {name: $topic})
     SET t.status = coalesce($status, t.status)
     MERGE (m:Memory {text: $text})
     MERGE (m)-[:ABOUT]->(t)`,
    { topic, text, status: status ?? null },
    { message: text },
  )
}

/** The memories that best match some words, each with the agent that wrote it. */
async function recall(agent, words) {
  const { rows } = await agent.query(
    `CALL db.index.fulltext.queryNodes('memories', $words) YIELD node, score
     MATCH (node)-[:ABOUT]->(topic)
     CALL weft.blame(node) YIELD key, authorName WHERE key = 'text'
     RETURN authorName AS who, topic.name AS topic, node.text AS text
     ORDER BY score DESC, text LIMIT 3`,
    { words },
  )
  return rows
}

// Each agent has a replica. Give `open` and `clone` a folder, and the memory outlives the program.
const planner = await open({ name: 'planner' })
await planner.script(`
  CREATE CONSTRAINT topics FOR (t:Topic) REQUIRE t.name IS UNIQUE;
  CREATE FULLTEXT INDEX memories FOR (m:Memory) ON EACH [m.text]
  OPTIONS {indexConfig: {\`fulltext.analyzer\`: 'english'}}`)
const tester = await clone(planner, { name: 'tester' })

// They work apart.
await remember(planner, 'release', 'The release ships on Friday', 'on track')
await remember(planner, 'billing', 'Billing moves to the new payment provider')
await remember(tester, 'release', 'Payments fail on expired cards, which blocks the release', 'blocked')
console.log(`Before the sync, the planner recalls ${(await recall(planner, 'failing')).length} memories of failures.`)

await planner.sync(tester)
console.log(`After it, the topics are: ${planner.graph.nodes('Topic').orderBy('name').values('name').join(', ')}.`)

console.log('\nThe planner recalls "failing payments":')
for (const { who, topic, text } of await recall(planner, 'failing payments'))
  console.log(`  ${who} on ${topic}: ${text}`)

// Both set the release's status. One value shows, the same on both replicas, and the other is kept in the history.
console.log("\nWho said what about the release's status:")
for (const { key, value, authorName, status } of await tester.history({ node: 'Topic:name=release' })) {
  if (key === 'status') console.log(`  ${authorName}: ${value} (${status})`)
}

await Promise.all([planner.close(), tester.close()])
