import { readNodes } from '../api/neighbourhood.ts'
import { useLive } from '../live.ts'
import { Swatch } from '../parts/value.tsx'
import { entityWithId } from '../queries.ts'
import { chooseVersion, showQuery } from '../state.ts'
import { captionOf, type GraphNode } from '../values.ts'

interface Subject {
  readonly kind: string
  readonly id: string
}

/** The visible nodes among the subjects, by id, so that they can be called by name. */
export function useNodes(subjects: readonly Subject[] = []): ReadonlyMap<string, GraphNode> {
  const ids = subjects.flatMap(({ kind, id }) => (kind === 'node' ? [id] : []))
  const { data } = useLive((signal) => readNodes(ids, { signal }), [JSON.stringify(ids)])
  return new Map(data?.map((node) => [node.id, node]))
}

/** What a record is about. A node or an edge leads to the graph. */
export function EntityName({ subject: { kind, id }, node }: { subject: Subject; node: GraphNode | undefined }) {
  if (kind !== 'edge' && !(kind === 'node' && node))
    return (
      <strong>
        {kind} <bdi>{id}</bdi>
      </strong>
    )
  const show = () => {
    chooseVersion(undefined)
    showQuery(entityWithId(kind, id))
  }
  return (
    <button type="button" class="chip" title="Show in the graph" onClick={show}>
      {kind === 'node' && <Swatch label={node?.labels[0]} />}
      <bdi class="clip">{kind === 'node' && node ? captionOf(node) : `edge ${id}`}</bdi>
    </button>
  )
}
