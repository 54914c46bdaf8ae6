import { expect, onTestFinished, test } from 'vitest'
import { NETWORKS } from '../../../src/index.js'
import { AUTHOR, atomCreated, contextRegistered, logLines } from '../../support/atom-logs.js'
import { startGateway } from '../../support/gateway.js'
import { exportedLines, testGraph } from '../../support/graphs.js'
import { CONTRACT } from '../../support/node.js'
import { parseRdf, violations } from '../../support/rdf-checks.js'
import { recordedChain, serveChain } from '../../support/recorded-node.js'
import { scratchFiles } from '../../support/scratch-files.js'

const save = scratchFiles()
const fromFile = (blocks) => ({ logs: save('logs.ndjson', logLines(blocks).join('\n')), chainId: 13579, ipfs: false })
const uris = async (graph, options = {}) =>
  (await graph.rows('SELECT ?uri { ?atom sg:contextUri ?uri } ORDER BY STR(?uri)', options)).map(({ uri }) => uri)

test("context URIs are stated, are never fetched, and outlast the arrival of the atom's document", async () => {
  const gateway = await startGateway()
  onTestFinished(gateway.stop)
  const [cid, other] = [await gateway.add('pinned'), await gateway.add('context')]
  const given = [
    `ipfs://${other}`,
    `${gateway.url}/x`,
    `${gateway.url}/x`,
    '',
    'a> "b',
    'urn:stakegraph:x',
    Uint8Array.of(255),
  ]
  const source = fromFile([[atomCreated(`ipfs://${cid}`), contextRegistered(`ipfs://${cid}`, given)]])
  const graph = await testGraph()
  await graph.sync({ ...source, ipfs: true, ipfsGateway: gateway.url })
  await graph.sync(source)
  const lines = await exportedLines(graph)
  expect(lines.flatMap((line) => /vocab:context\w+> (.*) <\S+> \.$/.exec(line)?.[1] ?? []).sort()).toEqual([
    '"FF"^^<http://www.w3.org/2001/XMLSchema#hexBinary>',
    '"a> \\"b"',
    '"urn:stakegraph:x"',
    `<ethereum:${AUTHOR}>`,
    `<${gateway.url}/x>`,
    `<ipfs://${other}>`,
  ])
  expect(await graph.rows('SELECT ?label { ?atom sg:contextRegistrant ?who; rdfs:label ?label }')).toEqual([
    { label: 'pinned' },
  ])
  expect(gateway.requests.filter((path) => !path.includes(cid))).toEqual([])
  expect(await violations(await parseRdf(lines.join('\n'), 'nquads'))).toEqual([])
})

test('they show from their block on, and a reorg takes them back', async () => {
  const first = [atomCreated('a'), contextRegistered('a', ['https://example.org/1'])]
  const lines = logLines([first, [contextRegistered('a', ['https://example.org/2'])]])
  const chainOf = (logs) =>
    recordedChain({ last: { chainId: 31337, address: CONTRACT, lastBlock: 2 }, lines: () => logs })
  let chain = chainOf(lines)
  const node = await serveChain({ reply: (call) => chain.reply(call) })
  onTestFinished(node.stop)
  const source = { rpc: node.url, contract: CONTRACT, fromBlock: 0, confirmations: 0, ipfs: false }
  const graph = await testGraph()
  await graph.sync(source)
  expect(await uris(graph)).toEqual(['https://example.org/1', 'https://example.org/2'])
  expect(await uris(graph, { asOf: 1 })).toEqual(['https://example.org/1'])

  const other = { ...JSON.parse(logLines([[], [atomCreated('b')]])[0]), blockHash: `0x${'f0'.repeat(32)}` }
  chain = chainOf([...lines.slice(0, 2), JSON.stringify(other)])
  await graph.sync(source)
  expect(await uris(graph)).toEqual(['https://example.org/1'])
})

test('a list that claims more items than it has is reported, and the sync goes on', async () => {
  const { topics, data } = contextRegistered('a', ['x'])
  const forged = { topics, data: `${data.slice(0, 122)}ffffffff${data.slice(130)}` }
  const graph = await testGraph()
  await graph.sync(fromFile([[atomCreated('a'), forged, atomCreated('b')]]))
  expect(await graph.status()).toMatchObject({
    sources: [{ counts: { atoms: 2 } }],
    diagnostics: { byCode: { 'undecodable-log': 1 } },
  })
})

test("the testnet contract of Intuition's current packages is a preset beside the older ones", () => {
  const contracts = Object.values(NETWORKS).flatMap(({ chainId, contract }) => (chainId === 13579 ? [contract] : []))
  expect(contracts).toContain('0xF76d6976DeBFbB012ebc53e925BC4AEFCaA7C6c6'.toLowerCase())
  expect(NETWORKS['intuition-testnet'].contract).toBe('0x2Ece8D4dEdcB9918A398528f3fa4688b1d2CAB91'.toLowerCase())
})
