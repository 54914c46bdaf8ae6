import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { DataFactory } from 'n3'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { openGraph } from '../../src/index.js'
import { scratchFolder } from '../support/cli.js'
import { testGraph } from '../support/graphs.js'
import * as rdf from '../support/rdf-checks.js'

const { literal, namedNode, quad } = DataFactory
const XSD = 'http://www.w3.org/2001/XMLSchema#'
const folder = scratchFolder()
const sample = {}

beforeAll(async () => {
  sample.graph = await openGraph()
  await sample.graph.sync({ network: 'sample', ipfs: false })
  sample.quads = await rdf.parseRdf(await rdf.exported(sample.graph, 'nquads', { derived: true }), 'nquads')
  sample.answers = await rdf.shippedAnswers(sample.graph)
})
afterAll(() => sample.graph.close())

test("every sg: term in the sample's export is in the ontology", () => {
  const used = rdf.vocabularyIn(sample.quads)
  expect(used).toEqual(expect.arrayContaining(['Atom', 'Position', 'Redemption', 'DailyActivity']))
  expect(rdf.undefinedTerms(used)).toEqual([])
})

test("the sample's export passes the shapes", async () => {
  expect(await rdf.violations(sample.quads)).toEqual([])
})

test('the shapes find each thing that is broken in it', async () => {
  const replacements = {
    shares: [literal('0', namedNode(`${XSD}decimal`))],
    totalAssets: [literal('1000000000000000000', namedNode(`${XSD}integer`))],
    account: [namedNode('ethereum:0x70997970C51812dc3A010C7d01b50e0d17dc79C8')],
    support: [literal('123456', namedNode(`${XSD}decimal`))],
    termId: [literal('1'), literal('2')],
    inVault: [namedNode('urn:example:no-vault')],
    data: [],
    day: [literal('yesterday')],
  }
  const broken = [...sample.quads]
  const expected = Object.entries(replacements).map(([name, objects]) => {
    const at = broken.findIndex(({ predicate }) => predicate.value === rdf.SG + name)
    const { subject, predicate } = broken[at]
    broken.splice(at, 1, ...objects.map((object) => quad(subject, predicate, object)))
    return `sg:${name} of ${subject.value}`
  })
  expect(new Set(await rdf.violations(broken))).toEqual(new Set(expected))
})

describe.each(Object.entries(rdf.EXTENSIONS))('as %s', (format, extension) => {
  test('another parser reads the same statements', async () => {
    const quads = await rdf.parseRdf(await rdf.exported(sample.graph, format, { derived: true }), format)
    expect(rdf.statements(quads, format)).toEqual(rdf.statements(sample.quads, format))
  })

  test('imported into an empty store, it gives the same answers', async () => {
    const file = join(folder(), `sample.${extension}`)
    writeFileSync(file, await rdf.exported(sample.graph, format, { derived: true }))
    const graph = await testGraph()
    await graph.import(file)
    expect(await rdf.shippedAnswers(graph)).toEqual(sample.answers)
  })

  test('with a fault at its end, none of it is imported', async () => {
    const file = join(folder(), `broken.${extension}`)
    writeFileSync(file, `${await rdf.exported(sample.graph, format)}<urn:a> <urn:b> "unclosed`)
    const graph = await testGraph()
    await expect(graph.import(file)).rejects.toThrow(`broken.${extension}`)
    expect(await graph.query('ASK { ?s ?p ?o }')).toEqual({ type: 'ask', value: false })
    expect((await graph.status()).imports).toEqual([])
  })
})
