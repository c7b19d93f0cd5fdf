const ring = (x: number, y: number, r: number) =>
  `M${x - r} ${y}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`

/** Strokes on a grid of 20 by 20. */
const PATHS = {
  query: `${ring(5, 6, 2.2)}${ring(15, 5, 2.2)}${ring(11, 15, 2.2)}M7.2 5.8l5.6-.6M6.2 7.9l3.6 5.2M14.2 7.1l-2.4 5.8`,
  schema: 'M3 4h14v12H3zM3 8h14M8 8v8',
  history: `${ring(6, 4.5, 2)}${ring(6, 15.5, 2)}${ring(14.5, 6.5, 2)}M6 6.5v7M14.5 8.5c0 3.5-8.5 1.5-8.5 5`,
  quarantine: 'M10 2.5l6 2.2v5c0 3.8-2.6 6.4-6 7.8-3.4-1.4-6-4-6-7.8v-5zM10 6.5v4M10 13.2v.1',
  conflicts: 'M10 17v-6L4 4M10 11l6-7M4 8V4h4M16 8V4h-4',
  peers: 'M3 3.5h14v5H3zM3 11.5h14v5H3zM6 6h.1M6 14h.1',
  run: 'M6 4l10 6-10 6z',
  stop: 'M5 5h10v10H5z',
  close: 'M5 5l10 10M15 5L5 15',
  plus: 'M10 4v12M4 10h12',
  minus: 'M4 10h12',
  fit: 'M3 7V3h4M13 3h4v4M17 13v4h-4M7 17H3v-4',
  sun: `${ring(10, 10, 3)}M10 2v2M10 16v2M2 10h2M16 10h2M4.3 4.3l1.4 1.4M14.3 14.3l1.4 1.4M4.3 15.7l1.4-1.4M14.3 5.7l1.4-1.4`,
  moon: 'M17 11.5A7 7 0 1 1 8.5 3a6 6 0 0 0 8.5 8.5z',
  keyboard: 'M2 5h16v10H2zM5.5 8.5h.1M8.5 8.5h.1M11.5 8.5h.1M14.5 8.5h.1M6.5 12h7',
  clock: `${ring(10, 10, 7)}M10 6v4l2.5 2`,
  check: 'M4 10.5l4 4 8-9',
  alert: `${ring(10, 10, 7)}M10 6.5v4M10 13.4v.1`,
}

export type IconName = keyof typeof PATHS

export function Icon({ name }: { name: IconName }) {
  return (
    <svg class="icon" viewBox="0 0 20 20" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  )
}

export function IconButton({ icon, label, onClick }: { icon: IconName; label: string; onClick(): void }) {
  return (
    <button type="button" class="icon-button" aria-label={label} title={label} onClick={onClick}>
      <Icon name={icon} />
    </button>
  )
}
