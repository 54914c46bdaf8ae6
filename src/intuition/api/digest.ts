import type { GraphqlClient } from '../../transport/graphql/client.js'
import type { ApiTable, Field } from './dialects.js'
import { unusable } from './pages.js'

/** How many rows match, and what their amounts add up to. A sum is missing when the API does not give it exactly. */
export interface Digest {
  count: number
  sums: (bigint | undefined)[]
}

/** The amounts that change in place. Rows of the other tables are only ever added, so a count is enough. */
const SUMMED: Readonly<Record<string, readonly Field[]>> = {
  vaults: ['shares', 'price', 'assets'],
  positions: ['shares'],
}

export function summedFields(table: ApiTable): Field[] {
  return SUMMED[table.name]?.filter((field) => field in table.columns) ?? []
}

/** The GraphQL for the digest of the rows that `where`, a literal or a variable, picks. */
export function digestQuery(table: ApiTable, where: string): string {
  const columns = summedFields(table).map((field) => table.columns[field])
  const sums = columns.length > 0 ? ` sum { ${columns.join(' ')} }` : ''
  return `${table.name}_aggregate(where: ${where}) { aggregate { count${sums} } }`
}

export function readDigest(client: GraphqlClient, table: ApiTable, answer: unknown): Digest {
  const { aggregate } = (answer ?? {}) as { aggregate?: { count?: unknown; sum?: Record<string, unknown> } }
  const count = Number(aggregate?.count ?? Number.NaN)
  if (!Number.isSafeInteger(count)) throw unusable(client, `answers without the count of ${table.name}`)
  const sums = summedFields(table).map((field) => {
    const sum = aggregate?.sum?.[table.columns[field]!]
    return typeof sum === 'string' && /^\d+$/.test(sum) ? BigInt(sum) : undefined
  })
  return { count, sums }
}
