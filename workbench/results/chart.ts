import { barChart } from '../charts/bars.js'
import { type Line, lineChart } from '../charts/lines.js'
import { MAX_SERIES } from '../charts/series.js'
import type { Answer, Row } from '../data/answer.js'
import { type Column, describeColumns } from '../data/columns.js'
import { lookUpLabels } from '../data/labels.js'
import { isNumber, magnitude } from '../data/values.js'
import { cell, textOf } from '../ui/cell.js'
import { checkbox, picker } from '../ui/controls.js'
import { h } from '../ui/dom.js'
import { empty, eventually, notice } from '../ui/states.js'

const MAX_BARS = 50
// Numbers that name something, and so make poor heights.
const NOT_A_MEASURE = /^(block|curve|year|month)$|^id$|Id$/

/** Lines along a time or a number, and bars for anything else. The first choice of columns is a guess. */
export async function chartView(answer: Answer): Promise<HTMLElement> {
  const columns = describeColumns(answer).filter(({ name }) => answer.rows.some((row) => row[name]))
  const numbers = columns.filter(({ kind }) => isNumber(kind))
  if (numbers.length === 0) return empty('Nothing to chart', 'A chart needs a column of numbers, such as a COUNT.')

  const names = columns.map(({ name }) => name)
  let along = columns.find(({ kind }) => kind === 'time') ?? columns[0]!
  let split = names.includes('curve') ? 'curve' : ''
  const chosen = new Set(
    guessMeasures(
      numbers.filter((column) => column !== along),
      answer.rows,
      split ? 1 : 2,
    ),
  )

  const figure = h('div')
  const splitter = picker('One line per', ['', ...names], split, (name) => {
    split = name
    draw()
  })
  function draw(): void {
    const measures = numbers.filter((column) => chosen.has(column))
    const isLine = along.kind === 'time' || isNumber(along.kind)
    splitter.hidden = !isLine
    if (measures.length === 0) figure.replaceChildren(empty('Choose a column to measure'))
    else figure.replaceChildren(eventually((isLine ? lines : bars)(answer.rows, along, measures, split)))
  }
  const axis = picker('Along', names, along.name, (name) => {
    along = columns[names.indexOf(name)]!
    draw()
  })
  const toggles = numbers.map((column) =>
    checkbox(column.name, chosen.has(column), (checked) => {
      chosen[checked ? 'add' : 'delete'](column)
      draw()
    }),
  )
  draw()
  return h('div', {}, figure, h('div', { class: 'bar foot options' }, axis, splitter, ...toggles))
}

/** Amounts before counts. A second column joins the first only if it has the same datatype, and so likely its unit. */
function guessMeasures(numbers: Column[], rows: Row[], most: number): Column[] {
  const measures = numbers.filter(({ name }) => !NOT_A_MEASURE.test(name))
  const first = measures.find(({ kind }) => kind === 'amount') ?? measures[0]
  const datatype = ({ name }: Column): string | undefined => rows.find((row) => row[name])![name]!.datatype
  return measures.filter((column) => datatype(column) === datatype(first!)).slice(0, most)
}

async function bars(rows: Row[], along: Column, measures: Column[]): Promise<Node> {
  const shown = rows.slice(0, MAX_BARS)
  const labels = await lookUpLabels(shown)
  const groups = shown.map((row) => {
    const value = row[along.name]
    const found = Object.entries(row).map(([name, other]) => labels(other!, name))
    const label = value && (labels(value, along.name) ?? found.find((other) => other?.text === value.value))
    return {
      label: value ? cell(value, label) : h('span'),
      bars: measures.map(({ name, decimals }) => ({
        size: magnitude(row[name]),
        label: row[name] && cell(row[name], undefined, decimals),
      })),
    }
  })
  const chart = barChart(
    measures.map(({ name }) => name),
    groups,
  )
  return h('div', {}, rows.length > MAX_BARS && notice(`The chart shows the first ${MAX_BARS} rows.`), chart)
}

async function lines(rows: Row[], along: Column, measures: Column[], split: string): Promise<Node> {
  const groups = [...Map.groupBy(rows, (row) => row[split]?.value).values()]
  const shown = groups.slice(0, MAX_SERIES)
  const labels = await lookUpLabels(shown.map(([row]) => (row![split] ? { [split]: row![split] } : {})))
  const series = shown.flatMap((group) =>
    measures.map(({ name }): Line => {
      const key = group[0]![split]
      const points = group
        .map((row) => ({ x: magnitude(row[along.name]), y: magnitude(row[name]) }))
        .filter(({ x, y }) => !Number.isNaN(x + y))
      // Rows that came newest first are turned round, so that those of one moment stay in order too.
      if (points.length > 0 && points[0]!.x > points.at(-1)!.x) points.reverse()
      points.sort((a, b) => a.x - b.x)
      return { name: key ? `${name}, ${split} ${textOf(key, labels(key, split))}` : name, points }
    }),
  )
  const drawn = series.filter(({ points }) => points.length > 0)
  if (drawn.length === 0) return empty('No row has both values')
  const chart = lineChart(drawn, { isTime: along.kind === 'time', stepped: split === 'curve' })
  return h('div', {}, groups.length > MAX_SERIES && notice(`The chart shows the first ${MAX_SERIES} groups.`), chart)
}
