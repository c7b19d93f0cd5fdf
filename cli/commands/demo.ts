import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import type { Command } from 'commander'
import { WeftError } from '../../core/errors.ts'
import type { Context } from '../context.ts'

const query = (replica: string, text: string) => ['-d', replica, 'query', text]

/** Each scene is a remark, and the commands that show it. */
const SCENES: readonly (readonly [string, ...string[][]])[] = [
  [
    'Start a graph: the machines of a small office.',
    ['init', 'office', '--name', 'office'],
    query('office', 'CREATE CONSTRAINT FOR (h:Host) REQUIRE h.name IS UNIQUE'),
    query(
      'office',
      "CREATE (r:Host {name: 'router', room: 1}),\n    (:Host {name: 'nas', disks: 2})-[:PLUGS_INTO]->(r),\n    (:Host {name: 'printer', model: 'old'})-[:PLUGS_INTO]->(r)",
    ),
  ],
  [
    'Copy it to a laptop. The copy gets a key of its own, and the right to write.',
    ['clone', 'office', 'laptop', '--name', 'laptop'],
  ],
  [
    'Now the two work apart. The office deletes the printer, while the laptop adds it again.',
    query('office', "MATCH (p:Host {name: 'printer'}) DETACH DELETE p"),
    query('laptop', "MATCH (p:Host {name: 'printer'}) DETACH DELETE p"),
    query('laptop', "CREATE (:Host {name: 'printer', model: 'new'})"),
  ],
  [
    'Both find the same new camera.',
    query('office', "MERGE (c:Host {name: 'camera'}) SET c.room = 2"),
    query('laptop', "MERGE (c:Host {name: 'camera'}) SET c.model = 'dome'"),
  ],
  [
    'And both set one property.',
    query('office', "MATCH (n:Host {name: 'nas'}) SET n.disks = 3"),
    query('laptop', "MATCH (n:Host {name: 'nas'}) SET n.disks = 4"),
  ],
  ['They meet. No server decides anything: each works out the same graph.', ['-d', 'office', 'sync', 'laptop']],
  [
    'The add beat the delete, the two cameras are one, and the later write won.',
    query('office', 'MATCH (h:Host) RETURN h.name, h.room, h.model, h.disks ORDER BY h.name'),
  ],
  [
    'Who wrote what? Every change is a signed commit, and the write that lost is still there.',
    ['-d', 'laptop', 'blame', 'Host:name=camera'],
    ['-d', 'laptop', 'conflicts'],
    ['-d', 'laptop', 'verify'],
  ],
]

export function demo(command: Command, context: Context): void {
  command
    .option('--keep', 'leave the two replicas in place, to try more commands on')
    .action(async ({ keep }: { keep?: boolean }) => {
      const cwd = await mkdtemp(join(tmpdir(), 'weft-demo-'))
      try {
        // With both outputs on one, so that a pipe shows the lesson in order.
        const host = { ...context.host, cwd, stderr: context.host.stdout, replica: undefined }
        for (const [remark, ...commands] of SCENES) {
          context.print(['cyan', `# ${remark}`])
          for (const argv of commands) {
            context.print([
              'bold',
              `$ weft ${argv.map((word) => (/^[\w:=-]+$/.test(word) ? word : `"${word}"`)).join(' ')}`,
            ])
            if ((await context.runCommand(argv, host)) !== 0)
              throw new WeftError('ABORTED', 'The demo stopped at that command.')
          }
          context.print()
        }
        context.print(
          keep
            ? `The replicas are in ${cwd}.`
            : 'Next: `weft demo --keep` leaves the replicas for you, and `weft --help` lists the commands.',
        )
      } finally {
        if (!keep) await rm(cwd, { recursive: true, force: true })
      }
    })
}
