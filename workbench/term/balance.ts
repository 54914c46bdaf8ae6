import { decimalsFor } from '../data/figures.js'
import { magnitude, type Value } from '../data/values.js'
import { cell } from '../ui/cell.js'
import { h } from '../ui/dom.js'

/** Support against opposition, as one bar in two colours between the two amounts. */
export function balance(support: Value, opposition: Value, decimals?: number): HTMLElement {
  const [pro, contra] = [magnitude(support), magnitude(opposition)]
  const digits = decimals ?? decimalsFor(Math.max(pro, contra))
  const percent = pro + contra > 0 ? (100 * pro) / (pro + contra) : 50
  const title = `${Math.round(percent)}% of the stake supports it`
  return h(
    'div',
    { class: 'balance' },
    h('span', { class: 'support' }, cell(support, undefined, digits)),
    h('span', { class: 'meter', role: 'img', title }, h('span', { style: `width: ${percent}%` })),
    h('span', { class: percent > 99.9 ? 'opposition slight' : 'opposition' }, cell(opposition, undefined, digits)),
  )
}
