import { StakegraphError } from '../../errors.js'
import { option } from '../../option-names.js'
import type { GraphqlClient } from '../../transport/graphql/client.js'
import { GraphqlError } from '../../transport/graphql/failure.js'

export type Row = Record<string, unknown> & { id: string }
export type Where = Record<string, unknown>

export interface Head {
  number: number
  hash: string | null
  timestamp: number | null
  hasIndexingErrors: boolean
}

type Entity = 'Attestation' | 'Schema' | 'Portal'

/** One list of a query. */
interface List {
  entity: Entity
  selection: string
  where: Where
}

// Not `subject`, which is cut to an address, and not `decodedData`, which is lossy.
const ATTESTATION = `id schema { id } attester encodedSubject attestationData attestedDate expirationDate revocationDate
  revoked replacedBy version auditInformation { creation { blockNumber transactionHash } lastModification { blockNumber } }`
const SELECTIONS = {
  Schema: 'id name description context schema',
  Portal: 'id name description ownerAddress ownerName isRevocable',
}

/** The most that The Graph gives at once. */
const MAX_PAGE = 1000
const MIN_PAGE = 8
/** A quota counts queries, not rows. At four pages each, all of Linea fits into a day of The Graph's Studio. */
const MAX_PAGES = 4
const ID = /^0x[\da-f]{64}$/
const NO_SUCH_BLOCK = /missing block|only has data starting at|has only indexed up to/i
const DROPPED_PORTAL = /null value resolved for non-null field .?portal/i

export function readHead(client: GraphqlClient): Promise<Head> {
  type Answer = { _meta?: { block?: Head; hasIndexingErrors?: boolean } }
  return client.request<Answer>('{ _meta { block { number hash timestamp } hasIndexingErrors } }').then(({ _meta }) => {
    if (!Number.isSafeInteger(_meta?.block?.number)) throw unusable(client, 'does not say how far it has indexed')
    return { ..._meta!.block!, hasIndexingErrors: _meta!.hasIndexingErrors === true }
  })
}

/** Verax's v2 subgraph as it stood at one block, so that all pages agree. */
export class Subgraph {
  readonly #client: GraphqlClient
  readonly #block: number
  #pageSize = MAX_PAGE
  #pages = MAX_PAGES
  #portals: string[] | undefined
  #hasDroppedPortals = false

  constructor(client: GraphqlClient, block: number) {
    this.#client = client
    this.#block = block
  }

