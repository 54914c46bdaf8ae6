import type { AccountName } from '../../protocol.js'
import type { GraphqlClient } from '../../transport/graphql/client.js'
import { MAX_PAGES, unusable, walk } from './pages.js'

/** Alike in every version. */
const ACCOUNTS = { name: 'accounts', cap: 250, key: ['id'], columns: {} }
// Until the indexer finds an ENS name, a label is the address's first six and last four characters: `0x1234...abcd`.
const NAMED = { label: { _nlike: '0x____...____' } }
// The zero address is the indexer's stand-in for an account that it does not know.
const ADDRESS = /^0x(?!0{40})[\da-f]{40}$/i

/** Every account that the indexer has a name for. The server leaves out the rest, which are nearly all. */
export async function* names(client: GraphqlClient): AsyncGenerator<AccountName[]> {
  const named = { table: ACCOUNTS, where: NAMED, selection: 'id label', expected: (MAX_PAGES / 4) * ACCOUNTS.cap }
  let isEmpty = true
  for await (const { rows } of walk(client, named)) {
    isEmpty = false
    yield rows.flatMap(({ id, label }) => {
      const address = typeof id === 'string' && ADDRESS.test(id) && id.toLowerCase()
      const isName = address && typeof label === 'string' && label !== '' && label.toLowerCase() !== address
      return isName ? { address, name: label } : []
    })
  }
  if (!isEmpty) return
  const { accounts } = await client.request<{ accounts?: unknown[] }>('{ accounts(limit: 1) { id } }')
  if (!accounts?.length) throw unusable(client, 'lists no account at all, as when it indexes anew')
}
