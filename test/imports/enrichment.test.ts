import iconv from 'iconv-lite'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { type Graph, openGraph, type Row } from '../../src/index.js'
import { scratchFolder, stakegraph } from '../support/cli.js'
import { exportedLines } from '../support/graphs.js'
import { scratchFiles } from '../support/scratch-files.js'

const save = scratchFiles()
const store = scratchFolder()()
const FIELD = 'PREFIX field: <urn:stakegraph:field:>'
let graph: Graph
let vim: Row

// The tests share one store, so each has a provider of its own.
beforeAll(async () => {
  graph = await openGraph({ store })
  await graph.sync({ network: 'sample' })
  ;[vim] = await graph.rows('SELECT ?iri ?id { ?iri rdfs:label "Vim"; sg:termId ?id }')
})
afterAll(() => graph.close())

const envelope = (provider, data = {}, meta = {}, type = 'profile') => ({
  artifact_type: type,
  data,
  meta: { pluginId: 'plugin', provider, fetchedAt: '2026-02-25T22:47:30.120Z', ...meta },
})
const add = async (json, options = { atom: 'Vim' }) =>
  (await graph.import(save('file.json', JSON.stringify(json, null, 2)), options))[0]
const linesOf = (provider) => exportedLines(graph, { graph: `urn:stakegraph:enrichment:${provider}` })
const enriched = async (provider) =>
  (await graph.rows(`SELECT ?l { ?x sg:provider "${provider}"; sg:enriches/rdfs:label ?l } ORDER BY ?l`)).map(
    (r) => r.l,
  )

test("an artifact has its source, time, confidence and fields in its provider's graph", async () => {
  const data = { title: 'Vim', imageUrl: 'https://example.org/v.png', releaseDate: '1991-11-02', by: [{ stars: 5 }] }
  const meta = { sourceUrl: 'https://example.org/vim', confidence: 0.9, fetchedAt: '2026-02-25T23:00:00+01:00' }
  await add(envelope('Some Site', data, meta))
  const query = `${FIELD} SELECT ?g ?atom ?source ?time ?confidence ?name ?image ?year ?stars { GRAPH ?g {
    ?x a sg:Artifact; sg:enriches ?atom; sg:sourceUrl ?source; sg:fetchedAt ?time; sg:confidence ?confidence;
      schema:name ?name; schema:image ?image; schema:datePublished ?date; field:by/field:stars ?stars }
    BIND (YEAR(?date) AS ?year) FILTER (isIRI(?image) && ?confidence > 0.5) }`
  expect(await graph.rows(query)).toEqual([
    {
      g: 'urn:stakegraph:enrichment:some%20site',
      atom: vim.iri,
      source: meta.sourceUrl,
      time: new Date('2026-02-25T22:00:00Z'),
      confidence: '0.9',
      name: 'Vim',
      image: data.imageUrl,
      year: 1991,
      stars: 5,
    },
  ])
  expect((await graph.status()).imports).toContainEqual({ graph: 'urn:stakegraph:enrichment:some%20site', quads: 16 })
})

test.each([
  ['later', '2026-03-01T00:00:00Z', '2026-03-01T00:30:00+01:00'],
  ['dated', '2026-03-01T00:00:00', undefined],
  ['tied', '2026-03-01T00:00:00Z', '2026-03-01T00:00:00Z'],
])('the %s artifact is kept whatever the order, and another type stays', async (name, newer, older) => {
  for (const order of ['up', 'down']) {
    const provider = name + order
    const pair = [
      envelope(provider, { name: 'A', gone: { deep: 1 } }, { fetchedAt: older }),
      envelope(provider, { name: 'B' }, { fetchedAt: newer }),
    ]
    await add(envelope(provider, { name: 'C' }, {}, 'other'))
    for (const one of order === 'up' ? pair : pair.toReversed()) await add(one)
    const names = await graph.rows(`SELECT ?n { ?x sg:provider "${provider}"; schema:name ?n } ORDER BY ?n`)
    expect(names).toEqual([{ n: 'B' }, { n: 'C' }])
    expect((await linesOf(provider)).join()).not.toMatch(/gone|deep/)
  }
})