  /** Every schema and portal. There are a few dozen on a main network, so one query usually brings them all. */
  async registries(): Promise<Record<keyof typeof SELECTIONS, Row[]>> {
    const found = { Schema: [] as Row[], Portal: [] as Row[] }
    for (let open = ['Schema', 'Portal'] as (keyof typeof found)[]; open.length > 0; ) {
      const after = (entity: keyof typeof found): string => found[entity].at(-1)?.id ?? ''
      const lists = open.map((entity) => ({ entity, selection: SELECTIONS[entity], where: { id_gt: after(entity) } }))
      const pages = await this.#shrinking(() => this.#request(lists))
      for (const [i, entity] of open.entries()) found[entity].push(...this.#inOrder(pages[i]!, after(entity)))
      open = open.filter((_, i) => pages[i]!.length >= this.#pageSize)
    }
    this.#portals = found.Portal.map(({ id }) => id)
    return found
  }

  /** The matching attestations after the id `after`, in the order of their ids, which is the order of creation. */
  async *attestations(where: Where, after = ''): AsyncGenerator<Row[]> {
    // Ids count up with no gaps. So where a page skipped none, it is known where the next few begin.
    for (let dense = false; ; ) {
      let starts = [after]
      const pages = await this.#shrinking(
        () => {
          starts = dense ? this.#pageStarts(after) : [after]
          return this.#attestationPages(where, starts)
        },
        () => starts.length,
      )
      for (const [i, page] of pages.entries()) {
        // After a gap in the ids, a page overlaps the one before.
        const rows = this.#inOrder(page, starts[i]!).filter(({ id }) => id > after)
        after = rows.at(-1)?.id ?? after
        if (rows.length > 0) yield rows
        if (page.length < this.#pageSize) return
        dense = ID.test(page[0]!.id) && after === idAfter(page[0]!.id, page.length - 1)
        if (after < (starts[i + 1] ?? '')) break
      }
    }
  }

  /** How many queries the attestations after this id take with no filter, at least. It costs one. */
  async queriesAfter(after: string): Promise<number> {
    const newest = { entity: 'Attestation', selection: 'id', where: {} } as const
    const [[last] = []] = await this.#request([newest], { first: 1, direction: 'desc' })
    // An id is the chain's prefix and a counter of 32 bits.
    const counter = (id = ''): number => (ID.test(id) ? Number.parseInt(id.slice(-8), 16) : 0)
    return Math.ceil((counter(last?.id) - counter(after)) / (this.#pages * this.#pageSize))
  }

  #pageStarts(after: string): string[] {
    const pages = this.#pageSize === MAX_PAGE ? this.#pages : 1
    return Array.from({ length: pages }, (_, i) => idAfter(after, i * this.#pageSize))
  }

  #inOrder(rows: Row[], after: string): Row[] {
    if (rows.every(({ id }, i) => id > (rows[i - 1]?.id ?? after))) return rows
    throw unusable(this.#client, 'does not give its records in order')
  }

  // The subgraph deletes a revoked portal, and then fails any page that asks for the portal of one of its attestations.
  async #attestationPages(where: Where, starts: readonly string[]): Promise<Row[][]> {
    const lists = (selection: string, more: Where = {}): List[] =>
      starts.map((start) => ({ entity: 'Attestation', selection, where: { ...where, ...more, id_gt: start } }))
    try {
      if (!this.#hasDroppedPortals) return await this.#request(lists(`${ATTESTATION} portal { id }`))
    } catch (error) {
      if (!(error instanceof GraphqlError && DROPPED_PORTAL.test(error.reason))) throw error
      this.#hasDroppedPortals = true
    }
    if (!this.#portals) await this.registries()
    const wanted = where.portal_in as string[] | undefined
    const living = this.#portals!.filter((id) => wanted?.includes(id) ?? true)
    const links = living.length > 0 ? lists('id portal { id }', { portal_in: living }) : []
    const pages = await this.#request([...lists(ATTESTATION), ...links])
    const portals = new Map(pages.splice(starts.length).flatMap((rows) => rows.map(({ id, portal }) => [id, portal])))
    return pages.map((rows) => rows.map((row) => ({ ...row, portal: portals.get(row.id) })))
  }

  /** Asks again for fewer pages, and then for smaller ones, while the server finds a query too much. */
  async #shrinking<Answer>(ask: () => Promise<Answer>, pagesAsked = (): number => 1): Promise<Answer> {
    for (;;) {
      try {
        return await ask()
      } catch (error) {
        if (!(error instanceof GraphqlError)) throw error
        // However a server words its refusal of several pages, it has just given one.
        if (pagesAsked() > 1 && (asksForLess(error) || error.kind === 'query')) this.#pages >>= 1
        else if (asksForLess(error) && this.#pageSize > MIN_PAGE) this.#pageSize = Math.ceil(this.#pageSize / 2)
        else throw error
      }
    }
  }

  /** One query. Gives the rows of each list. */
  async #request(lists: readonly List[], { first = this.#pageSize, direction = 'asc' } = {}): Promise<Row[][]> {
    const filters = lists.map(({ entity }, i) => `$where${i}: ${entity}_filter`)
    const order = `first: $first, orderBy: id, orderDirection: ${direction}, block: $block`
    const fields = lists.map(
      ({ entity, selection }, i) => `rows${i}: ${entity.toLowerCase()}s(where: $where${i}, ${order}) { ${selection} }`,
    )
    const query = `query (${filters.join(', ')}, $first: Int, $block: Block_height) {\n${fields.join('\n')}\n}`
    const wheres = Object.fromEntries(lists.map(({ where }, i) => [`where${i}`, where]))
    const variables = { ...wheres, first, block: { number: this.#block } }
    const answer = await this.#client
      .request<Record<string, Row[] | undefined>>(query, variables, { canShrink: first > MIN_PAGE })
      .catch((error) => {
        if (!(error instanceof GraphqlError && NO_SUCH_BLOCK.test(error.reason))) throw error
        const problem = `The subgraph at ${this.#client.name} has pruned or not reached block ${this.#block} (${error.reason}).`
        throw new StakegraphError('network', `${problem} Run the command again to go on from its head.`)
      })
    return lists.map(({ entity }, i) => {
      const rows = answer[`rows${i}`]
      if (Array.isArray(rows) && rows.every((row) => typeof row?.id === 'string')) return rows
      throw unusable(this.#client, `answers without a list of ${entity} records`)
    })
  }
}

function idAfter(id: string, count: number): string {
  return `0x${(BigInt(id) + BigInt(count)).toString(16).padStart(64, '0')}`
}

function asksForLess({ kind, reason }: GraphqlError): boolean {
  return kind === 'size' || kind === 'slow' || /`first` argument must be/.test(reason)
}

function unusable(client: GraphqlClient, fault: string): StakegraphError {
  return new StakegraphError(
    'network',
    `The subgraph at ${client.name} ${fault}. Check that it is Verax's v2 subgraph, or sync from a node with ${option('rpc')}.`,
  )
}
