import type { Lens } from '../../protocol.js'
import { toWei } from '../../rdf/amount.js'
import { sqlString } from '../../store/encoding.js'
import { isRankingName, scoredSql } from '../../store/rankings.js'
import type { Source } from '../../store/sources.js'
import { addressOf } from './fields.js'
import type { Relations } from './past.js'

/** The SQL function `compare_tokens`: -1, 0 or 1, exactly. */
export function compareTokens(a: string, b: string): number {
  const difference = toWei(a) - toWei(b)
  return Number(difference > 0n) - Number(difference < 0n)
}

/** SQL that is true where the lens lets through the triple in the row `r.claim`. */
export function lensSql(source: Source, { supported, minSupport, trust }: Lens, rows: Relations): string {
  const staked = (term: string): string => `(SELECT staked FROM ${rows.term} k WHERE k.id = ${term})`
  const opposition = staked('(SELECT counter FROM triple WHERE term = r.claim)')
  const conditions = [
    supported && `compare_tokens(${staked('r.claim')}, ${opposition}) > 0`,
    minSupport !== undefined && `compare_tokens(${staked('r.claim')}, ${sqlString(minSupport)}) >= 0`,
    trust &&
      `EXISTS (SELECT 1 FROM vault c CROSS JOIN ${rows.position} p ON p.vault = c.id WHERE c.term = r.claim AND p.source = ${source.id}
        AND ${trustedSql(trust)})`,
  ]
  return conditions.filter(Boolean).join(' AND ')
}

/** SQL that is true where the position `p` is a trusted account's. A ranking is looked up, so its size costs nothing. */
function trustedSql(trust: readonly string[]): string {
  const [names, addresses] = [trust.filter(isRankingName), trust.filter((item) => !isRankingName(item))]
  const listed = `p.account IN (SELECT id FROM account WHERE address IN (${addresses.map(sqlString).join()}))`
  return names.length > 0 ? `(${listed} OR ${scoredSql(names, `'ethereum:' || ${addressOf('p.account')}`)})` : listed
}
