import { Readable } from 'node:stream'
import { gzipSync } from 'node:zlib'
import fc from 'fast-check'
import iconv from 'iconv-lite'
import jsonld from 'jsonld'
import { describe, expect, test } from 'vitest'
import { readJsonLd } from '../../../src/rdf/read/jsonld.js'
import { readRdf } from '../../../src/rdf/read/read.js'
import { ImportedTerms } from '../../../src/rdf/read/terms.js'
import { type Quad, text, typed } from '../../../src/rdf/terms.js'
import { PREFIXES, rdf, schema, xsd } from '../../../src/rdf/vocabulary.js'
import { createWriter, RDF_FORMATS, type RdfFormat } from '../../../src/rdf/write/write.js'
import { AWKWARD_QUADS, asLines, holdsGraphs } from '../../support/awkward-quads.js'
import { collect, scratchFiles } from '../../support/scratch-files.js'

const save = scratchFiles()
const scope = 'urn:stakegraph:import:file'
const read = (name: string, content: string | Uint8Array, options = {}) =>
  collect(readRdf(save(name, content), { scope, ...options }))
const objects = async (name: string, content: string | Uint8Array) => (await read(name, content)).map((q) => q[2])
const xml = (body: string, head = '') =>
  `${head}<rdf:RDF xmlns:rdf="${PREFIXES.rdf}" xmlns:s="https://schema.org/">\n${body}\n</rdf:RDF>`
const named = (value: string) => `<rdf:Description rdf:about="urn:a"><s:name>${value}</s:name></rdf:Description>`

function write(format: RdfFormat, quads: Quad[]) {
  const writer = createWriter(format)
  return writer.write(quads) + writer.end()
}

describe.each(RDF_FORMATS)('our own %s', (format) => {
  test('comes back term for term, gzipped and with no extension to go by', async () => {
    const doubles = ['0.30000000000000004', 'INF'].map((value) => typed(value, `${PREFIXES.xsd}double`))
    const quads = [...AWKWARD_QUADS, ...doubles.map((value): Quad => ['<urn:a>', '<urn:p>', value, '<urn:g1>'])]
    expect(asLines(await read('export', gzipSync(write(format, quads))))).toEqual(asLines(quads, holdsGraphs(format)))
  })

  test('keeps any text, across chunks', async () => {
    const values = fc.sample(fc.string({ unit: 'binary', size: 'medium' }), { seed: 2, numRuns: 6000 })
    const quads = values.map((value, i): Quad => [`<urn:s${i}>`, '<urn:p>', text(value), ''])
    expect(asLines(await read('export', write(format, quads), { format }))).toEqual(asLines(quads))
  })
})

test.each([
  ['A.TTL', '@prefix s: <https://schema.org/> . <urn:a> s:name "é" .'],
  ['a.NT.GZ', gzipSync('<urn:a> <https://schema.org/name> "é" .')],
  ['a.owl', 'PREFIX s: <https://schema.org/>\r\n<urn:a> s:name "é" .'],
  ['a.trig', Buffer.from('\uFEFF{ <urn:a> <https://schema.org/name> "é" }', 'utf16le')],
  ['a.txt', '[{"@context":"https://schema.org","@id":"urn:a","name":"é"}]'],
  ['a.json', '{"@context":"http://schema.org/","id":"urn:a","name":"é"}'],
  ['a.rdf', xml(named('é'))],
  ['a.xml', Buffer.from(`\uFEFF${xml(named('é'), '<?xml version="1.0" encoding="UTF-16"?>')}`, 'utf16le')],
])('%s is recognised, and https://schema.org is normalised', async (name, content) => {
  expect(await read(name, content)).toEqual([['<urn:a>', schema('name'), '"é"', undefined]])
})

test.each(['a.ttl', 'a.nq', 'a.jsonld', 'a.rdf'])('an empty %s has no quads, and says so', async (name) => {
  const warnings: string[] = []
  const onWarning = (warning: string) => warnings.push(warning)
  expect(await read(name, '', { onWarning })).toEqual([])
  expect(await read(name, '\r\n', { onWarning })).toEqual([])
  expect(warnings).toEqual([expect.stringContaining('is empty'), expect.stringContaining('no statements')])
})

