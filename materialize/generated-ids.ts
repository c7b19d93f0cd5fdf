import { randomBytes } from '../core/bytes.ts'

const ALPHABET = '0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz'
const PREFIX_LENGTH = 11

/** A random prefix of 65 bits and a counter: unique without asking anyone, and they compress to almost nothing. */
export function idGenerator(): () => string {
  const prefix = Array.from(randomBytes(PREFIX_LENGTH), (byte) => ALPHABET[byte % ALPHABET.length]).join('')
  let counter = 0
  return () => prefix + (counter++).toString(36)
}
