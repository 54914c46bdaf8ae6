// A user's program. The package test compiles it against the installed package and runs it.
import { text } from 'node:stream/consumers'
import { NETWORKS, openGraph, StakegraphError, shippedQueries } from 'stakegraph'

const graph = await openGraph()
const report = await graph.sync({ network: 'sample', ipfs: false })
const claims = await graph.rows('top-claims', { limit: 3 })
const csv: string = await graph.query('top-claims', { format: 'csv', limit: 3 })
const result = await graph.query('SELECT ?atom { ?atom rdfs:label $name }', { params: { name: 'Rust' } })
const nquads = await text(graph.export({ format: 'nquads' }))
const failure = await graph.query('SELECT * {').catch((error: unknown) => error)
await graph.close()

export function rejectedByTheTypes(): void {
  // @ts-expect-error: no such format
  graph.export({ format: 'pdf' })
  // @ts-expect-error: a block is a number
  graph.sync({ toBlock: 'latest' })
}

console.log(
  JSON.stringify({
    events: report.sources[0]?.events,
    claims: claims.map((row) => row.claim),
    csv,
    termType: result.type === 'select' && result.bindings[0]?.atom?.termType,
    quads: nquads.trimEnd().split('\n').length,
    errorCode: failure instanceof StakegraphError && failure.code,
    listsAreFilled: shippedQueries().length > 0 && Object.keys(NETWORKS).length > 0,
  }),
)
