// Geo's API as its web app's generated types describe it: PostGraphile, with a cap of 1,000 rows and cursors by key.
import { json } from 'node:stream/consumers'
import { buildSchema, graphql } from 'graphql'
import { onTestFinished } from 'vitest'
import { startLoopback } from './loopback.js'

const connection = (name) => `type ${name}sConnection { nodes: [${name}!]! pageInfo: PageInfo! }`
const schema = buildSchema(`
  scalar UUID scalar Cursor scalar BigInt scalar BigFloat scalar JSON
  input UUIDFilter { is: UUID }
  input Filter { spaceId: UUIDFilter }
  type PageInfo { hasNextPage: Boolean! endCursor: Cursor }
  type Value {
    id: String! entityId: UUID! propertyId: UUID! spaceId: UUID! text: String language: String unit: String
    boolean: Boolean integer: BigInt float: Float decimal: BigFloat bytes: String date: String time: String
    datetime: String point: String rect: String schedule: JSON embedding: JSON
  }
  type Relation {
    id: UUID! entityId: UUID! typeId: UUID! fromEntityId: UUID! toEntityId: UUID! spaceId: UUID! position: String
    fromSpaceId: UUID toSpaceId: UUID fromVersionId: UUID toVersionId: UUID verified: Boolean isSystem: Boolean
  }
  ${connection('Value')} ${connection('Relation')}
  type Query {
    valuesConnection(filter: Filter, first: Int, after: Cursor): ValuesConnection
    relationsConnection(filter: Filter, first: Int, after: Cursor): RelationsConnection
  }`)

export async function startGeoApi(values = [], relations = []) {
  const page =
    (table) =>
    async ({ filter, first, after = '' }) => {
      if (first > 1000) throw new Error('Pagination argument "first" cannot exceed 1000')
      await api.onPage?.({ table, first, after })
      const rows = api[table]
        .filter((row) => row.spaceId === filter.spaceId.is && row.id > Buffer.from(after, 'base64').toString())
        .sort((a, b) => (a.id < b.id ? -1 : 1))
      const nodes = rows.slice(0, first)
      const endCursor = api.stuckCursor ?? (nodes.at(-1) && Buffer.from(nodes.at(-1).id).toString('base64'))
      return { nodes, pageInfo: { hasNextPage: rows.length > first, endCursor } }
    }
  const rootValue = { valuesConnection: page('values'), relationsConnection: page('relations') }
  const server = await startLoopback(async (request, response) => {
    const { query, variables } = await json(request)
    api.headers = request.headers
    const answer = await graphql({ schema, source: query, variableValues: variables, rootValue })
    response.setHeader('content-type', 'application/json').end(JSON.stringify(answer))
  })
  onTestFinished(server.stop)
  const api = {
    url: `${server.url}/graphql`,
    values,
    relations,
    onPage: undefined,
    stuckCursor: undefined,
    headers: {},
  }
  return api
}
