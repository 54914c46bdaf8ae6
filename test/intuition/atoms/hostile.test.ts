import { once } from 'node:events'
import { createServer } from 'node:http'
import fc from 'fast-check'
import { Store } from 'oxigraph'
import { expect, test } from 'vitest'
import { PREFIXES } from '../../../src/rdf/vocabulary.js'
import { ATOM, readAtom, withContext } from '../../support/atoms.js'

const VICTIM = 'urn:stakegraph:1:0xc0:term:0xb2'
const ACCOUNT = `ethereum:0x${'ab'.repeat(20)}`
const OWN = new RegExp(`^${ATOM.slice(0, -1)}(/\\d+)?>$`)

/** Loads the statements strictly, and checks what Oxigraph understood them to be. */
function expectConfined({ statements }) {
  const store = new Store()
  store.load(statements.map((triple) => `${triple.join(' ')} .\n`).join(''), { format: 'nq' })
  expect(store.size).toBe(statements.length)
  for (const { subject, predicate, object, graph } of store.match()) {
    expect(graph.termType).toBe('DefaultGraph')
    expect(String(subject)).toMatch(OWN)
    expect(predicate.value).not.toMatch(/^urn:stakegraph:|#(label|subject|predicate|object)$/i)
    if (object.termType === 'Literal') expect(object.datatype.value).not.toMatch(/^urn:stakegraph:/i)
    else if (!OWN.test(String(object))) expect(String(object)).toMatch(/^<(?!urn:stakegraph:)/i)
  }
  store.free()
}

const forged = { '@id': VICTIM, name: 'x' }
const NESTED = '</1> schema:name "x"'

test.each([
  ['takes the id of another term', forged, ['<> schema:name "x"']],
  ['nests another term', { knows: forged }, [NESTED, '<> schema:knows </1>']],
  ['includes another term', { '@included': [forged] }, [NESTED, '<> rdfs:seeAlso </1>']],
  ['names a graph', { '@id': 'urn:stakegraph:1:0xc0:edges', '@graph': [forged] }, ['<> schema:name "x"']],
  ['reverses an edge', { '@reverse': { knows: { '@id': VICTIM } } }, ['</1> schema:knows <>']],
  ['hides an id in a base', { '@context': { '@base': VICTIM }, '@id': '#a' }, []],
  [
    'states sg: properties',
    { [`${PREFIXES.sg}staked`]: 9, author: { [`${PREFIXES.sg}kind`]: 'a' } },
    ['<> schema:author </1>'],
  ],
  ['makes sg: its vocabulary', { '@context': { '@vocab': PREFIXES.sg }, '@type': 'Vault', shares: 1 }, []],
  ['uses a sg: datatype', { name: { '@value': 'x', '@type': `${PREFIXES.sg}Atom` } }, ['<> schema:name "x"']],
  ['uses an atom as a predicate', { [VICTIM]: 'x' }, []],
  ['forges a schema.org edge', { knows: { '@id': VICTIM } }, [`<> schema:knows "${VICTIM}"`]],
  [
    'types itself by rdf:type',
    { 'rdf:type': { '@id': `${PREFIXES.sg}Triple` } },
    [`<> rdf:type "${PREFIXES.sg}Triple"`],
  ],
  ['poses as a triple', { 'rdf:subject': { '@id': VICTIM }, 'rdf:predicate': 'a', 'rdf:object': 'b' }, []],
])('a document that %s stays inside its node, and is reported', async (_, fields, lines) => {
  const atom = await readAtom(withContext(fields))
  expectConfined(atom)
  expect(atom).toMatchObject({ lines, codes: ['reserved-term'] })
})

test('a document about an account describes the atom instead', async () => {
  expect((await readAtom(withContext({ '@id': ACCOUNT, 'rdfs:label': 'x' }))).lines).toEqual([
    '<> schema:alternateName "x"',
    `<> schema:sameAs <${ACCOUNT}>`,
  ])
})

const BREAKOUTS = [
  `a:b> <a:p> <a:o> .\n<${VICTIM}> <a:p> <a:o`,
  `x" .\n<${VICTIM}> <a:p> "y`,
  'a:b>.<a:c',
  'a:\\u003E',
  'x\\',
]

test.each(BREAKOUTS)('%j cannot break out of any kind of term', async (text) => {
  const name = [text, { '@value': 'a', '@language': text }]
  const documents = [
    { '@id': text, '@type': text, [text]: 1, url: text, name },
    { name: { '@value': 'a', '@type': text } },
  ]
  for (const fields of documents) expectConfined(await readAtom(withContext(fields)))
  expect((await readAtom(withContext({ url: text }))).lines).toEqual([`<> schema:url ${JSON.stringify(text)}`])
})

test('a remote context is reported and never fetched, wherever it is named', async () => {
  let requests = 0
  const server = createServer((_, response) => response.end(`{"@context":{"n":"a:${++requests}"}}`)).listen(
    0,
    '127.0.0.1',
  )
  await once(server, 'listening')
  const url = `http://127.0.0.1:${server.address().port}/schema.org`
  try {
    for (const context of [url, { '@import': url }, { name: { '@context': url } }, { '@context': url }]) {
      const atom = await readAtom({ '@context': ['https://schema.org', context], name: 'x' })
      expect(atom).toMatchObject({ label: 'x', lines: ['<> schema:name "x"'], codes: ['remote-context'] })
    }
    expect(await readAtom({ '@context': url, name: 'x' })).toMatchObject({ kind: 'json', label: 'x', lines: [] })
    expect(requests).toBe(0)
  } finally {
    server.close()
  }
})

const many = (count, item) => Array.from({ length: count }, (_, index) => item(index))

test.each([
  ['deep', `{"@context":"https://schema.org","name":"x","a":${'['.repeat(100_000)}${']'.repeat(100_000)}}`],
  ['wide', withContext({ name: 'x', a: many(10_001, (index) => index) })],
  ['long', withContext({ name: 'x'.repeat(3_000_000) })],
  ['full of contexts', withContext({ a: many(40, () => withContext({})) })],
  ['full of definitions', { '@context': { p: `a:${'b'.repeat(20_000)}` } }],
  ['full of scoped contexts', { '@context': { a: { '@id': 'a:a', '@context': {} } }, a: many(300, () => ({})) }],
  ['inflated by a prefix', { '@context': { p: `a:${'b'.repeat(16_000)}/` }, 'p:a': many(1000, (index) => index) }],
])('a document too %s states nothing, and is reported', async (_, data) => {
  expect(await readAtom(data)).toMatchObject({ statements: [], codes: ['too-large'] })
})

test('generated documents stay inside their node', async () => {
  const texts = [
    VICTIM,
    VICTIM.toUpperCase(),
    `${ATOM.slice(1, -1)}/1`,
    ACCOUNT,
    `${PREFIXES.sg}Atom`,
    '_:b',
    '',
    'Thing',
  ]
  const text = fc.constantFrom(...texts, 'https://example.org/', 'rdf:langString', '@id', ...BREAKOUTS)
  const key = fc.oneof(
    text,
    fc.constantFrom('name', 'url', 'knows', 'rdfs:label', 'rdf:type', 'rdf:object', '__proto__'),
  )
  const { node } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      text,
      tie('node'),
      fc.record({ '@value': text, '@type': fc.constantFrom(...texts.slice(0, 5), 'rdf:langString', '@json') }),
      fc.record({ '@list': fc.array(tie('value'), { maxLength: 2 }) }),
    ),
    other: fc.oneof({ maxDepth: 2 }, fc.record({ '@id': text, name: text }), tie('node')),
    node: fc
      .tuple(
        fc.dictionary(key, tie('value'), { maxKeys: 3 }),
        fc.record(
          {
            '@id': text,
            '@type': text,
            '@graph': tie('other'),
            '@included': tie('other'),
            '@reverse': fc.record({ knows: tie('other') }),
          },
          { requiredKeys: [] },
        ),
      )
      .map(([properties, keywords]) => ({ ...properties, ...keywords })),
  }))
  let stating = 0
  const property = fc.asyncProperty(node, async (fields) => {
    const atom = await readAtom(withContext(fields))
    expectConfined(atom)
    if (atom.statements.length > 0) stating++
  })
  await fc.assert(property, { seed: 1, numRuns: 200 })
  expect(stating).toBeGreaterThan(50)
})
