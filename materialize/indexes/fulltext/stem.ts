// The steps of M. F. Porter, "An algorithm for suffix stripping", Program 14(3), 1980.

type Rules = readonly (readonly string[])[]

/** "ation:ate" replaces a suffix, and "ful" drops one. The longest that fits is the only one tried. */
function rules(text: string): Rules {
  return text
    .split(/\s+/)
    .map((rule) => rule.split(':'))
    .sort(([a], [b]) => b.length - a.length)
}

const STEP_1A = rules('sses:ss ies:i ss:ss s')
const STEP_2 = rules(`ational:ate tional:tion enci:ence anci:ance izer:ize abli:able alli:al entli:ent eli:e ousli:ous
  ization:ize ation:ate ator:ate alism:al iveness:ive fulness:ful ousness:ous aliti:al iviti:ive biliti:ble`)
const STEP_3 = rules('icate:ic ative alize:al iciti:ic ical:ic ful ness')
const STEP_4 = rules('al ance ence er ic able ible ant ement ment ent ion ou ism ate iti ous ive ize')

/** The stem of an English word in lower case. */
export function stem(english: string): string {
  if (english.length <= 2 || !/^[a-z]+$/.test(english)) return english
  let word = withoutTense(replaceSuffix(english, STEP_1A, () => true))
  if (word.endsWith('y') && shapeOf(word.slice(0, -1)).includes('v')) word = `${word.slice(0, -1)}i`
  word = replaceSuffix(word, STEP_2, (root) => measure(root) > 0)
  word = replaceSuffix(word, STEP_3, (root) => measure(root) > 0)
  word = replaceSuffix(word, STEP_4, (root, suffix) => measure(root) > 1 && (suffix !== 'ion' || /[st]$/.test(root)))
  const root = word.slice(0, -1)
  if (word.endsWith('e') && measure(root) > 0 && !isShort(root)) word = root
  return word.endsWith('ll') && measure(word) > 1 ? word.slice(0, -1) : word
}

function replaceSuffix(word: string, step: Rules, allows: (root: string, suffix: string) => boolean): string {
  const [suffix, replacement = ''] = step.find(([suffix]) => word.endsWith(suffix)) ?? []
  if (suffix === undefined) return word
  const root = word.slice(0, -suffix.length)
  return allows(root, suffix) ? root + replacement : word
}

/** Step 1b. */
function withoutTense(word: string): string {
  if (word.endsWith('eed')) return measure(word.slice(0, -3)) > 0 ? word.slice(0, -1) : word
  const root = word.replace(/(ed|ing)$/, '')
  if (root === word || !shapeOf(root).includes('v')) return word
  if (/([^aeiouylsz])\1$/.test(root)) return root.slice(0, -1)
  return /(at|bl|iz)$/.test(root) || isShort(root) ? `${root}e` : root
}

/** A "c" for each consonant and a "v" for each vowel. A y after a consonant is a vowel. */
function shapeOf(word: string): string {
  let shape = ''
  for (const letter of word) shape += 'aeiou'.includes(letter) || (letter === 'y' && shape.endsWith('c')) ? 'v' : 'c'
  return shape
}

function measure(root: string): number {
  return shapeOf(root).split('vc').length - 1
}

/** One syllable that ends like "hop": the paper's (m = 1 and *o). */
function isShort(root: string): boolean {
  return measure(root) === 1 && shapeOf(root).endsWith('cvc') && !/[wxy]$/.test(root)
}
