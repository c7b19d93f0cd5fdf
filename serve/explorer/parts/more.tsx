import { digits } from '../wording.ts'

/** The foot of a list that shows only its start. Without `total`, all that is known is that there is more. */
export function More({ shown, total, onMore }: { shown: number; total?: number; onMore(): void }) {
  if (total !== undefined && shown >= total) return null
  return (
    <p class="more">
      {total !== undefined && `${digits(shown)} of ${digits(total)}`}
      <button type="button" onClick={onMore}>
        Show more
      </button>
    </p>
  )
}
