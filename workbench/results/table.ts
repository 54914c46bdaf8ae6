import type { Answer, Row } from '../data/answer.js'
import { type Column, describeColumns } from '../data/columns.js'
import { formatInteger } from '../data/figures.js'
import { type Labels, lookUpLabels } from '../data/labels.js'
import { isNumber, magnitude } from '../data/values.js'
import { cell, pageOf, textOf } from '../ui/cell.js'
import { checkbox } from '../ui/controls.js'
import { type Child, h } from '../ui/dom.js'

export interface TableOptions {
  pageSize?: number
  /** What to call a column, in place of its name. */
  headings?: Record<string, string>
  /** Draws a column's cells, empty ones too. `usual` is what would be there otherwise. */
  cells?: Record<string, (row: Row, decimals: number, usual: Child) => Child>
}

/** A page of rows at a time. Labels are looked up only for the page in view. */
export async function tableView(answer: Answer, options: TableOptions = {}): Promise<HTMLElement> {
  const { pageSize = 50 } = options
  const columns = describeColumns(answer)
  let { rows } = answer
  let [start, isRaw, draws] = [0, false, 0]

  const body = h('tbody')
  const range = h('span', { class: 'muted' })
  const turn = (label: string, step: number): HTMLButtonElement =>
    h('button', { hidden: rows.length <= pageSize, onclick: () => draw(start + step) }, label)
  const [previous, next] = [turn('Previous', -pageSize), turn('Next', pageSize)]

  async function draw(from: number): Promise<void> {
    start = from
    const page = rows.slice(start, start + pageSize)
    previous.disabled = start === 0
    next.disabled = start + pageSize >= rows.length
    const mine = ++draws
    const labels = isRaw ? undefined : await lookUpLabels(page)
    if (mine !== draws) return
    body.replaceChildren(...page.map((row) => tableRow(row, columns, labels, options)))
    range.textContent = `${formatInteger(start + 1)}–${formatInteger(start + page.length)} of ${formatInteger(rows.length)}`
  }

  const heads = columns.map((column) => {
    const onclick = (): void => {
      const order = head.ariaSort === 'descending' ? 'ascending' : 'descending'
      for (const other of heads) other.ariaSort = other === head ? order : null
      rows = answer.rows.toSorted((a, b) => (order === 'ascending' ? compare(a, b, column) : compare(b, a, column)))
      void draw(0)
    }
    const head = h(
      'th',
      { scope: 'col', class: isNumber(column.kind) && 'number' },
      h('button', { onclick }, options.headings?.[column.name] ?? column.name),
    )
    return head
  })
  const raw = checkbox('Raw values', false, (checked) => {
    isRaw = checked
    void draw(start)
  })

  await draw(0)
  return h(
    'div',
    {},
    h('div', { class: 'scroll' }, h('table', {}, h('thead', {}, h('tr', {}, ...heads)), body)),
    h('div', { class: 'bar foot' }, raw, h('div', { class: 'row' }, range, previous, next)),
  )
}

function compare(a: Row, b: Row, { name }: Column): number {
  const [x, y] = [a[name], b[name]]
  return magnitude(x) - magnitude(y) || String(x?.value ?? '').localeCompare(y?.value ?? '')
}

function tableRow(
  row: Row,
  columns: readonly Column[],
  labels: Labels | undefined,
  options: TableOptions,
): HTMLElement {
  const found = columns.map(({ name }) => row[name] && labels?.(row[name], name))
  const content = ({ name, kind, decimals }: Column, i: number): Node | undefined => {
    const value = row[name]
    if (!value) return undefined
    if (!labels) return h('span', { class: 'value code' }, value.type === 'triple' ? textOf(value) : value.value)
    const label = found[i]
    // Many queries give a label beside its id. The label is then the link, and is not shown twice.
    if (label && columns.some((other) => row[other.name]?.value === label.text)) {
      return h('a', { class: 'value code muted', href: pageOf(value, label), title: value.value }, textOf(value))
    }
    const own = label ?? found.find((other) => other?.text === value.value)
    return cell(value, own, kind === 'amount' ? decimals : undefined)
  }
  const cells = columns.map((column, i) => {
    const draw = labels && options.cells?.[column.name]
    const usual = content(column, i)
    const kind = isNumber(column.kind) ? 'number' : column.kind
    return h('td', { class: kind }, draw ? draw(row, column.decimals, usual) : usual)
  })
  return h('tr', {}, ...cells)
}
