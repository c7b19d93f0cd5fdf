// A replica as a browser would be: with the browser's platform file, and without cbor-x's native part.
import assert from 'node:assert/strict'
import { on } from 'node:events'
import { register } from 'node:module'

process.env.CBOR_NATIVE_ACCELERATION_DISABLED = 'true'
const browser = new URL('../../dist/core/platform.browser.js', import.meta.url).href
const hook = `export const resolve = (name, _, next) => next(name === '#platform' ? ${JSON.stringify(browser)} : name)`
register(`data:text/javascript,${encodeURIComponent(hook)}`)
const messages = on(process, 'message')

assert.equal((await import('cbor-x')).isNativeAccelerationEnabled, false)
assert.equal(await import('#platform'), await import(browser))
const { verdictOn } = await import('./verdict.js')

for await (const [packed] of messages) {
  process.send(await verdictOn(packed, { thorough: false }).catch((error) => ({ outcome: error.stack })))
}
