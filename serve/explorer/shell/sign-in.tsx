import { refusal, signIn } from '../api/session.ts'

export function SignIn() {
  const onSubmit = (event: SubmitEvent) => {
    event.preventDefault()
    signIn(String(new FormData(event.target as HTMLFormElement).get('token')))
  }
  return (
    <form class="sign-in card" onSubmit={onSubmit}>
      <img src="explorer/icon.svg" alt="" width="36" height="36" />
      <h1>Open this graph</h1>
      {refusal.value && (
        <p class="note" role="alert">
          {refusal.value}
        </p>
      )}
      <p class="muted">
        Follow the link that <code>weft serve</code> printed, or make a token with <code>weft token create NAME</code>.
      </p>
      <label>
        Token or link
        <input name="token" type="password" autocomplete="off" required autofocus />
      </label>
      <button type="submit" class="primary">
        Open
      </button>
    </form>
  )
}
