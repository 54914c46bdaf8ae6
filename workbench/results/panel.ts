import type { Answer } from '../data/answer.js'
import { formatCount, formatDuration } from '../data/figures.js'
import { segments } from '../ui/controls.js'
import { type Child, h } from '../ui/dom.js'
import { icon } from '../ui/icons.js'
import { empty, eventually, notice } from '../ui/states.js'
import { chartView } from './chart.js'
import { graphView } from './graph.js'
import { tableView } from './table.js'

const VIEWS = {
  table: { label: 'Table', draw: tableView },
  chart: { label: 'Chart', draw: chartView },
  graph: { label: 'Graph', draw: graphView },
}

export type Tab = keyof typeof VIEWS

const TABS = Object.keys(VIEWS) as Tab[]

export function tabNamed(name: string | undefined): Tab {
  return TABS.find((tab) => tab === name) ?? 'table'
}

interface PanelOptions {
  tab: Tab
  onTab(tab: Tab): void
  milliseconds: number
  downloads: Node
  note: Child
}

/** One answer, in the view that the reader picks. Each view is drawn once, and keeps its choices. */
export function resultsPanel(answer: Answer, { tab, onTab, milliseconds, downloads, note }: PanelOptions): Node {
  const body = h('div')
  const drawn: Partial<Record<Tab, Node>> = {}
  const show = (name: Tab): void => {
    drawn[name] ??=
      answer.rows.length > 0
        ? eventually(VIEWS[name].draw(answer))
        : empty('No rows', 'Nothing matches. Labels are exact, letter case included, and a lens hides edges.')
    body.replaceChildren(drawn[name])
  }
  show(tab)
  const tabs = segments(
    TABS.map((name): [Tab, ...Child[]] => [name, icon(name), VIEWS[name].label]),
    tab,
    (name) => {
      show(name)
      onTab(name)
    },
  )
  const count = formatCount(answer.rows.length, answer.form === 'construct' ? 'triple' : 'row')
  const summary = h('span', { class: 'muted', role: 'status' }, `${count} in ${formatDuration(milliseconds)}`)
  const bar = h('div', { class: 'bar' }, tabs, h('div', { class: 'row' }, summary, downloads))
  return h('div', {}, bar, ...(answer.warnings ?? []).map((warning) => notice(warning)), note, body)
}
