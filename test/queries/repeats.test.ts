import { afterAll, beforeAll, expect, test } from 'vitest'
import { type Graph, openGraph } from '../../src/index.js'
import { scratchFiles } from '../support/scratch-files.js'

// Each term has its id for a label, so `rdfs:label|sg:termId` matches it twice.
const DATA = `
PREFIX : <http://ex/>
PREFIX sg: <urn:stakegraph:vocab:>
PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
:list rdfs:label "L" ; sg:termId "L" .
:hasTag rdfs:label "P" ; sg:termId "P" .
:item rdfs:label "I" ; sg:termId "I" .
:triple rdf:subject :item ; rdf:predicate :hasTag ; rdf:object :list ; sg:support 2.5 ; sg:opposition 1.5 .
:vault sg:term :list ; sg:curveId 1 .
:first sg:inVault :vault ; sg:newPrice 1.5 ; sg:newTotalAssets 2.5 ; sg:atBlock 7 .
:second sg:inVault :vault ; sg:newPrice 1.5 ; sg:newTotalAssets 2.5 ; sg:atBlock 7 .`

const save = scratchFiles()
let graph: Graph
beforeAll(async () => {
  graph = await openGraph()
  await graph.import(save('terms.ttl', DATA))
})
afterAll(() => graph.close())

test.each(['demand', 'all'])('a term whose label is its id counts once (load: %s)', async (load) => {
  expect(await graph.rows('list-members', { params: { list: 'L', predicate: 'P' }, load })).toHaveLength(1)
  expect(await graph.rows('price-history', { params: { term: 'L' }, load })).toHaveLength(2)
})
