import { scaleLinear, scaleUtc } from 'd3-scale'
import { formatAmount, formatInteger, formatTime } from '../data/figures.js'
import { h, svg } from '../ui/dom.js'
import { colourOf, legend, swatch } from './series.js'

export interface Line {
  name: string
  /** In the order of x. */
  points: { x: number; y: number }[]
}

export interface LineOptions {
  /** Whether x is a time in milliseconds. */
  isTime: boolean
  /** Whether a value holds until the next one, as a price does. */
  stepped: boolean
}

const HEIGHT = 280
const MARGIN = { top: 10, right: 14, bottom: 26, left: 48 }
const MAX_DOTS = 60

const DAY = new Intl.DateTimeFormat('en-GB', { day: 'numeric', month: 'short', timeZone: 'UTC' })
const MONTH = new Intl.DateTimeFormat('en-GB', { month: 'short', year: 'numeric', timeZone: 'UTC' })
const DAY_MS = 86_400_000

/** Drawn again whenever its width changes, so that its text keeps one size. Each line needs a point. */
export function lineChart(lines: readonly Line[], options: LineOptions): HTMLElement {
  const plot = h('div', { class: 'plot', style: `height: ${HEIGHT}px` })
  new ResizeObserver(() => plot.replaceChildren(...draw(lines, options, plot.clientWidth))).observe(plot)
  return h('figure', { class: 'chart', 'aria-label': 'Line chart' }, legend(lines.map(({ name }) => name)), plot)
}

function extent(numbers: number[]): [number, number] {
  return [numbers.reduce((a, b) => Math.min(a, b)), numbers.reduce((a, b) => Math.max(a, b))]
}

function timeTick(time: number, span: number): string {
  if (time % DAY_MS !== 0) return new Date(time).toISOString().slice(11, span < 600_000 ? 19 : 16)
  return (span > 300 * DAY_MS ? MONTH : DAY).format(time)
}

function draw(lines: readonly Line[], { isTime, stepped }: LineOptions, width: number): Node[] {
  const all = lines.flatMap(({ points }) => points)
  const [first, last] = extent(all.map(({ x }) => x))
  const [low, high] = extent(all.map(({ y }) => y))
  const [right, bottom] = [width - MARGIN.right, HEIGHT - MARGIN.bottom]
  const x = scaleLinear([first, last], [MARGIN.left, right])
  const y = scaleLinear([Math.min(0, low), Math.max(0, high) || 1], [bottom, MARGIN.top]).nice(5)

  const count = Math.max(2, width / 120)
  const xTicks = isTime ? scaleUtc().domain([first, last]).ticks(count).map(Number) : x.ticks(count)
  const yText = y.tickFormat(5, Math.max(high, -low) >= 1e4 ? '~s' : '~f')
  const axes = [
    ...y
      .ticks(5)
      .flatMap((tick) => [
        svg('line', { class: 'grid', x1: MARGIN.left, x2: right, y1: y(tick), y2: y(tick) }),
        svg('text', { x: MARGIN.left - 8, y: y(tick) + 4, 'text-anchor': 'end' }, yText(tick)),
      ]),
    ...xTicks.map((tick) => {
      const text = isTime ? timeTick(tick, last - first) : formatInteger(tick)
      return svg('text', { x: Math.min(x(tick), width - 22), y: HEIGHT - 6, 'text-anchor': 'middle' }, text)
    }),
  ]
  const marks = lines.map(({ name, points }, i) => {
    const moves = points.map((p, n) => (n === 0 ? `M${x(p.x)} ` : stepped ? `H${x(p.x)}V` : `L${x(p.x)} `) + y(p.y))
    const d = moves.join('') + (stepped ? `H${right}` : '')
    const dots = points.length > MAX_DOTS ? [] : points.map((p) => svg('circle', { cx: x(p.x), cy: y(p.y), r: 2.5 }))
    return svg(
      'g',
      { style: `color: ${colourOf(name, i)}` },
      // Many areas over each other would only be mud.
      lines.length <= 2 && svg('path', { class: 'area', d: `${d}V${y(0)}H${x(points[0]!.x)}Z` }),
      svg('path', { class: 'line', d }),
      ...dots,
    )
  })

  const rule = svg('line', { class: 'rule', y1: MARGIN.top, y2: bottom, x1: -1, x2: -1 })
  const tip = h('div', { class: 'card tip' })
  const onpointermove = ({ clientX }: PointerEvent): void => {
    const wanted = x.invert(clientX - picture.getBoundingClientRect().left)
    const at = all.reduce((best, p) => (Math.abs(p.x - wanted) < Math.abs(best.x - wanted) ? p : best)).x
    for (const end of ['x1', 'x2']) rule.setAttribute(end, String(x(at)))
    tip.style.cssText = x(at) > width / 2 ? `right: ${width - x(at) + 10}px` : `left: ${x(at) + 10}px`
    const values = lines.flatMap(({ name, points }, i) => {
      const point = points.findLast((p) => (stepped ? p.x <= at : p.x === at))
      if (!point) return []
      const text = Number.isInteger(point.y) ? formatInteger(point.y) : formatAmount(point.y)
      return h('div', { class: 'inline' }, swatch(colourOf(name, i)), name, h('strong', {}, text))
    })
    const heading = isTime ? formatTime(new Date(at).toISOString()).replace(' 00:00 UTC', '') : formatInteger(at)
    tip.replaceChildren(h('div', { class: 'muted' }, heading), ...values)
  }
  const picture = svg('svg', { width, height: HEIGHT, onpointermove }, ...axes, ...marks, rule)
  return [picture, tip]
}
