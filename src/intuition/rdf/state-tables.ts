import { toTokens, toWei } from '../../rdf/amount.js'
import { rdf, rdfs, sg } from '../../rdf/vocabulary.js'
import type { SqlValue } from '../../store/connection.js'
import { iriEncoding, UNSIGNED } from '../../store/encoding.js'
import type { Source } from '../../store/sources.js'
import {
  constant,
  type Field,
  flagField,
  hexField,
  indexed,
  integerField,
  iriField,
  keyedField,
  stringField,
  type Table,
  timeField,
  tokensField,
  when,
} from '../../store/table.js'
import { TermKind } from '../records/schema.js'
import {
  ACCOUNT_ID,
  accountEncoding,
  accountField,
  addressOf,
  dataField,
  MANY,
  ownField,
  parseVault,
  sizeOf,
  termField,
  termId,
  vaultField,
  vaultId,
  vaultKey,
} from './fields.js'
import { graphOf, prefixOf } from './iris.js'
import type { Relations } from './past.js'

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

function parsePosition(key: string): SqlValue[] | undefined {
  const split = key.lastIndexOf(':')
  const vault = parseVault(key.slice(0, split))
  return vault && [...vault, key.slice(split + 1)]
}

/** The position that the row `r` is, by its vault and account. */
export function positionField(source: Source): Field {
  const own = `r.source = ${source.id}`
  const encoding = iriEncoding(prefixOf(source.iri, 'position'), {
    text: ([vault, account]) => `${vaultKey(vault!)} || ':' || ${addressOf(account!)}`,
  })
  const where = `${own} AND r.vault = ${vaultId(source)} AND r.account = ${ACCOUNT_ID}`
  return {
    ...keyedField(encoding, ['r.vault', 'r.account'], where, parsePosition),
    match: ([vault, account]) => `${own} AND r.vault = ${vault} AND r.account = ${account}`,
  }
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
  // SQLite runs this subquery once for the statement, since it does not depend on the row.
  const kept = `(SELECT keep_share_values(v.id, CAST(${assets} AS REAL) / v.shares) FROM ${rows.vault} v)`
  const ceiling = `iif(${kept}, (SELECT total(CAST(p.shares AS REAL) * share_value(p.vault)) FROM ${held}), 0)`
  const creator = accountField('r.creator', (id) => `r.creator = ${id} AND ${alsoOwn}`)
  const ofAccount = (prefix?: string): Field =>
    ownField(keyedField(accountEncoding(prefix), ['r.id'], ''), 'r.address', 'r.address = ?')
  return [
    {
      ...state,
      from: `${rows.term} r`,
      scope: alsoOwn,
      size: sizeOf('term'),
      complete: true,
      labelled: true,
      subject: ownField(termField(source, 'r.id'), 'r.key', `${own} AND r.key = ?`),
      columns: [
        [rdf('type'), when(`r.kind = ${TermKind.counter}`, constant(sg('CounterTriple')))],
        [rdf('type'), when(`r.kind = ${TermKind.unknown}`, constant(sg('Term')))],
        [sg('termId'), indexed(stringField('r.key', `${own} AND r.key = ?`))],
        [rdfs('label'), indexed(stringField('r.label', `r.label = ? AND ${alsoOwn}`))],
        [sg('staked'), tokensField('r.staked')],
        [sg('totalMarketCap'), tokensField('r.market_cap')],
        [sg('holders'), integerField('r.holders')],
        [sg('creator'), when('r.creator IS NOT NULL', creator)],
        [sg('createdAt'), timeField('r.time', true)],
        [sg('block'), when('r.block IS NOT NULL', integerField('r.block'))],
        [sg('transaction'), hexField('r.tx')],
      ],
    },
    {
      ...state,
      from: `${rows.atom} r`,
      size: `${sizeOf('term')} * 2 / 3`,
      subject: termField(source, 'r.term'),
      columns: [
        [rdf('type'), constant(sg('Atom'))],
        [sg('data'), dataField(source)],
        [sg('kind'), stringField('r.kind')],
        [sg('wallet'), when('r.wallet IS NOT NULL', iriField('ethereum:', 'r.wallet', 'r.wallet = ?'))],
        [sg('resolution'), when('r.resolution IS NOT NULL', stringField('r.resolution'))],
      ],
    },
    {
      ...state,
      from: `${rows.triple} r`,
      size: `${sizeOf('term')} / 6`,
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
      size: sizeOf('vault'),
      complete: true,
      subject: ownField(vaultField(source, 'r.id'), 'r.key', `r.term = ${termId(source)} AND r.curve = ?`),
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
      size: MANY,
      subject: positionField(source),
      columns: [
        [rdf('type'), constant(sg('Position'))],
        [sg('vault'), vaultField(source, 'r.vault')],
        [sg('account'), accountField('r.account', (id) => `${own} AND r.account = ${id}`)],
        [sg('shares'), tokensField('r.shares', UNSIGNED)],
      ],
    },
    {
      ...state,
      from: 'account r',
      scope: '1',
      // Not EXISTS, which SQLite turns into a join that computes the columns once for each position.
      filter: `(SELECT 1 FROM ${held} LIMIT 1)`,
      size: sizeOf('account'),
      subject: ofAccount(prefixOf(source.iri, 'portfolio')),
      columns: [
        [rdf('type'), constant(sg('Portfolio'))],
        [sg('owner'), indexed(ofAccount())],
        [sg('positionCount'), integerField(`(SELECT count(*) FROM ${held})`)],
        // Computed when read: one trade in a popular vault changes the value of every holder's portfolio.
        [sg('portfolioValue'), { ...tokensField(value), ceiling, volatile: true }],
      ],
    },
  ]
}
