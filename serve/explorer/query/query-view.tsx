import { useSignal, useSignalEffect } from '@preact/signals'
import { useEffect, useMemo, useState } from 'preact/hooks'
import type { ApiError } from '../api/client.ts'
import { checkCypher } from '../api/cypher.ts'
import type { Status } from '../api/records.ts'
import { readCallables, readSurvey } from '../api/survey.ts'
import type { EditorEvents } from '../editor/editor.ts'
import { parametersOf } from '../editor/spans.ts'
import { useLive } from '../live.ts'
import { Empty } from '../parts/notices.tsx'
import { FIRST_WRITE, overview, suggestions } from '../queries.ts'
import { requested, version } from '../state.ts'
import { stored } from '../storage.ts'
import { Composer } from './composer.tsx'
import { Recent } from './recent.ts'
import { Result } from './result.tsx'
import { parameterJson, Submission } from './submission.ts'

/** What the user has typed. It outlives a reload, and a token that expires. */
const draft = stored('sessionStorage', 'weft.draft')
const recent = new Recent()

export function QueryView({ status, shown }: { status: Status; shown: boolean }) {
  const at = version.value
  const opening = overview(status)
  const overviewRun = useMemo(() => new Submission(opening), [opening])
  const text = useSignal(draft.peek() || opening)
  const [params, setParams] = useState<ReadonlyMap<string, string>>(new Map())
  const [submitted, setSubmitted] = useState<Submission | 'stopped'>()
  const [failure, setFailure] = useState<{ of: Submission; error: ApiError }>()
  const survey = useLive((signal) => readSurvey({ at, signal }), [at], shown).data
  const callables = useLive(readCallables, [], false).data

  const objection = at && 'This query writes, and a past version cannot change. Go back to the latest version first.'
  const submit = (query: string, why = objection) => {
    if (query.trim() === '') return
    text.value = query
    draft.value = query
    recent.add(query)
    const given = parametersOf(query).filter((name) => params.get(name))
    setSubmitted(
      new Submission(query, new Map(given.map((name) => [name, parameterJson(params.get(name) ?? '')])), why),
    )
  }
  useSignalEffect(() => {
    if (!requested.value) return
    submit(requested.value.text, 'The page only runs queries that read.')
    requested.value = undefined
  })

  useEffect(() => {
    if (!submitted && !draft.peek()) text.value = opening
  }, [opening])

  const events: EditorEvents = {
    changed(typed) {
      if (typed !== text.value) draft.value = typed
      text.value = typed
    },
    run: () => submit(text.value),
    recall(step) {
      text.value = recent.step(step, text.value)
    },
    check: checkCypher,
    vocabulary: () => ({
      labels: survey?.labels.map(({ name }) => name) ?? [],
      types: survey?.types.map(({ name }) => name) ?? [],
      keys: [...new Set(survey && [...survey.labels, ...survey.types].flatMap(({ keys }) => [...keys.keys()]))],
      callables: callables ?? [],
    }),
  }

  const submission = submitted ?? (status.nodes > 0 || at ? overviewRun : 'empty')
  return (
    <div class="query" hidden={!shown}>
      <h1 class="spoken">Query</h1>
      <Composer
        text={text.value}
        params={params}
        refusal={failure?.of === submission && failure.of.text === text.value ? failure.error : undefined}
        events={events}
        onParam={(name, typed) => setParams(new Map(params).set(name, typed))}
      />
      <nav class="suggestions" aria-label="Suggested queries">
        {suggestions(status, survey).map((suggestion) => (
          <button key={suggestion.title} type="button" class="chip" onClick={() => submit(suggestion.text)}>
            {suggestion.title}
          </button>
        ))}
      </nav>
      {submission instanceof Submission ? (
        <Result
          key={submission.id}
          submission={submission}
          shown={shown}
          onError={(error) => setFailure(error && { of: submission, error })}
          onStop={() => setSubmitted('stopped')}
        />
      ) : (
        <div class="workspace card">
          {submission === 'stopped' ? (
            <Empty icon="stop" title="The query was stopped" />
          ) : (
            <Welcome writes={status.token.role !== 'read'} onExample={() => events.changed(FIRST_WRITE)} />
          )}
        </div>
      )}
    </div>
  )
}

function Welcome({ writes, onExample }: { writes: boolean; onExample(): void }) {
  return (
    <Empty icon="query" title="This graph is empty">
      <p>
        Load CSV, JSON or GraphML with <code>weft import FILE</code>. Whatever you or a peer add shows here at once.
      </p>
      {writes && (
        <button type="button" onClick={onExample}>
          Put an example in the editor
        </button>
      )}
    </Empty>
  )
}
