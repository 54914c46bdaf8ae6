import { select } from '../data/endpoint.js'
import { formatTime } from '../data/figures.js'
import { lookUpLabels } from '../data/labels.js'
import { href, type Route } from '../data/route.js'
import { addressIn, TERM_IRI, type Value } from '../data/values.js'
import { tableView } from '../results/table.js'
import { balance } from '../term/balance.js'
import { claimsCard, ROLES } from '../term/claims.js'
import { documentFacts } from '../term/document.js'
import { priceChart } from '../term/prices.js'
import { holdersTable, readVaults } from '../term/stake.js'
import { readStatements, type Statements } from '../term/statements.js'
import { card, facts, tiles } from '../ui/cards.js'
import { cell } from '../ui/cell.js'
import { shareButton } from '../ui/controls.js'
import { type Child, h, setTitle } from '../ui/dom.js'
import { empty, eventually } from '../ui/states.js'

const CLASSES = { Atom: 'Atom', Triple: 'Claim', CounterTriple: 'Denial of a claim' }

const unknown = (): Node =>
  empty('No such term', 'It is not in this store, or did not yet exist at the moment that the lens is set to.')

/** The page of a term, given by its IRI or its id. */
export async function termPage({ term = '' }: Route, left: AbortSignal): Promise<Node> {
  if (TERM_IRI.test(term)) return describe(term, left)
  if (!/^\w{1,80}$/.test(term)) return unknown()
  const rows = await select(`SELECT ?term ?source { GRAPH ?source { ?term sg:termId "${term.toLowerCase()}" } }`)
  if (rows.length <= 1) return rows[0] ? describe(rows[0].term!.value, left) : unknown()
  const table = await tableView({ form: 'select', columns: ['term', 'source'], rows: rows.map(withWholeSource) })
  return h('div', { class: 'page' }, card('Several sources have a term with this id', false, table))
}

function withWholeSource({ term, source }: Partial<Record<string, Value>>): Record<string, Value> {
  return { term: term!, source: { type: 'literal', value: source!.value.replace(/:state$/, '') } }
}

async function describe(term: string, left: AbortSignal): Promise<Node> {
  const source = TERM_IRI.exec(term)?.[1]
  const statements = source && (await readStatements(source, term))
  if (!statements || statements.size === 0) return unknown()
  left.throwIfAborted()
  const first = (property: string): Value | undefined => statements.get(property)?.[0]
  const shown = (property: string): Child => first(property) && cell(first(property)!)
  const code = (property: string): Child => first(property) && h('code', {}, first(property)!.value)

  const label = first('rdfs:label')?.value ?? term
  setTitle(label)
  const types = new Set(statements.get('rdf:type')?.map(({ value }) => value))
  const sort = Object.entries(CLASSES).find(([name]) => types.has(`urn:stakegraph:vocab:${name}`))?.[1] ?? 'Term'
  const chips = [sort, first('sg:kind')?.value].map((text) => text && h('span', { class: 'chip' }, text))
  const account = addressIn(first('sg:identifies')?.value ?? '')
  const created = first('sg:createdAt')?.value
  const figures: [string, Child][] = [
    ['staked', shown('sg:staked')],
    ['holders', shown('sg:holders')],
    ['market cap', shown('sg:totalMarketCap')],
    ['created', created && h('span', { title: formatTime(created) }, created.slice(0, 10))],
  ]
  const record = facts([
    ['id', code('sg:termId')],
    ['creator', shown('sg:creator')],
    ['block', shown('sg:block')],
    ['transaction', shown('sg:transaction')],
    ['identifies', shown('sg:identifies')],
    ['IPFS document', shown('sg:resolution')],
    ['data', first('sg:data') && h('details', {}, h('summary', {}, 'As stored on chain'), code('sg:data'))],
  ])
  const written = documentFacts(source, term, statements)
  const vaults = readVaults(term, first('sg:counter')?.value)

  return h(
    'div',
    { class: 'page' },
    h(
      'div',
      { class: 'heading' },
      h('div', {}, h('div', { class: 'row' }, ...chips), h('h1', {}, label)),
      h(
        'div',
        { class: 'row' },
        account && h('a', { class: 'button', href: href({ account }) }, 'Open the account'),
        shareButton(),
      ),
    ),
    tiles(figures.filter(([, figure]) => figure)),
    h(
      'div',
      { class: 'columns' },
      h(
        'div',
        { class: 'stack' },
        first('sg:support') && card('Support against opposition', false, eventually(claimParts(statements))),
        card('Share price', false, eventually(vaults.then(priceChart))),
        eventually(claimsCard(term)),
      ),
      h(
        'div',
        { class: 'stack' },
        written && card('Document', false, written),
        card('Largest holders', false, eventually(vaults.then(holdersTable))),
        card('On chain', false, record),
      ),
    ),
  )
}

/** A triple's stake on each side, and its three terms. */
async function claimParts(statements: Statements): Promise<Node> {
  const parts = ROLES.map((role) => ({ role, value: statements.get(`rdf:${role}`)![0]! }))
  const labels = await lookUpLabels(parts.map(({ value }) => ({ value })))
  return h(
    'div',
    { class: 'verdict' },
    balance(statements.get('sg:support')![0]!, statements.get('sg:opposition')![0]!),
    tiles(parts.map(({ role, value }) => [role, cell(value, labels(value, role))])),
  )
}
