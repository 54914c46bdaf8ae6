import { type Child, h } from './dom.js'

export function card(title: string, aside: Child, ...content: Child[]): HTMLElement {
  const head = h('div', { class: 'bar' }, h('h2', {}, title), aside)
  return h('section', { class: 'card', 'aria-label': title }, head, ...content)
}

export function tiles(figures: readonly [label: string, figure: Child][]): HTMLElement {
  const tile = ([label, figure]: [string, Child]): HTMLElement =>
    h('div', { class: 'card' }, h('dt', {}, label), h('dd', {}, figure))
  return h('dl', { class: 'tiles' }, ...figures.map(tile))
}

/** Names beside their values. A fact with no value is left out. */
export function facts(pairs: readonly [name: Child, value: Child][]): HTMLElement {
  const known = pairs.filter(([, value]) => value)
  return h('dl', { class: 'facts' }, ...known.flatMap(([name, value]) => [h('dt', {}, name), h('dd', {}, value)]))
}
