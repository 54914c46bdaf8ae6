import { type Edge, networkChart, type Vertex } from '../charts/network.js'
import type { Answer, Row } from '../data/answer.js'
import { describeColumns } from '../data/columns.js'
import { select } from '../data/endpoint.js'
import { type Labels, lookUpLabels } from '../data/labels.js'
import { isNumber, magnitude } from '../data/values.js'
import { pageOf, textOf } from '../ui/cell.js'
import { picker, segments } from '../ui/controls.js'
import { h } from '../ui/dom.js'
import { empty, eventually, notice } from '../ui/states.js'

const MAX_EDGES = 300

/** The columns that give an edge its ends and its label. */
type Roles = Record<'From' | 'Label' | 'To', string>

/** Draws each row as an edge, or, when the rows name claims, each claim from its subject to its object. */
export async function graphView(answer: Answer): Promise<HTMLElement> {
  const rows = answer.rows.slice(0, MAX_EDGES)
  const labels = await lookUpLabels(rows)
  const claims = await claimsIn(rows, labels)
  const columns = describeColumns(answer)
  const iris = columns.filter(({ kind }) => kind === 'iri')
  const ends = columns.filter(({ name, kind }) => !isNumber(kind) && kind !== 'time' && name !== 'id')
  const [first = '', second = '', third] = ends.map(({ name }) => name)
  const roles: Roles = { From: first, Label: third ? second : '', To: third ?? second }

  const figure = h('div')
  const pickers = h('div', { class: 'row options' })
  let mode = claims.length > 0 && iris.length < 2 ? 'claims' : 'columns'
  function draw(): void {
    pickers.hidden = mode === 'claims'
    figure.replaceChildren(mode === 'claims' ? eventually(claimsChart(claims)) : columnsChart(rows, roles, labels))
  }
  for (const role of ['From', 'Label', 'To'] as const) {
    const choose = (name: string): void => {
      roles[role] = name
      draw()
    }
    pickers.append(picker(role, ['', ...answer.columns], roles[role], choose))
  }
  const modes = segments(
    [
      ['claims', 'Claims'],
      ['columns', 'Columns'],
    ],
    mode,
    (chosen) => {
      mode = chosen
      draw()
    },
  )
  draw()
  return h(
    'div',
    {},
    answer.rows.length > MAX_EDGES && notice(`The graph shows the first ${MAX_EDGES} rows.`),
    figure,
    h('div', { class: 'bar foot options' }, claims.length > 0 && modes, pickers),
  )
}

async function claimsIn(rows: Row[], labels: Labels): Promise<Row[]> {
  const terms = new Set(rows.flatMap((row) => Object.entries(row).flatMap(([name, v]) => labels(v!, name)?.term ?? [])))
  if (terms.size === 0) return []
  return select(`SELECT * {
    VALUES ?claim { ${[...terms].map((term) => `<${term}>`).join(' ')} }
    ?claim rdf:subject ?s ; rdf:predicate ?p ; rdf:object ?o ; sg:support ?support ; sg:opposition ?opposition
  } ORDER BY ?claim LIMIT ${MAX_EDGES}`)
}

async function claimsChart(claims: Row[]): Promise<Node> {
  const labels = await lookUpLabels(claims)
  return networkChart(
    claims.map((claim) => ({
      ...edgeOf(claim, { From: 's', Label: 'p', To: 'o' }, labels),
      href: pageOf(claim.claim!),
      opposed: magnitude(claim.opposition) > magnitude(claim.support),
    })),
  )
}

function columnsChart(rows: Row[], roles: Roles, labels: Labels): Node {
  const edges = rows.filter((row) => row[roles.From] && row[roles.To]).map((row) => edgeOf(row, roles, labels))
  const distinct = new Map(edges.map((edge) => [JSON.stringify([edge.from.key, edge.label, edge.to.key]), edge]))
  if (distinct.size > 0) return networkChart([...distinct.values()])
  return empty('No edges to draw', 'Choose a column for each end of an edge, or select claims.')
}

function edgeOf(row: Row, roles: Roles, labels: Labels): Edge {
  const vertex = (name: string): Vertex => {
    const value = row[name]!
    const label = labels(value, name)
    return { key: value.value, label: textOf(value, label), href: pageOf(value, label) }
  }
  return { from: vertex(roles.From), to: vertex(roles.To), label: row[roles.Label] ? vertex(roles.Label).label : '' }
}
