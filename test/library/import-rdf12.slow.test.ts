import { text } from 'node:stream/consumers'
import { DataFactory } from 'n3'
import { parse } from 'oxigraph'
import { expect, test } from 'vitest'
import { exportedLines, testGraph } from '../support/graphs.js'
import { oxigraphEndpoint, respelled } from '../support/oxigraph-endpoint.js'
import { scratchFiles } from '../support/scratch-files.js'

const { namedNode, literal, quad, variable } = DataFactory
const save = scratchFiles()
const FORMATS = ['nquads', 'ntriples', 'turtle', 'trig']
const TERM = '<<( <urn:a> <urn:b> <<( <urn:c> <urn:d> "x \\"y\\"\\n"@ar--rtl )>> )>>'
const LINE = `<urn:s> <urn:p> ${TERM} .`

async function holding(content, name = 'a.ttl') {
  const graph = await testGraph()
  await graph.import(save(name, content), { graph: 'urn:g' })
  return graph
}

test('an --rdf12 export imports, and exports again the same', async () => {
  const synced = await testGraph()
  await synced.sync({ network: 'sample', ipfs: false, toBlock: 120 })
  for (const format of FORMATS) {
    const graph = await testGraph()
    await graph.import(save('export', await text(synced.export({ format, rdf12: true }))))
    const options = { format: format === 'nquads' || format === 'trig' ? 'nquads' : 'ntriples', rdf12: true }
    const lines = new Set(await exportedLines(graph, options))
    expect([...lines].some((line) => line.includes('<<('))).toBe(true)
    expect(lines).toEqual(new Set(await exportedLines(synced, options)))
  }
}, 60_000)

test.each([
  ':a :p 1 ~ :r {| :q 2 {| :z 3 |} |} ~ {| :q "x"@EN--rtl |}, 7 ~ .',
  '<< << _:a :p [] >> :q << :a :p 2 ~ _:r >> >> :z <<( _:a :p _:r )>> .',
  ':a :p ( 1 <<( :a a :b )>> << :a a :c >> ) .',
])('in a named graph, %s gives the quads that Oxigraph reads', async (statements) => {
  const trig = `VERSION "1.2" PREFIX : <urn:> :g { ${statements} }`
  const graph = await testGraph()
  await graph.import(save('a.trig', trig))
  const ours = (await text(graph.export())).replace(/<[^<>]*genid\/([^>]*)>/g, '_:$1')
  const shape = (quads) => {
    const lines = quads.map(String)
    const blanks = new Set(lines.join(' ').match(/_:\S+/g))
    return [blanks.size, lines.map((line) => line.replace(/_:\S+/g, '_')).sort()]
  }
  expect(shape(parse(ours, { format: 'nq' }))).toEqual(shape(parse(trig, { format: 'trig' })))
})

test('a stored triple term is exported, or refused before any output', async () => {
  const graph = await holding(`VERSION "1.2"\n${LINE}`, 'a.nt')
  for (const format of FORMATS) {
    const again = await holding(await text(graph.export({ format })), 'export')
    expect(await exportedLines(again, { format: 'ntriples' })).toEqual([LINE])
  }
  for (const format of ['jsonld', 'nextgraph', 'nextgraph-update']) {
    const first = graph.export({ format })[Symbol.asyncIterator]().next()
    await expect(first).rejects.toThrow(/cannot hold the RDF 1.2 triple term that <urn:s> has in <urn:g>/)
  }
})

test('a text direction comes back from JSON-LD', async () => {
  const line = '<urn:s> <urn:p> "x"@ar--rtl .'
  const again = await holding(await text((await holding(line)).export({ format: 'jsonld' })), 'a.jsonld')
  expect(await exportedLines(again, { format: 'ntriples' })).toEqual([line])
})

test('match finds a triple term, whole or by its parts', async () => {
  const graph = await holding(`${LINE} <urn:t> <urn:p> <<( <urn:a> <urn:b> 1.50 )>>, <urn:a> .`)
  const [a, b] = [namedNode('urn:a'), namedNode('urn:b')]
  const subjects = async (object) =>
    (await graph.match(null, null, object).toArray()).map((q) => q.subject.value).sort()
  expect(await subjects(quad(a, b, literal('1.500', namedNode('http://www.w3.org/2001/XMLSchema#decimal'))))).toEqual([
    'urn:t',
  ])
  expect(await subjects(quad(a, b, variable('o')))).toEqual(['urn:s', 'urn:t'])
  expect(await subjects(quad(b, b, variable('o')))).toEqual([])
  const [{ object }] = await graph.match(namedNode('urn:s')).toArray()
  expect(object.object.object).toMatchObject({ value: 'x "y"\n', language: 'ar', direction: 'rtl' })
  expect(await graph.countQuads(namedNode('urn:s'), null, object)).toBe(1)
})

test.each(['needed', 'all'])('every kind of result holds it, with load: %s', async (load) => {
  const graph = await holding(LINE)
  const options = load === 'all' ? { load } : {}
  const [select, construct] = ['SELECT ?o { <urn:s> ?p ?o }', 'CONSTRUCT WHERE { <urn:s> ?p ?o }']
  const as = (format, query = select) => graph.query(query, { ...options, format })
  expect(await graph.rows(select, options)).toEqual([{ o: TERM }])
  expect((await graph.query(select, options)).bindings[0].o.object.object.direction).toBe('rtl')
  expect((await graph.query(construct, options)).quads[0].object.termType).toBe('Quad')
  expect(await as('tsv')).toBe(`?o\n${TERM}\n`)
  for (const format of ['csv', 'spreadsheet']) expect(await as(format)).toContain(`"${TERM.replaceAll('"', '""')}"`)
  expect(await as('xml')).toMatch(/<triple>.*<triple>.*its:dir="rtl"/s)
  expect(JSON.parse(await as('json')).results.bindings[0].o.value.object.value.object['its:dir']).toBe('rtl')
  expect(await as('table')).toContain('<<( urn:a urn:b <<( urn:c')
  for (const format of FORMATS) expect(await as(format, construct)).toContain(TERM)
  await expect(as('jsonld', construct)).rejects.toThrow(/cannot hold an RDF 1.2 triple term/)
})

test('a push sends it, and counts it as refused by a store that knows only RDF 1.1', async () => {
  const graph = await holding(`${LINE} <urn:t> <urn:p> 1 .`)
  const [modern, old] = [await oxigraphEndpoint(), await oxigraphEndpoint()]
  await graph.push(modern.sparql)
  expect(modern.lines()).toEqual(respelled(await text(graph.export())))
  old.before = (_, body) => (body.includes('<<(') ? [400, 'syntax error'] : undefined)
  expect(await graph.push(old.sparql)).toMatchObject({ refused: 1 })
  expect(old.lines()).toEqual([expect.stringContaining('<urn:t>')])
})
