import { svg } from './dom.js'

/** Strokes on a grid of 16. */
const PATHS = {
  run: 'M4.5 2.8v10.4l8.5-5.2z',
  search: 'M7 2.5a4.5 4.5 0 1 0 0 9 4.5 4.5 0 0 0 0-9zM10.5 10.5l3 3',
  lens: 'M2 3h12l-4.5 5.5v4l-3 1.5v-5.5z',
  theme: 'M13.5 9.5a5.8 5.8 0 1 1-7-7 4.8 4.8 0 0 0 7 7z',
  link: 'M6.5 9.5l3-3M7.5 4.5l1-1a2.8 2.8 0 0 1 4 4l-1 1M8.5 11.5l-1 1a2.8 2.8 0 0 1-4-4l1-1',
  download: 'M8 2.5v7.5M5 7.2l3 3 3-3M2.5 11v2.5h11v-2.5',
  table: 'M2.5 3h11v10h-11zM2.5 6.5h11M6.5 6.5v6.5',
  chart: 'M3.5 13v-4M8 13v-10M12.5 13v-7',
  graph:
    'M4 2.5a1.7 1.7 0 1 0 .01 0zM12.5 4.5a1.7 1.7 0 1 0 .01 0zM6.5 10.5a1.7 1.7 0 1 0 .01 0zM5.8 4.6l5 1.2M4.5 6l1.5 4.5M11.2 7.5l-3.4 3.4',
  plus: 'M8 3v10M3 8h10',
  minus: 'M3 8h10',
  fit: 'M2.5 6v-3.5h3.5M10 2.5h3.5v3.5M13.5 10v3.5h-3.5M6 13.5h-3.5v-3.5',
}

export type IconName = keyof typeof PATHS

export function icon(name: IconName): SVGElement {
  return svg('svg', { class: 'icon', viewBox: '0 0 16 16', 'aria-hidden': 'true' }, svg('path', { d: PATHS[name] }))
}
