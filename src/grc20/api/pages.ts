import { StakegraphError } from '../../errors.js'
import { option } from '../../option-names.js'
import type { GraphqlClient } from '../../transport/graphql/client.js'
import { GraphqlError } from '../../transport/graphql/failure.js'
import type { Id } from '../ids.js'
import { RELATION_FIELDS, VALUE_FIELDS } from './rows.js'

/** Geo's testnet. Its host has changed before, so `--graphql` replaces it. */
export const DEFAULT_API = 'https://api-testnet.geobrowser.io/graphql'

/** The API refuses more. */
const PAGE_ROWS = 1000
const SMALLEST_PAGE = 10
/** Geo masks time-outs and outages alike, so a page that shrank must be able to grow again. */
const PAGES_BEFORE_GROWING = 4

const FIELDS = { valuesConnection: VALUE_FIELDS, relationsConnection: RELATION_FIELDS }

export type Listing = keyof typeof FIELDS

interface Page {
  nodes?: unknown
  pageInfo?: { hasNextPage?: unknown; endCursor?: unknown }
}

/** All of a space's rows, by cursor. It throws rather than end early, since what it does not give counts as deleted. */
export async function* readRows(client: GraphqlClient, listing: Listing, space: Id): AsyncGenerator<unknown[]> {
  const query = `query ($space: UUID!, $first: Int!, $after: Cursor) {
    ${listing}(filter: { spaceId: { is: $space } }, first: $first, after: $after) {
      nodes { ${FIELDS[listing]} }
      pageInfo { hasNextPage endCursor }
    }
  }`
  const fail = (problem: string): never => {
    throw new StakegraphError(
      'network',
      `The GraphQL API at ${client.name} ${problem}. The space was left as it was. Check that ${option('graphql')} names Geo's API.`,
    )
  }
  const cursors = new Set<string>()
  let after: string | undefined
  let [patience, answered] = [PAGES_BEFORE_GROWING, 0]
  for (let first = PAGE_ROWS; ; ) {
    const canShrink = first > SMALLEST_PAGE
    let page: Page | null | undefined
    try {
      page = (await client.request<Record<Listing, Page | null>>(query, { space, first, after }, { canShrink }))[
        listing
      ]
    } catch (error) {
      if (!(error instanceof GraphqlError) || !['size', 'slow', 'query'].includes(error.kind)) throw error
      if (error.kind === 'query' || !canShrink) fail(`does not answer ${listing} (${error.reason})`)
      first = Math.ceil(first / 4)
      // Each try of a size that is too large costs a time-out, so they get rarer.
      if (answered > 0) patience *= 2
      answered = 0
      continue
    }
    const { hasNextPage, endCursor } = page?.pageInfo ?? {}
    if (!Array.isArray(page?.nodes) || typeof hasNextPage !== 'boolean') return fail(`gave no page of ${listing}`)
    yield page.nodes
    if (!hasNextPage) return
    if (typeof endCursor !== 'string' || cursors.has(endCursor))
      return fail(`gave a cursor of ${listing} that leads nowhere`)
    cursors.add(endCursor)
    after = endCursor
    if (++answered % patience === 0) first = Math.min(first * 4, PAGE_ROWS)
  }
}
