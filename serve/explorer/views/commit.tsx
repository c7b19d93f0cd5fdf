import { Fragment } from 'preact'
import { useState } from 'preact/hooks'
import { go } from '../address.ts'
import { decodeMap } from '../api/json.ts'
import { type Change, type CommitDiff, readCommit } from '../api/records.ts'
import { useLive } from '../live.ts'
import { Byline, CommitLink } from '../parts/byline.tsx'
import { Icon } from '../parts/icon.tsx'
import { Loaded } from '../parts/loaded.tsx'
import { More } from '../parts/more.tsx'
import { Empty } from '../parts/notices.tsx'
import { EdgeType, Label, ValueText } from '../parts/value.tsx'
import { chooseVersion } from '../state.ts'
import { captionOf, spell, type Value } from '../values.ts'
import { digits, short } from '../wording.ts'

const PAGE = 50
const TONES = { added: 'good', removed: 'bad', changed: 'warn' }

export function CommitPanel({ hash, subject }: { hash: string; subject: string | undefined }) {
  const [limit, setLimit] = useState(PAGE)
  const live = useLive((signal) => readCommit(hash, limit, signal), [limit], false)
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: what scrolls must be reachable from the keyboard.
    <section class="card" aria-label="Diff" tabIndex={0}>
      <Loaded live={live}>
        {(commit) => (
          <>
            <Head commit={commit} subject={subject} />
            {commit.total === 0 && <Empty icon="history" title="No node, edge or rule changed" />}
            <ul>
              {commit.changes.map((change) => (
                <ChangeItem key={change.kind + change.id} change={change} />
              ))}
            </ul>
            <More shown={commit.changes.length} total={commit.total} onMore={() => setLimit(limit + 4 * PAGE)} />
          </>
        )}
      </Loaded>
    </section>
  )
}

function Head({ commit, subject }: { commit: CommitDiff; subject: string | undefined }) {
  const { hash, message, parents, totals } = commit
  const query = () => {
    chooseVersion(hash)
    go('query')
  }
  return (
    <header class="commit-head">
      <h2>{message || subject || `Commit ${short(hash)}`}</h2>
      <span class="byline">
        <Byline write={{ ...commit, commit: hash }} />
        {parents.map((parent, i) => (
          <Fragment key={parent}>
            {i === 0 ? ' · after ' : ', '}
            <CommitLink hash={parent} />
          </Fragment>
        ))}
      </span>
      <div class="row">
        <button type="button" class="primary" onClick={query}>
          <Icon name="clock" />
          Query this version
        </button>
        {(['added', 'changed', 'removed'] as const)
          .filter((change) => totals[change] > 0)
          .map((change) => (
            <span key={change} class={`badge ${TONES[change]}`}>
              {digits(totals[change])} {change}
            </span>
          ))}
      </div>
    </header>
  )
}

function ChangeItem({ change }: { change: Change }) {
  return (
    <li class="change">
      <div class="row">
        <span class={`badge ${TONES[change.change]}`}>{change.change}</span>
        <Title change={change} />
      </div>
      <dl>
        {fieldsOf(change).map(({ name, before, after }, i) => (
          <Fragment key={i}>
            <dt>{name}</dt>
            <dd>
              {change.change === 'changed' ? (
                <>
                  {before !== null && (
                    <del>
                      <ValueText value={before} />
                    </del>
                  )}{' '}
                  {after !== null && (
                    <ins>
                      <ValueText value={after} />
                    </ins>
                  )}
                </>
              ) : (
                <ValueText value={after ?? before} />
              )}
            </dd>
          </Fragment>
        ))}
      </dl>
    </li>
  )
}

function Title({ change: { id, before, after } }: { change: Change }) {
  const state = after ?? before
  if (!state || 'path' in state)
    return (
      <>
        <span class="muted">schema</span>
        <strong>{id}</strong>
      </>
    )
  if ('type' in state)
    return (
      <>
        <EdgeType name={state.type} />
        <code class="muted">
          {state.from} → {state.to}
        </code>
      </>
    )
  return (
    <>
      <strong>{captionOf({ id, properties: decodeMap(state.properties) })}</strong>
      {state.labels.map((name) => (
        <Label key={name} name={name} />
      ))}
      <code class="muted clip">id {id}</code>
    </>
  )
}

/** Each property that differs, after the labels, the type and the ends if those do. */
function fieldsOf({ before, after }: Change): { name: string; before: Value; after: Value }[] {
  const frameOf = ({ properties, ...frame }: NonNullable<Change['after']>) =>
    new Map<string, Value>(Object.entries(frame))
  const propertiesOf = (state: Change['after']) => decodeMap(state?.properties ?? {})
  const differing = (was: Map<string, Value>, is: Map<string, Value>) =>
    Array.from(new Set([...was.keys(), ...is.keys()]), (name) => ({
      name,
      before: was.get(name) ?? null,
      after: is.get(name) ?? null,
    })).filter((field) => spell(field.before) !== spell(field.after))
  return [
    ...(before && after ? differing(frameOf(before), frameOf(after)) : []),
    ...differing(propertiesOf(before), propertiesOf(after)),
  ]
}
