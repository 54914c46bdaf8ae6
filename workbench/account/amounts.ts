import { decimalsFor, formatAmount } from '../data/figures.js'
import { magnitude, type Value } from '../data/values.js'
import { cell } from '../ui/cell.js'
import { h } from '../ui/dom.js'

/** An amount that the store may be unable to work out. It must not look like zero. */
export function amount(value: Value | undefined, decimals?: number): HTMLElement {
  return value ? cell(value, undefined, decimals) : h('span', { class: 'muted' }, 'unknown')
}

/** A gain or a loss, told apart by its sign and an arrow as well as by its colour. */
export function profit(value: Value | undefined, decimals?: number): HTMLElement {
  if (!value || !/[1-9]/.test(value.value)) return amount(value, decimals)
  const isLoss = value.value.startsWith('-')
  const size = formatAmount(value.value.replace('-', ''), decimals ?? decimalsFor(Math.abs(magnitude(value))))
  return h('span', { class: isLoss ? 'loss' : 'gain', title: value.value }, `${isLoss ? '−' : '+'}${size}`)
}
