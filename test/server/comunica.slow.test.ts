import { parseEther } from 'viem'
import { expect, test } from 'vitest'
import { ClientEngine } from '../comunica/engines.js'
import { atoms, stakedOn, triples } from '../support/sample-facts.js'
import { sampleGraph } from '../support/served.js'

const graph = await sampleGraph()
const { endpoint } = await graph.serve({ port: 0, token: 'secret' })
const engine = new ClientEngine()
const context = (source = { type: 'sparql', value: endpoint }) => ({ sources: [source], httpAuth: 'user:secret' })
const SG = 'PREFIX sg: <urn:stakegraph:vocab:>'

test("Comunica finds out that the URL is an endpoint, and gets the contract's amounts", async () => {
  const query = `${SG} SELECT ?id ?support { ?t sg:termId ?id ; sg:support ?support }`
  const rows = await (await engine.queryBindings(query, context(endpoint))).toArray()
  expect(new Map(rows.map((row) => [row.get('id').value, parseEther(row.get('support').value)]))).toEqual(
    new Map(triples.map(({ id }) => [id, stakedOn(id)])),
  )
})

test('Comunica reads the answers to ASK and CONSTRUCT', async () => {
  expect(await engine.queryBoolean(`${SG} ASK { ?a sg:termId "${atoms[0].id}" }`, context())).toBe(true)
  expect(await engine.queryBoolean(`${SG} ASK { ?a sg:termId "none" }`, context())).toBe(false)
  const query = `${SG} CONSTRUCT { ?a sg:termId ?id } WHERE { ?a a sg:Atom ; sg:termId ?id }`
  const quads = await (await engine.queryQuads(query, context())).toArray()
  expect(quads.map(({ object }) => object.value).sort()).toEqual(atoms.map(({ id }) => id).sort())
})
