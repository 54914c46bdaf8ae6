import { readFileSync } from 'node:fs'
import { gunzipSync } from 'node:zlib'
import { expect, it } from 'vitest'
import { contractState, graphState } from '../support/contract-state.js'
import { testGraph } from '../support/graphs.js'

it('syncs the packaged sample to what the contract answered when it was recorded', async () => {
  const views = gunzipSync(readFileSync(new URL('../fixtures/sample.expected.json.gz', import.meta.url)))
  const graph = await testGraph()
  const report = await graph.sync({ network: 'sample', ipfs: false })
  expect(report).toMatchObject({ warnings: [], documents: { unresolved: 0 } })
  expect((await graph.status()).diagnostics.count).toBe(0)
  expect(await graphState(graph)).toEqual(contractState(JSON.parse(views.toString())))
})
