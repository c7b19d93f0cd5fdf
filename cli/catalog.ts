import type { Command } from 'commander'
import type { Context } from './context.ts'

/** Gives a command its arguments, options and action. */
export type Definition = (command: Command, context: Context) => void

export interface Entry {
  readonly summary: string
  readonly examples: readonly string[]
  /** Only the command that runs is loaded, which keeps a short query's process short. */
  load(): Promise<Definition>
}

/** Every command, under its heading in `weft --help`. */
export const CATALOG: Record<string, Record<string, Entry>> = {
  'Start:': {
    init: {
      summary: 'Start a new graph in a folder',
      examples: ['weft init team --name ada'],
      load: async () => (await import('./commands/init.ts')).init,
    },
    clone: {
      summary: 'Make a new replica of a graph',
      examples: ['weft clone team laptop --name laptop', "weft clone 'https://example.org:7447/#invite=...' laptop"],
      load: async () => (await import('./commands/clone.ts')).clone,
    },
    status: {
      summary: "Show the replica's id, heads, digest and counts",
      examples: ['weft -d team status', 'weft status --format json'],
      load: async () => (await import('./commands/status.ts')).status,
    },
    demo: {
      summary: 'Watch two replicas edit apart, sync and audit',
      examples: ['weft demo'],
      load: async () => (await import('./commands/demo.ts')).demo,
    },
  },
  'Query:': {
    query: {
      summary: 'Run a Cypher statement',
      examples: [
        `weft query "CREATE (:Person {name: 'Ada', born: 1815})"`,
        "weft query 'MATCH (p:Person {name: $name}) RETURN p.born' -p name=Ada --format csv",
      ],
      load: async () => (await import('./commands/query.ts')).query,
    },
    run: {
      summary: 'Run a file of Cypher statements',
      examples: ['weft run setup.cypher', 'weft run report.cypher -p year=2025 --format jsonl'],
      load: async () => (await import('./commands/run.ts')).run,
    },
    shell: {
      summary: 'Type queries, with completion and history',
      examples: ['weft -d team shell'],
      load: async () => (await import('./commands/shell.ts')).shell,
    },
  },
  'Files:': {
    import: {
      summary: 'Load CSV, JSON, GraphML, DOT or Cypher files',
      examples: [
        'weft import Person.csv Person_knows_Person.csv',
        'weft import staff.csv --label Person --id email --dry-run',
        'weft import flights.csv --from origin --to destination --type FLIGHT --create-nodes',
      ],
      load: async () => (await import('./commands/import.ts')).importFiles,
    },
    export: {
      summary: "Write the graph, a past version or a query's result to a file",
      examples: ['weft export backup.jsonl', "weft export team.graphml --query 'MATCH p = ()-[:KNOWS]->() RETURN p'"],
      load: async () => (await import('./commands/export.ts')).exportFile,
    },
  },
  'Sync:': {
    sync: {
      summary: 'Exchange commits with a peer',
      examples: ['weft -d laptop sync team', 'weft sync', 'weft sync ws://localhost:7447 --live'],
      load: async () => (await import('./commands/sync.ts')).sync,
    },
    bundle: {
      summary: 'Write commits to a file, to sync with no network',
      examples: ['weft bundle team.weft', 'weft bundle today.weft --since v1'],
      load: async () => (await import('./commands/bundle.ts')).bundle,
    },
    serve: {
      summary: 'Serve the replica to peers, HTTP clients, Neo4j drivers and a browser',
      examples: [
        'weft serve',
        'weft serve --bolt --limit queryTime=5000',
        'weft serve --host 0.0.0.0 --cert cert.pem --key key.pem --url https://example.org:7447',
      ],
      load: async () => (await import('./commands/serve.ts')).serve,
    },
    mcp: {
      summary: 'Give an agent the graph as a memory, over MCP',
      examples: ['weft -d memory mcp', 'weft -d memory mcp --write --name planner --peer wss://example.org:7447'],
      load: async () => (await import('./commands/mcp.ts')).mcp,
    },
    token: {
      summary: 'Create, list or revoke the tokens for HTTP and Bolt',
      examples: ['weft token create ci --role write --expires 30d', 'weft token list', 'weft token revoke ci'],
      load: async () => (await import('./commands/token.ts')).token,
    },
  },
  'Schema and members:': {
    schema: {
      summary: 'Show or change the schema',
      examples: ['weft schema', 'weft schema apply schema.json'],
      load: async () => (await import('./commands/schema.ts')).schema,
    },
    quarantine: {
      summary: 'List what a rule or a revoke holds back',
      examples: ['weft quarantine', 'weft quarantine set ada email ada@example.org', 'weft quarantine merge ada2 ada'],
      load: async () => (await import('./commands/quarantine.ts')).quarantine,
    },
    members: {
      summary: 'List the keys that hold a role',
      examples: ['weft members'],
      load: async () => (await import('./commands/members.ts')).members,
    },
    invite: {
      summary: 'Make a single-use URL that lets a newcomer clone',
      examples: ['weft invite', 'weft invite --role reader --expires 1h --url https://example.org:7447'],
      load: async () => (await import('./commands/invite.ts')).invite,
    },
    grant: {
      summary: 'Give a key a role',
      examples: ['weft grant KEY writer --name laptop'],
      load: async () => (await import('./commands/members.ts')).grant,
    },
    revoke: {
      summary: "End a key's role",
      examples: ['weft revoke laptop', 'weft revoke laptop --after 3f9a1c', 'weft revoke laptop --withdraw'],
      load: async () => (await import('./commands/members.ts')).revoke,
    },
    identity: {
      summary: "Show, back up or replace the replica's key",
      examples: ['weft identity', 'weft identity export owner.key'],
      load: async () => (await import('./commands/identity.ts')).identity,
    },
  },
  'History:': {
    log: {
      summary: 'List commits, newest first',
      examples: [
        'weft log --graph -n 20',
        "weft log --author field --since '7 days ago'",
        'weft log --follow --format jsonl',
      ],
      load: async () => (await import('./commands/log.ts')).log,
    },
    show: {
      summary: 'Show what a commit changed, with old and new values',
      examples: ['weft show 3f9a1c'],
      load: async () => (await import('./commands/diff.ts')).show,
    },
    history: {
      summary: 'List each write to a node or an edge',
      examples: ['weft history ada', 'weft history airport:code=AUS --key runways'],
      load: async () => (await import('./commands/history.ts')).history,
    },
    blame: {
      summary: 'Show who wrote each property of a node or an edge',
      examples: ['weft blame ada', 'weft blame airport:code=AUS'],
      load: async () => (await import('./commands/history.ts')).blame,
    },
    diff: {
      summary: 'Compare two versions',
      examples: ['weft diff HEAD~3', 'weft diff 2026-03-01 v2 --stat'],
      load: async () => (await import('./commands/diff.ts')).diff,
    },
    conflicts: {
      summary: 'List what merging decided and nobody has written over',
      examples: ['weft conflicts', 'weft conflicts ada --accept'],
      load: async () => (await import('./commands/conflicts.ts')).conflicts,
    },
    tag: {
      summary: 'Name a version, or list the names',
      examples: ['weft tag v1', 'weft tag before-import HEAD~1', 'weft tag'],
      load: async () => (await import('./commands/tag.ts')).tag,
    },
    revert: {
      summary: 'Undo a commit with a new one',
      examples: ['weft revert 3f9a1c'],
      load: async () => (await import('./commands/revert.ts')).revert,
    },
    restore: {
      summary: 'Bring back a deleted node with its edges',
      examples: ['weft restore ada', 'weft restore airport:code=AUS'],
      load: async () => (await import('./commands/revert.ts')).restore,
    },
    verify: {
      summary: 'Check every hash, signature and role in the log or a bundle',
      examples: ['weft verify', 'weft verify --expect 3f9a1c2b4d5e', 'weft verify team.weft'],
      load: async () => (await import('./commands/verify.ts')).verify,
    },
    repair: {
      summary: 'Rebuild a damaged replica, and keep a copy of its files',
      examples: ['weft repair', 'weft -d laptop repair --from team', 'weft repair --from backup.weft'],
      load: async () => (await import('./commands/repair.ts')).repair,
    },
    squash: {
      summary: 'Start a new graph from the present state, with no history',
      examples: ['weft squash fresh'],
      load: async () => (await import('./commands/squash.ts')).squash,
    },
  },
}
