import { StakegraphError } from '../errors.js'
import type { GraphqlClient } from '../transport/graphql.js'
import { GraphqlError } from '../transport/graphql-failure.js'

export type Row = Record<string, unknown> & { id: string }
export type Where = Record<string, unknown>

export interface Head {
  number: number
  hash: string | null
  timestamp: number | null
  hasIndexingErrors: boolean
}

type Entity = 'Attestation' | 'Schema' | 'Portal'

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
  #portals: string[] | undefined
  #hasDroppedPortals = false

  constructor(client: GraphqlClient, block: number) {
    this.#client = client
    this.#block = block
  }

  /** Every schema or portal. There are a few dozen on a main network. */
  async all(entity: keyof typeof SELECTIONS): Promise<Row[]> {
    const rows: Row[] = []
    for await (const page of this.#walk({}, '', (where) => this.#page(entity, SELECTIONS[entity], where)))
      rows.push(...page)
    if (entity === 'Portal') this.#portals = rows.map(({ id }) => id)
    return rows
  }

  /** The matching attestations after the id `after`, in the order of their ids, which is the order of creation. */
  attestations(where: Where, after = ''): AsyncGenerator<Row[]> {
    return this.#walk(where, after, (paged) => this.#attestationPage(paged))
  }

  async *#walk(where: Where, start: string, read: (where: Where) => Promise<Row[]>): AsyncGenerator<Row[]> {
    for (let after = start; ; ) {
      const rows = await read({ ...where, id_gt: after })
      for (const { id } of rows) {
        if (!(id > after)) throw unusable(this.#client, 'does not give its records in order')
        after = id
      }
      const isLast = rows.length < this.#pageSize
      if (rows.length > 0) yield rows
      if (isLast) return
    }
  }

  // The subgraph deletes a revoked portal, and then fails any page that asks for the portal of one of its attestations.
  async #attestationPage(where: Where): Promise<Row[]> {
    try {
      if (!this.#hasDroppedPortals) return await this.#page('Attestation', `${ATTESTATION} portal { id }`, where)
    } catch (error) {
      if (!(error instanceof GraphqlError && DROPPED_PORTAL.test(error.reason))) throw error
      this.#hasDroppedPortals = true
    }
    if (!this.#portals) await this.all('Portal')
    const rows = await this.#page('Attestation', ATTESTATION, where)
    if (rows.length === 0 || this.#portals!.length === 0) return rows
    const known = { id_in: rows.map(({ id }) => id), portal_in: this.#portals }
    const linked = await this.#request('Attestation', 'id portal { id }', known, MAX_PAGE, false)
    const portals = new Map(linked.map(({ id, portal }) => [id, portal]))
    return rows.map((row) => ({ ...row, portal: portals.get(row.id) }))
  }

  async #page(entity: Entity, selection: string, where: Where): Promise<Row[]> {
    for (;;) {
      const canShrink = this.#pageSize > MIN_PAGE
      try {
        return await this.#request(entity, selection, where, this.#pageSize, canShrink)
      } catch (error) {
        if (!(canShrink && error instanceof GraphqlError && asksForLess(error))) throw error
        this.#pageSize = Math.ceil(this.#pageSize / 2)
      }
    }
  }

  async #request(entity: Entity, selection: string, where: Where, first: number, canShrink: boolean): Promise<Row[]> {
    const query = `query ($where: ${entity}_filter, $first: Int, $block: Block_height) {
  rows: ${entity.toLowerCase()}s(where: $where, first: $first, orderBy: id, orderDirection: asc, block: $block) { ${selection} }
}`
    const variables = { where, first, block: { number: this.#block } }
    const { rows } = await this.#client.request<{ rows?: Row[] }>(query, variables, { canShrink }).catch((error) => {
      if (!(error instanceof GraphqlError && NO_SUCH_BLOCK.test(error.reason))) throw error
      const problem = `The subgraph at ${this.#client.name} has pruned or not reached block ${this.#block} (${error.reason}).`
      throw new StakegraphError('network', `${problem} Run the command again to go on from its head.`)
    })
    if (Array.isArray(rows) && rows.every((row) => typeof row?.id === 'string')) return rows
    throw unusable(this.#client, `answers without a list of ${entity} records`)
  }
}

function asksForLess({ kind, reason }: GraphqlError): boolean {
  return kind === 'size' || kind === 'slow' || /`first` argument must be/.test(reason)
}

function unusable(client: GraphqlClient, fault: string): StakegraphError {
  return new StakegraphError(
    'network',
    `The subgraph at ${client.name} ${fault}. Check that it is Verax's v2 subgraph, or sync from a node with --rpc.`,
  )
}
