import { getAddress } from 'viem/utils'
import { chunked } from '../../chunked.js'
import type { Connection } from '../../store/connection.js'
import type { Source } from '../../store/sources.js'
import type { ApiTable } from './dialects.js'
import type { Where } from './pages.js'
import type { Holdings } from './records.js'

const GROUP = 500

/**
 * The terms and accounts that the stored events from block `since` on may have moved, in groups that fit a request.
 * The 1.x APIs cannot be asked which vaults and positions changed. A new triple also adds assets to its atoms.
 */
export function movedSince(connection: Connection, source: Source, since: number): Holdings[] {
  const recent = (row: string): string => `${row}.source = ${source.id} AND ${row}.block >= ?`
  const pairs = connection.all<{ term: string; account: string | null }>(
    `SELECT t.key AS term, a.address AS account FROM trade r CROSS JOIN vault v ON v.id = r.vault
       CROSS JOIN term t ON t.id = v.term CROSS JOIN account a ON a.id = r.holder WHERE ${recent('r')}
     UNION SELECT t.key, NULL FROM term t WHERE ${recent('t')}
     UNION SELECT part.key, NULL FROM term t CROSS JOIN triple r ON r.term = t.id
       CROSS JOIN term part ON part.id IN (r.subject, r.predicate, r.object) WHERE ${recent('t')}
     ORDER BY 1, 2`,
    since,
    since,
    since,
  )
  return Array.from(chunked(pairs, GROUP), (group) => ({
    terms: [...new Set(group.map(({ term }) => term))],
    accounts: [...new Set(group.flatMap(({ account }) => account ?? []))],
  }))
}

/** The API's vaults or positions for these holdings. An account's id is in lower or in checksum case, by version. */
export function whereHeld({ columns }: ApiTable, { terms, accounts }: Holdings): Where {
  const ofTerms = { [columns.term!]: { _in: terms } }
  if (!columns.account || !accounts) return ofTerms
  return { ...ofTerms, [columns.account]: { _in: accounts.flatMap((account) => [account, getAddress(account)]) } }
}