test('literals take the form that a query gives back', async () => {
  const turtle = `<urn:a> <urn:p> 1.50, +007, "2020-01-01T00:00:00.000Z"^^${xsd('dateTime')}, "x"@EN-GB .`
  expect(await objects('a.ttl', turtle)).toEqual([
    `"1.5"^^${xsd('decimal')}`,
    `"7"^^${xsd('integer')}`,
    `"2020-01-01T00:00:00Z"^^${xsd('dateTime')}`,
    '"x"@en-gb',
  ])
})

test.each([
  ['a.trig', '_:g { _:n1 <urn:p> [], [], _:1 }', 5],
  ['a.jsonld', '{"@id":"_:g","@graph":{"@id":"_:n1","urn:p":[{},{},{"@id":"_:a b>"}]}}', 5],
  ['a.rdf', xml('<rdf:Description rdf:nodeID="n1"><s:a rdf:parseType="Resource"/></rdf:Description>'), 2],
])('blank nodes in %s get distinct IRIs under the scope, the same each time', async (name, content, count) => {
  const quads = await read(name, content)
  const nodes = new Set(quads.flatMap(([s, , o, g]) => (g ? [s, o, g] : [s, o])))
  expect(nodes.size).toBe(count)
  for (const node of nodes) expect(node).toMatch(/^<urn:stakegraph:import:file\/\.well-known\/genid\/[\w%-]+>$/)
  expect(await read(name, content)).toEqual(quads)
})

test.each([
  ['a.ttl', '<#me> <urn:p> <../../up> .'],
  ['a.jsonld', '{"@id":"#me","urn:p":{"@id":"../../up"}}'],
  ['a.rdf', xml('<rdf:Description rdf:ID="me"><s:p rdf:resource="/up"/></rdf:Description>')],
])('relative IRIs in %s resolve under the scope, with one warning', async (name, content) => {
  const warnings: string[] = []
  const [quad] = await read(name, content, { onWarning: (warning: string) => warnings.push(warning) })
  expect([quad![0], quad![2]]).toEqual([`<${scope}/#me>`, `<${scope}/up>`])
  expect(warnings).toHaveLength(1)
})

