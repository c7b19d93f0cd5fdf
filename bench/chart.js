const WIDTH = 820
const ROW = 18
const [LEFT, RIGHT] = [380, 770]
const TICKS = [0.01, 0.1, 1, 10]
const [WIN, LOSS] = ['#1a7f64', '#c2410c']

function xOf(ratio) {
  const [low, high] = [TICKS[0], TICKS.at(-1)]
  const share = Math.log(Math.min(Math.max(ratio, low), high) / low) / Math.log(high / low)
  return Math.round(LEFT + share * (RIGHT - LEFT))
}

function text(x, y, words, attributes = '') {
  const escaped = String(words).replaceAll('&', '&amp;').replaceAll('<', '&lt;')
  return `<text x="${x}" y="${y}" ${attributes}>${escaped}</text>`
}

function bar({ label, ratio }, y) {
  const [from, to] = [xOf(Math.min(ratio, 1)), xOf(Math.max(ratio, 1))]
  return [
    text(16, y, label),
    `<rect x="${from}" y="${y - 10}" width="${Math.max(to - from, 1)}" height="12" fill="${ratio > 1 ? LOSS : WIN}"/>`,
    text(to + 6, y, ratio),
  ]
}

/** An SVG with a bar for each ratio, on a log scale: to the left of 1 Weft wins. */
export function drawChart(groups) {
  const parts = []
  let y = 44
  for (const { title, bars } of groups) {
    y += 1.5 * ROW
    parts.push(text(16, y, title, 'font-weight="bold"'))
    for (const each of bars) {
      y += ROW
      parts.push(...bar(each, y))
    }
  }
  const axis = TICKS.flatMap((tick) => [
    `<path d="M${xOf(tick)} 54V${y + 8}" stroke="${tick === 1 ? '#444' : '#ddd'}"/>`,
    text(xOf(tick), 48, tick, 'text-anchor="middle"'),
  ])
  const title = "Weft's time or size, divided by the best peer's. Less is better."
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${y + ROW}" font-family="sans-serif" font-size="12">`,
    `<title>${title}</title>`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    text(16, 24, title, 'font-size="14" font-weight="bold"'),
    ...axis,
    ...parts,
    '</svg>\n',
  ].join('\n')
}
