import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { Store } from 'oxigraph'
import { formatEther } from 'viem'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { openGraph } from '../../src/index.js'
import { scratchFolder, stakegraph } from '../support/cli.js'
import { exportedLines, testGraph } from '../support/graphs.js'
import { parseRdf } from '../support/rdf-checks.js'
import { labelOf, stakedOn, triples } from '../support/sample-facts.js'

const SOURCE = 'urn:stakegraph:31337:0x41faf84994e8f04cac0b7cb102098c936536b698'
const EDGES = `${SOURCE}:edges`
const KEYWORDS = 'http://schema.org/keywords'
const MEDIA = {
  nquads: 'application/n-quads',
  ntriples: 'application/n-triples',
  turtle: 'text/turtle',
  trig: 'application/trig',
}

const folder = scratchFolder()
const store = folder()
const graph = await openGraph({ store })
beforeAll(async () => {
  await graph.sync({ network: 'sample', ipfs: false })
  await graph.addMapping('intuition')
  // A file's word on a claim's support must not pass for its stake.
  const file = join(folder(), 'opinion.nt')
  writeFileSync(file, `<${term(triples[0].id)}> <urn:stakegraph:vocab:support> "a lot" .`)
  await graph.import(file)
})
afterAll(() => graph.close())

const term = (id) => `${SOURCE}:term:${id}`
const fact = ({ id, counterId, subjectId, objectId }, predicate) =>
  [term(subjectId), predicate, term(objectId), formatEther(stakedOn(id)), formatEther(stakedOn(counterId))].join(' ')
const direct = (list) => list.map((triple) => fact(triple, term(triple.predicateId))).sort()
const tags = triples.filter(({ predicateId }) => labelOf(predicateId) === 'has tag')

/** What plain Oxigraph finds in the export with annotation syntax. */
async function annotated(options, filter = 'isNumeric(?for)') {
  const oxigraph = new Store()
  oxigraph.load(await text(graph.export({ rdf12: true, ...options })), { format: MEDIA[options.format ?? 'nquads'] })
  const rows = oxigraph.query(
    `PREFIX sg: <urn:stakegraph:vocab:>
     SELECT * { ?s ?p ?o {| sg:support ?for ; sg:opposition ?against |} FILTER (${filter}) }`,
    { use_default_graph_as_union: true },
  )
  return rows.map((row) => ['s', 'p', 'o', 'for', 'against'].map((name) => row.get(name).value).join(' ')).sort()
}
const withAtom = (facts) => facts.filter((line) => line.split(' ')[1].startsWith(SOURCE))
const withKeywords = (facts) => [...new Set(facts.filter((line) => line.includes(KEYWORDS)))]

test.each(Object.keys(MEDIA))('in %s, each edge carries the stakes that the contract reports', async (format) => {
  const found = await annotated({ format })
  expect(withAtom(found)).toEqual(direct(triples))
  expect(withKeywords(found)).toEqual(tags.map((triple) => fact(triple, KEYWORDS)).sort())

  const quads = await parseRdf(await text(graph.export({ format, rdf12: true })), format)
  const reified = quads.filter(({ object }) => object.termType === 'Quad' && object.predicate.value.startsWith(SOURCE))
  expect(reified.map(({ subject, object }) => `${subject.value} ${object.object.value}`).sort()).toEqual(
    triples.map(({ id, objectId }) => `${term(id)} ${term(objectId)}`).sort(),
  )
})

test('it adds one rdf:reifies for each edge, in its graph, and nothing else', async () => {
  const plain = new Set(await exportedLines(graph))
  const added = (await exportedLines(graph, { rdf12: true })).filter((line) => !plain.has(line))
  const edges = [...plain].filter((line) => /(:edges|:mapping:\S+)> \.$/.test(line))
  expect(added.map((line) => line.replace(/^\S+ \S+#reifies> <<\( (.*) \)>>/, '$1')).sort()).toEqual(edges)
})

test.each(['nquads', 'turtle'])('the edges graph alone, in %s, still has both amounts', async (format) => {
  expect(withAtom(await annotated({ format, graph: EDGES }, 'true'))).toEqual(direct(triples))
})

test("a mapping's graph alone has the amounts of its own edges, and no graph repeats them", async () => {
  const rows = await graph.rows(`SELECT DISTINCT ?g { GRAPH ?g { ?s <${KEYWORDS}> ?o } FILTER (?g != <${EDGES}>) }`)
  const mapped = await annotated({ graph: rows[0].g }, 'true')
  const legacy = tags.find(({ subjectId }) => labelOf(subjectId) === 'Golang')
  expect(mapped).toContain(fact(legacy, KEYWORDS))
  expect(withAtom(mapped)).toEqual([])
  for (const other of [rows[0].g, `${SOURCE}:state`]) {
    const lines = await exportedLines(graph, { rdf12: true, graph: [EDGES, other] })
    expect(lines.filter((line) => line.includes('vocab:support>'))).toHaveLength(triples.length)
  }
})

test('a lens leaves out the annotations of the edges that it hides', async () => {
  const supported = triples.filter(({ id, counterId }) => stakedOn(id) > stakedOn(counterId))
  const lines = await exportedLines(graph, { rdf12: true, supported: true })
  const reifiers = new Set(lines.filter((line) => line.includes('#reifies>')).map((line) => line.split(' ')[0]))
  expect([...reifiers]).toEqual(supported.map(({ id }) => `<${term(id)}>`).sort())
})

test('as of a block or a day, it is the export of a store synced that far', async () => {
  const [{ block }] = await graph.rows('SELECT (MAX(?b) AS ?block) { ?event sg:atBlock ?b }', { asOf: '2025-01-18' })
  const earlier = await testGraph()
  await earlier.sync({ network: 'sample', ipfs: false, toBlock: block })
  const options = { rdf12: true, graph: EDGES, minSupport: 1 }
  const then = await exportedLines(earlier, options)
  expect(then).not.toEqual(await exportedLines(graph, options))
  for (const asOf of [block, '2025-01-18']) expect(await exportedLines(graph, { ...options, asOf })).toEqual(then)
})

test('the command writes annotations, and refuses JSON-LD', async () => {
  const { stdout } = await stakegraph(['export', '--rdf12', '--format', 'turtle', '--graph', EDGES, '--store', store])
  expect(stdout).toMatch(/rdf:reifies <<\( .* \)>> ;\s+sg:support [\d.]+ ;\s+sg:opposition [\d.]+ \./)
  const refused = await stakegraph(['export', '--rdf12', '--format', 'jsonld', '--store', store])
  expect(refused).toMatchObject({
    stdout: '',
    stderr: expect.stringMatching(/JSON-LD cannot .* --rdf12\. Use --format/),
  })
  expect(refused.code).not.toBe(0)
})
