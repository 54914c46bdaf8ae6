import { h } from '../ui/dom.js'

/** The colours that styles/theme.css defines. */
export const MAX_SERIES = 6

/** Support and opposition have the same colours on every page. */
export function colourOf(name: string, index: number): string {
  return name === 'support' || name === 'opposition' ? `var(--${name})` : `var(--series-${index % MAX_SERIES})`
}

export function swatch(colour: string): HTMLElement {
  return h('span', { class: 'swatch', style: `background: ${colour}` })
}

export function legend(names: readonly string[]): HTMLElement {
  const entries = names.map((name, i) => h('span', { class: 'inline' }, swatch(colourOf(name, i)), name))
  return h('div', { class: 'legend' }, ...entries)
}
