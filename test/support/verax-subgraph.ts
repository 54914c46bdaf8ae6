import { json } from 'node:stream/consumers'
import { buildSchema, graphql } from 'graphql'
import { parseEventLogs, toHex } from 'viem'
import { startLoopback } from './loopback.js'
import { sendJson } from './node.js'
import { type Verax, veraxAbi } from './verax.js'

const list = (name: string) => `${name.toLowerCase()}s(where: ${name}_filter, first: Int = 100, orderBy: Order_by,
  orderDirection: OrderDirection, block: Block_height): [${name}!]!`

/** The part of the v2 subgraph's API that a sync uses, with the names that graph-node derives. */
export const SCHEMA = buildSchema(`
scalar Bytes scalar BigInt
enum Order_by { id } enum OrderDirection { asc desc }
input Block_height { number: Int } input BlockChangedFilter { number_gte: Int! }
input Schema_filter { id_gt: ID } input Portal_filter { id_gt: ID }
input Attestation_filter {
  id_gt: ID id_in: [ID!] schema_in: [String!] portal_in: [String!] encodedSubject_in: [Bytes!] _change_block: BlockChangedFilter
}
type Audit { blockNumber: BigInt! transactionHash: Bytes! }
type AuditInformation { creation: Audit! lastModification: Audit! }
type Schema { id: ID! name: String! description: String! context: String! schema: String! }
type Portal { id: ID! ownerAddress: Bytes! isRevocable: Boolean! name: String! description: String! ownerName: String! }
type Attestation {
  id: ID! schema: Schema! portal: Portal! attester: Bytes! encodedSubject: Bytes! attestationData: Bytes! replacedBy: Bytes!
  attestedDate: BigInt! expirationDate: BigInt! revocationDate: BigInt! version: BigInt! revoked: Boolean!
  auditInformation: AuditInformation!
}
type _Block_ { number: Int! hash: Bytes timestamp: Int }
type _Meta_ { block: _Block_! hasIndexingErrors: Boolean! }
type Query { ${['Attestation', 'Schema', 'Portal'].map(list).join(' ')} _meta: _Meta_ }`)

const FILTERS = {
  id_gt: (row, id) => row.id > id,
  id_in: (row, ids) => ids.includes(row.id),
  schema_in: (row, ids) => ids.includes(row.schemaId),
  portal_in: (row, ids) => ids.includes(row.portalId),
  encodedSubject_in: (row, subjects) => subjects.includes(row.encodedSubject),
  _change_block: (row, { number_gte }) => Number(row.auditInformation.lastModification.blockNumber) >= number_gte,
}

/** The entities at a block, from the contracts' logs and views as viem reads them. */
async function index(verax: Verax, block: number) {
  const names = ['AttestationRegistry', 'SchemaRegistry', 'PortalRegistry']
  const filter = { address: names.map((name) => verax.addresses[name]), fromBlock: '0x0', toBlock: toHex(block) }
  const logs = await verax.anvil.request('eth_getLogs', filter)
  const [attestations, schemas, portals] = [new Map(), new Map(), new Map()]
  for (const { eventName, args, blockNumber, transactionHash } of parseEventLogs({
    abi: names.flatMap(veraxAbi),
    logs,
  })) {
    const audit = { blockNumber: String(Number(blockNumber)), transactionHash }
    const address = args.portalAddress?.toLowerCase()
    if (eventName === 'SchemaCreated') {
      schemas.set(args.id, { ...(await verax.read('SchemaRegistry', 'getSchema', [args.id], block)), id: args.id })
    } else if (eventName === 'PortalRegistered') {
      const portal = await verax.read('PortalRegistry', 'getPortalByAddress', [address], Number(blockNumber))
      portals.set(address, { ...portal, id: address, ownerAddress: portal.ownerAddress.toLowerCase() })
    } else if (eventName === 'PortalRevoked') portals.delete(address)
    else if (eventName === 'AttestationRevoked')
      attestations.get(args.attestationId).auditInformation.lastModification = audit
    else if (eventName === 'AttestationRegistered') {
      const record = await verax.read('AttestationRegistry', 'getAttestation', [args.attestationId], block)
      const portalId = record.portal.toLowerCase()
      const numbers = ['attestedDate', 'expirationDate', 'revocationDate', 'version']
      attestations.set(args.attestationId, {
        ...record,
        ...Object.fromEntries(numbers.map((name) => [name, String(record[name])])),
        id: args.attestationId,
        portalId,
        attester: record.attester.toLowerCase(),
        encodedSubject: record.subject,
        schema: schemas.get(record.schemaId),
        auditInformation: { creation: audit, lastModification: audit },
        portal() {
          if (!portals.has(portalId)) throw new Error('Null value resolved for non-null field `portal`')
          return portals.get(portalId)
        },
      })
    }
  }
  return { attestations, schemas, portals }
}

/** A subgraph of a local deployment. `onRows` sees, and may change or refuse, each list before it is sent. */
export async function startSubgraph(verax: Verax, { maxFirst = 1000 } = {}) {
  const indexes = new Map()
  const blockAt = (tag) => verax.anvil.request('eth_getBlockByNumber', tag, false)
  const rows = (entity) => async (args) => {
    const { where, first, block } = args
    if (first > maxFirst) throw new Error(`The \`first\` argument must be between 0 and ${maxFirst}, but is ${first}`)
    const { hash } = await blockAt(toHex(block.number))
    if (!indexes.has(hash)) indexes.set(hash, await index(verax, block.number))
    const found = [...indexes.get(hash)[entity].values()]
      .filter((row) => Object.entries(where).every(([name, value]) => FILTERS[name](row, value)))
      .sort((a, b) => (a.id < b.id ? -1 : 1))
      .slice(0, first)
    return (await subgraph.onRows?.(entity, found, args)) ?? found
  }
  const rootValue = {
    ...Object.fromEntries(['attestations', 'schemas', 'portals'].map((entity) => [entity, rows(entity)])),
    async _meta() {
      const { number, hash, timestamp } = await blockAt('latest')
      return { block: { number: Number(number), hash, timestamp: Number(timestamp) }, hasIndexingErrors: false }
    },
  }
  const server = await startLoopback(async (request, response) => {
    const { query, variables } = await json(request)
    sendJson(response, await graphql({ schema: SCHEMA, source: query, variableValues: variables, rootValue }))
  })
  const source = { ...verax.source, rpc: undefined, graphql: server.url, chainId: 31337 }
  const subgraph = { ...server, source, onRows: undefined }
  return subgraph
}
