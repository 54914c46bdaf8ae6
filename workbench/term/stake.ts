import { select } from '../data/endpoint.js'
import { decimalsFor, formatAmount } from '../data/figures.js'
import { magnitude } from '../data/values.js'
import { cell } from '../ui/cell.js'
import { h } from '../ui/dom.js'
import { empty } from '../ui/states.js'
import { drawListings } from './listing.js'

const MAX_HOLDERS = 10

export interface Vault {
  iri: string
  curve: string
  /** Undefined unless the term is a triple. */
  side: 'support' | 'opposition' | undefined
  assetsPerShare: number
}

/** A term's vaults, and those of its counter-triple if it has one. */
export async function readVaults(term: string, counter: string | undefined): Promise<Vault[]> {
  const rows = await select(`SELECT * {
    VALUES ?term { <${term}> ${counter ? `<${counter}>` : ''} }
    ?vault sg:term ?term ; sg:curveId ?curve ; sg:totalAssets ?assets ; sg:totalShares ?shares
  } ORDER BY DESC(?term = <${term}>) ?curve`)
  return rows.map((row) => ({
    iri: row.vault!.value,
    curve: row.curve!.value,
    side: counter === undefined ? undefined : row.term!.value === term ? 'support' : 'opposition',
    assetsPerShare: magnitude(row.assets) / magnitude(row.shares) || 0,
  }))
}

export function stanceOf({ side }: Vault): string | undefined {
  return side && (side === 'support' ? 'for' : 'against')
}

/** The largest positions. Shares of different vaults do not compare, so they are ranked by value. */
export function holdersTable(vaults: readonly Vault[]): Promise<Node> {
  const listings = vaults.map(({ iri }) => ({
    pattern: `?position sg:vault <${iri}>`,
    query: (
      pattern: string,
    ) => `SELECT ?account ?shares { ${pattern} ?position sg:shares ?shares ; sg:account ?account }
      ORDER BY DESC(?shares) ?position LIMIT ${MAX_HOLDERS}`,
  }))
  return drawListings(listings, 'positions of a vault', (answers) => {
    const largest = vaults
      .flatMap((vault, i) =>
        answers[i]!.map((row) => ({ row, vault, value: magnitude(row.shares) * vault.assetsPerShare })),
      )
      .sort((a, b) => b.value - a.value)
      .slice(0, MAX_HOLDERS)
    if (largest.length === 0) return empty('Nobody holds a position')
    const decimals = decimalsFor(largest[0]!.value)
    const rows = largest.map(({ row, vault, value }) =>
      h(
        'tr',
        {},
        h('td', {}, cell(row.account!), ' ', vault.side && h('span', { class: `chip ${vault.side}` }, stanceOf(vault))),
        h('td', { class: 'number' }, vault.curve),
        h('td', { class: 'number', title: `${row.shares!.value} shares` }, formatAmount(value, decimals)),
      ),
    )
    const heads = ['account', 'curve', 'value'].map((name, i) => h('th', { class: i > 0 && 'number' }, name))
    return h('div', { class: 'scroll' }, h('table', {}, h('thead', {}, h('tr', {}, ...heads)), h('tbody', {}, ...rows)))
  })
}
