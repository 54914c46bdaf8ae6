import { scaleLinear } from 'd3-scale'
import { h } from '../ui/dom.js'
import { colourOf, legend } from './series.js'

export interface BarGroup {
  label: Node
  /** One for each series. NaN draws nothing. */
  bars: { size: number; label: Node | undefined }[]
}

/** Horizontal bars, since labels are long. They are HTML, so they follow the width of the page. */
export function barChart(series: readonly string[], groups: readonly BarGroup[]): HTMLElement {
  const sizes = groups.flatMap(({ bars }) => bars.map(({ size }) => size || 0))
  const percent = scaleLinear([Math.min(0, ...sizes), Math.max(0, ...sizes) || 1], [0, 100])
  const bar = ({ size, label }: BarGroup['bars'][number], i: number): HTMLElement => {
    const [from, to] = [percent(Math.min(0, size || 0)), percent(Math.max(0, size || 0))]
    const style = `margin-left: ${from}%; width: ${to - from}%; background: ${colourOf(series[i]!, i)}`
    return h('div', { class: 'track' }, h('span', { class: 'fill', style }), label)
  }
  const rows = groups.flatMap(({ label, bars }) => [h('dt', {}, label), h('dd', {}, ...bars.map(bar))])
  return h('figure', { class: 'chart', 'aria-label': 'Bar chart' }, legend(series), h('dl', { class: 'bars' }, ...rows))
}