test.each([
  ['a.ttl', '<urn:a> <urn:p> 1 .\n\n<urn:a> x:p 2 .', /a.ttl line 3 .*Undefined prefix "x:"/],
  ['a.ttl', '<urn:a> <urn:p> 1 .\n<urn:a> <urn:p> "cut', /line 2 /],
  ['a.ttl', '<urn:a> <urn:p> 1 .\n<urn:a> <urn:p> 2', /line 2 /],
  ['a.nt', '\n<urn:a> <urn:p> <http://x/%zz> .', /line 2 .*%zz" is not a valid IRI/],
  ['a.nt', '<urn:a> <urn:p> "x"@abcdefghijk .', /line 1 .*language tag/i],
  ['a.ttl', '\n<<( <urn:a> <urn:p> 1 )>> <urn:p> 1 .', /line 2 .*triple term as subject/],
  ['a.ttl', `<urn:a> <urn:p> ${'<<( <urn:a> <urn:p> '.repeat(33)}1${' )>>'.repeat(33)} .`, /limit of 32 levels/],
  ['a.ttl', '<urn:a> <urn:p> "x"@en--up .', /line 1 .*--up/],
  ['a.csv', 'name,url\nx,y', /line 1 cannot be read as RDF/],
  ['a.jsonld', '{\n"a": 1,\n"b": oops\n}', /line 3 is not JSON: unexpected "o"/],
  ['a.jsonld', '{\n"a": 1,\n}', /line 3 is not JSON/],
  ['a.jsonld', '{\n"a": [\n', /line 2 .*truncated/],
  ['a.jsonld', '"http://127.0.0.1:1/"', /not an object/],
  ['a.jsonld', '{"@context":"http://127.0.0.1:1/c","a":1}', /remote context "http:\/\/127.0.0.1:1\/c"/],
  ['a.jsonld', '{"@id":"urn:a> <urn:b","urn:p":1}', /not a valid IRI/],
  ['a.jsonld', `${'{"urn:p":'.repeat(5000)}1${'}'.repeat(5000)}`, /nests deeper/],
  ['a.rdf', xml(named('x')).slice(0, -10), /line 3 .*unclosed tag/],
  ['a.rdf', xml(named('<b>')), /line 2 /],
  ['a.rdf', xml('', '<?xml version="1.0" encoding="klingon"?>'), /unknown encoding "klingon"/],
  ['a.rdf', xml('<s:a><s:p>'.repeat(200)), /nests deeper/],
])('bad file %#, %s, is refused with the place and the cause', async (name, content, message) => {
  await expect(read(name, content)).rejects.toMatchObject({
    name: 'StakegraphError',
    message: expect.stringMatching(message),
  })
})

describe('RDF/XML', () => {
  test('a declared encoding is followed', async () => {
    const content = iconv.encode(xml(named('Привет'), '<?xml version="1.0" encoding="KOI8-R"?>'), 'koi8-r')
    expect(await objects('a.rdf', content)).toEqual(['"Привет"'])
  })

  test('text that CDATA and comments split stays whole', async () => {
    expect(await objects('a.rdf', xml(named('a <![CDATA[<b>]]> c<!-- x --> d')))).toEqual(['"a <b> c d"'])
  })

  test('entities may build on each other', async () => {
    const doctype = `<!DOCTYPE rdf:RDF [<!ENTITY a "it's&#35;"><!ENTITY b '&a;&amp;'>]>`
    expect(await objects('a.rdf', xml(named('&b;'), doctype))).toEqual([`"it's#&"`])
  })

  test('entity bombs and external entities are refused', async () => {
    const levels = Array.from({ length: 9 }, (_, i) => `<!ENTITY e${i + 1} "${`&e${i};`.repeat(10)}">`).join('')
    const withEntities = (entities: string, value: string) =>
      read('a.rdf', xml(named(value), `<!DOCTYPE r [${entities}]>`))
    await expect(withEntities(`<!ENTITY e0 "ha">${levels}`, '&e9;')).rejects.toMatchObject({ code: 'limit' })
    const long = `<!ENTITY e "${'a'.repeat(4000)}">`
    await expect(withEntities(long, '&e;'.repeat(9000))).rejects.toMatchObject({ code: 'limit' })
    const external = `<!ENTITY e SYSTEM "${save('other.txt', 'other')}">`
    await expect(withEntities(external, '&e;')).rejects.toThrow(/undefined entity/)
  })
})

describe('JSON-LD', () => {
  const streamed = (content: string) =>
    collect(readJsonLd(Readable.from(content.match(/.{1,50}/gs)!), new ImportedTerms('big.jsonld', scope), 0))

  test('lists, reverse properties, graphs and native values give the dataset that jsonld gives', async () => {
    const document = {
      '@context': { '@vocab': 'urn:v:', parent: { '@reverse': 'urn:v:child' }, raw: { '@type': '@json' } },
      '@id': 'urn:a',
      '@type': ['A', 'B'],
      list: { '@list': [1, { '@list': [] }, { name: 'inner' }] },
      parent: { name: { '@value': 'x', '@language': 'en' } },
      raw: { b: [1.5, null], a: 'é' },
      yes: true,
      holds: { '@graph': { '@id': 'urn:b', name: 'in a graph' } },
      '@included': [{ '@id': 'urn:c', name: 'included' }],
    }
    const ours = write('nquads', (await read('a.jsonld', JSON.stringify(document))) as Quad[])
    const options = { algorithm: 'RDFC-1.0', format: 'application/n-quads' }
    const blank = ours.replace(/<[^>]*genid\/([^>]*)>/g, '_:$1')
    expect(await jsonld.canonize(blank, { ...options, inputFormat: options.format })).toBe(
      await jsonld.canonize(document, options),
    )
  })

  test('keys that no context defines and numbers that JSON rounds are reported', async () => {
    const warnings: string[] = []
    await read('a.json', '{"name":"x","urn:p":12345678901234567890}', { onWarning: (w: string) => warnings.push(w) })
    expect(warnings).toEqual([expect.stringContaining('"name"'), expect.stringContaining('too large')])
  })

  test('a large export is streamed to the same quads', async () => {
    expect(asLines(await streamed(write('jsonld', AWKWARD_QUADS)))).toEqual(asLines(AWKWARD_QUADS))
  })

  test('an unnamed graph stays one graph when it is streamed', async () => {
    const nodes = Array.from({ length: 9 }, (_, i) => ({ '@id': `urn:s${i}`, '@type': 'urn:T' }))
    const quads = await streamed(JSON.stringify([{ '@graph': nodes }]))
    expect(quads).toEqual(nodes.map((node) => [`<${node['@id']}>`, rdf('type'), '<urn:T>', quads[0]![3]]))
    expect(quads[0]![3]).toContain('genid')
  })

  test('a large file whose context comes last is refused, not misread', async () => {
    await expect(streamed('{"@graph":[{"name":"x"}],"@context":{}}')).rejects.toThrow(/"@context" beside "@graph"/)
  })
})