test('an envelope describes only its own nodes, and the rest of the graph stays as it was', async () => {
  const before = await exportedLines(graph)
  const data = {
    '@context': { name: 'urn:stakegraph:vocab:staked' },
    '@id': vim.iri,
    '@type': 'urn:stakegraph:vocab:Atom',
    'urn:stakegraph:vocab:staked': 9,
    'http://www.w3.org/2000/01/rdf-schema#label': 'Forged',
    name: { '@id': vim.iri, name: 'Forged' },
    url: vim.iri,
  }
  await add(envelope('odd', data, { sourceUrl: vim.iri }))
  const own = await linesOf('odd')
  expect((await exportedLines(graph)).filter((line) => !own.includes(line))).toEqual(before)
  expect(own.filter((line) => !line.startsWith('<urn:stakegraph:artifact:'))).toEqual([])
  expect(own.filter((line) => /vocab:(staked|Atom)>|#label>/.test(line))).toEqual([])
  expect(own.filter((line) => line.includes(`<${vim.iri}>`))).toEqual([expect.stringContaining('vocab:enriches>')])
  const state = vim.iri.replace(/term:.*/, 'state')
  await expect(add(envelope('odd'), { atom: 'Vim', graph: state })).rejects.toThrow(/a synced source keeps/)
})

test('lists, NDJSON and runs read alike in any encoding, and a large integer stays exact', async () => {
  const pair = [envelope('forms', { name: 'Café', id: 'BIG' }), envelope('forms', { name: 'B' }, {}, 'other')]
  const run = { classification: { resolved: { atoms: [{ data: { name: 'Vim' } }] } }, enrichment: { artifacts: pair } }
  const json = (value, indent) => JSON.stringify(value, null, indent).replace('"BIG"', '12345678901234567891')
  const forms = [
    json(pair),
    `\uFEFF${pair.map((one) => json(one)).join('\r\n\r\n')}`,
    iconv.encode(`\uFEFF${json(run, 2)}`, 'utf-16le'),
    iconv.encode(json({ artifacts: pair }, 2), 'windows-1252'),
  ]
  const results = []
  for (const form of forms) {
    expect((await graph.import(save('form.txt', form), { atom: 'Vim' }))[0].records).toBe(2)
    results.push((await linesOf('forms')).join('\n'))
  }
  expect([...new Set(results)]).toEqual([expect.stringMatching(/"12345678901234567891".*"Café"/s)])
})

test('the atom is named by id, IRI, label or data, or by the file', async () => {
  for (const atom of [vim.id.toUpperCase(), vim.iri, `<${vim.iri}>`, 'https://schema.org/FollowAction'])
    await add(envelope('named'), { atom })
  await add([{ ...envelope('named'), atom: 'Emacs' }, envelope('named', {}, { term_id: vim.id })], {})
  const run = { classification: { resolved: { atoms: [{ title: 'Haskell' }] } }, artifacts: [envelope('named')] }
  await add(run, {})
  expect(await enriched('named')).toEqual(['Emacs', 'Haskell', 'Vim', 'follow'])
})

const good = envelope('refused')
test.each([
  ['no atom', good, {}, /line 1 does not say which atom.*`atom`/],
  ['an unknown atom', good, { atom: 'Nano' }, /"Nano", and the store has no such atom/],
  ['a triple', good, { atom: 'Vim is better than Emacs' }, /no such atom/],
  ['a shared label', good, { atom: 'Python' }, /2 atoms answer to "Python": urn:\S+, urn:/],
  ['two atoms and --atom', ['Go', 'Vim'].map((atom) => ({ ...good, atom })), undefined, /`atom` cannot fit both/],
  ['no type', { artifacts: [good, { data: {} }] }, undefined, /artifact 2, is not an enrichment envelope/],
  ['no data', [good, { ...good, data: 'x' }], undefined, /line 11 has no "data" object/],
  ['no provider', { ...good, meta: {} }, undefined, /has no meta.provider/],
  ['an ambiguous date', envelope('refused', {}, { fetchedAt: '01/02/2026' }), undefined, /"01\/02\/2026". Write it/],
])('a file with %s is refused whole', async (_, json, options, message) => {
  await expect(add(json, options)).rejects.toThrow(message)
  expect(await enriched('refused')).toEqual([])
})

test('a syntax error is named by its own line', async () => {
  const file = save('broken.json', '{\n"artifact_type": "a",\n"data": {"b": oops}\n}')
  await expect(graph.import(file)).rejects.toThrow(/line 3 is not JSON/)
})

test('the command takes --atom, and warns of what it leaves out', async () => {
  const file = save('cli.json', JSON.stringify(envelope('cli', {}, { confidence: 90 })))
  expect(await stakegraph(['import', file, '--atom', 'Vim', '--store', store])).toEqual({
    code: 0,
    stdout: `${file}: 1 artifact, 6 quads in urn:stakegraph:enrichment:cli\n`,
    stderr: expect.stringMatching(/"90", which is not from 0 to 1/),
  })
})
