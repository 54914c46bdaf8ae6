import { toTokens, toWei } from '../rdf/amount.js'
import { rdf, rdfs, sg } from '../rdf/vocabulary.js'
import type { Source } from '../store/sources.js'
import {
  constant,
  flagField,
  hexField,
  indexed,
  integerField,
  iriField,
  stringField,
  type Table,
  timeField,
  tokensField,
  when,
} from '../store/table.js'
import {
  ACCOUNT_ID,
  ATOM_DATA,
  accountField,
  addressOf,
  parseVault,
  termField,
  termId,
  vaultField,
  vaultId,
  vaultKey,
} from './fields.js'
import { graphOf, prefixOf } from './iris.js'
import type { Relations } from './past.js'
import { TermKind } from './schema.js'

/** The SQL function `stake_value`: sums lines of "shares, the vault's assets, the vault's shares" as assets. */
export function stakeValue(positions: string | null): string | null {
  if (positions === null) return null
  const amounts = positions.split(' ')
  let sum = 0n
  for (let i = 0; i < amounts.length; i += 3) {
    const total = toWei(amounts[i + 2]!)
    if (total > 0n) sum += (toWei(amounts[i]!) * toWei(amounts[i + 1]!)) / total
  }
  return toTokens(sum)
}

/** Column → predicate for terms, vaults and positions. In each, `r` is the row. */
export function stateTables(source: Source, rows: Relations): Table[] {
  const own = `r.source = ${source.id}`
  // The plus keeps SQLite from choosing an index that starts with the source over a more selective one.
  const alsoOwn = `+${own}`
  const state = { scope: own, graph: graphOf(source.iri, 'state') }
  const staked = (column: string): string => `(SELECT staked FROM ${rows.term} WHERE id = ${column})`
  const held = `${rows.position} p WHERE p.source = ${source.id} AND p.account = r.id`
  const overPositions = (sql: string): string =>
    `(SELECT ${sql} FROM ${rows.position} p CROSS JOIN ${rows.vault} v ON v.id = p.vault
      WHERE p.source = ${source.id} AND p.account = r.id)`
  // The 1.0 API gives no assets. A pro-rata vault's market cap is the same but for rounding.
  const assets = 'coalesce(v.assets, v.market_cap)'
  const value = overPositions(`stake_value(group_concat(concat_ws(' ', p.shares, ${assets}, v.shares), ' '))`)
  const ceiling = overPositions(`total(CAST(p.shares AS REAL) * ${assets} / v.shares)`)
  return [
    {
      ...state,
      from: `${rows.term} r`,
      scope: alsoOwn,
      subject: iriField(prefixOf(source.iri, 'term'), 'r.key', `${own} AND r.key = ?`),
      columns: [
        [rdf('type'), when(`r.kind = ${TermKind.counter}`, constant(sg('CounterTriple')))],
        [rdf('type'), when(`r.kind = ${TermKind.unknown}`, constant(sg('Term')))],
        [sg('termId'), indexed(stringField('r.key', `${own} AND r.key = ?`))],
        [rdfs('label'), indexed(stringField('r.label', `r.label = ? AND ${alsoOwn}`))],
        [sg('staked'), tokensField('r.staked')],
        [sg('totalMarketCap'), tokensField('r.market_cap')],
        [sg('holders'), integerField('r.holders')],
        [
          sg('creator'),
          indexed(when('r.creator IS NOT NULL', accountField('r.creator', `r.creator = ${ACCOUNT_ID} AND ${alsoOwn}`))),
        ],
        [sg('createdAt'), timeField('r.time')],
        [sg('block'), when('r.block IS NOT NULL', integerField('r.block'))],
        [sg('transaction'), hexField('r.tx')],
      ],
    },
    {
      ...state,
      from: `${rows.atom} r`,
      subject: termField(source, 'r.term'),
      columns: [
        [rdf('type'), constant(sg('Atom'))],
        [sg('data'), ATOM_DATA],
        [sg('kind'), stringField('r.kind')],
        [sg('wallet'), when('r.wallet IS NOT NULL', iriField('ethereum:', 'r.wallet', 'r.wallet = ?'))],
        [sg('resolution'), when('r.resolution IS NOT NULL', stringField('r.resolution'))],
      ],
    },
    {
      ...state,
      from: `${rows.triple} r`,
      subject: termField(source, 'r.term'),
      columns: [
        [rdf('type'), constant(sg('Triple'))],
        [rdf('subject'), termField(source, 'r.subject')],
        [rdf('predicate'), termField(source, 'r.predicate')],
        [rdf('object'), termField(source, 'r.object')],
        [sg('counter'), termField(source, 'r.counter')],
        [sg('support'), tokensField(staked('r.term'))],
        [sg('opposition'), tokensField(staked('r.counter'))],
      ],
    },
    {
      ...state,
      from: `${rows.vault} r`,
      subject: iriField(
        prefixOf(source.iri, 'vault'),
        'r.key',
        `r.term = ${termId(source)} AND r.curve = ?`,
        parseVault,
      ),
      columns: [
        [rdf('type'), constant(sg('Vault'))],
        [sg('term'), termField(source, 'r.term')],
        [sg('curveId'), integerField('r.curve')],
        [sg('totalAssets'), when('r.assets IS NOT NULL', tokensField('r.assets'))],
        [sg('totalShares'), tokensField('r.shares')],
        [sg('sharePrice'), tokensField('r.price')],
        [sg('marketCap'), tokensField('r.market_cap')],
        [sg('ghostShares'), when('r.ghost IS NOT NULL', tokensField('r.ghost'))],
        [sg('inexact'), flagField('r.inexact')],
      ],
    },
    {
      ...state,
      from: `${rows.position} r`,
      subject: iriField(
        prefixOf(source.iri, 'position'),
        `${vaultKey('r.vault')} || ':' || ${addressOf('r.account')}`,
        `${own} AND r.vault = ${vaultId(source)} AND r.account = ${ACCOUNT_ID}`,
        (key) => {
          const split = key.lastIndexOf(':')
          const vault = parseVault(key.slice(0, split))
          return vault && [...vault, key.slice(split + 1)]
        },
      ),
      columns: [
        [rdf('type'), constant(sg('Position'))],
        [sg('vault'), vaultField(source, 'r.vault')],
        [sg('account'), indexed(accountField('r.account', `${own} AND r.account = ${ACCOUNT_ID}`))],
        [sg('shares'), tokensField('r.shares')],
      ],
    },
    {
      ...state,
      from: 'account r',
      scope: '1',
      // Not EXISTS, which SQLite turns into a join that computes the columns once for each position.
      filter: `(SELECT 1 FROM ${held} LIMIT 1)`,
      subject: iriField(prefixOf(source.iri, 'portfolio'), 'r.address', 'r.address = ?'),
      columns: [
        [rdf('type'), constant(sg('Portfolio'))],
        [sg('owner'), indexed(iriField('ethereum:', 'r.address', 'r.address = ?'))],
        [sg('positionCount'), integerField(`(SELECT count(*) FROM ${held})`)],
        // Computed when read: one trade in a popular vault changes the value of every holder's portfolio.
        [sg('portfolioValue'), { ...tokensField(value), ceiling, volatile: true }],
      ],
    },
  ]
}
