import type { Lens } from '../../protocol.js'
import { toWei } from '../../rdf/amount.js'
import { sqlString } from '../../store/encoding.js'
import type { Source } from '../../store/sources.js'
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
        AND p.account IN (SELECT id FROM account WHERE address IN (${trust.map(sqlString).join()})))`,
  ]
  return conditions.filter(Boolean).join(' AND ')
}
