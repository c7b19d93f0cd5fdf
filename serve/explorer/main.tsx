import { render } from 'preact'
import { followAddress } from './address.ts'
import { token } from './api/session.ts'
import { Shell } from './shell/shell.tsx'
import { SignIn } from './shell/sign-in.tsx'
import './styles/index.css'

function App() {
  return token.value ? <Shell key={token.value} /> : <SignIn />
}

followAddress()
render(<App />, document.body.appendChild(document.createElement('div')))
