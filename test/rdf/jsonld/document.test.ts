import { expect, test } from 'vitest'
import { readAtom, withContext } from '../../support/atoms.js'

const linesOf = async (fields) => (await readAtom(withContext(fields))).lines

test.each(
  [
    'https://schema.org',
    'http://schema.org/',
    'https://www.schema.org/',
    'schema.org',
    'HTTPS://Schema.org#',
    'https://schema.org/docs/jsonldcontext.json',
    'https://schema.org/version/latest/schemaorgcontext.jsonld',
    'https://schema.org/Person',
    'http://health-lifesci.schema.org/',
    ['https://schema.org', { a: 'x:b' }],
    { '@vocab': 'https://schema.org/' },
    { '@vocab': 'http://schema.org' },
    { '@import': 'https://schema.org' },
    { s: 'https://schema.org/', name: 's:name', Person: 's:Person' },
  ].map((context) => [context]),
)('the context %j means schema.org', async (context) => {
  expect(await readAtom({ '@context': context, '@type': 'Person', name: 'Ada' })).toMatchObject({
    kind: 'jsonld',
    lines: ['<> rdf:type schema:Person', '<> schema:name "Ada"'],
    codes: [],
  })
})

test.each([
  ['url', 'https://example.org/a', '<https://example.org/a>'],
  ['url', 'not a url', '"not a url"'],
  ['url', 'https://', '"https://"'],
  ['image', '../logo.png', '"../logo.png"'],
  ['sameAs', '@handle', '"@handle"'],
  ['sameAs', 'https://schema.org/Book', 'schema:Book'],
  ['author', 'https://example.org/a', '"https://example.org/a"'],
  ['birthDate', '1815-12-10', '"1815-12-10"^^xsd:date'],
  ['birthDate', '1815-12', '"1815-12"^^xsd:gYearMonth'],
  ['birthDate', '1815', '"1815"^^xsd:gYear'],
  ['birthDate', '1815-02-30', '"1815-02-30"'],
  ['birthDate', '18151210', '"18151210"'],
  ['birthDate', '10/12/1815', '"10/12/1815"'],
  ['startDate', '2026-01-02T03:04:05.000+00:00', '"2026-01-02T03:04:05Z"^^xsd:dateTime'],
  ['startTime', '2026-01-02 03:04-0500', '"2026-01-02T03:04:00-05:00"^^xsd:dateTime'],
  ['name', '1815-12-10', '"1815-12-10"'],
  ['merchantReturnDays', 30, '"30"^^xsd:integer'],
  ['price', 1e-7, '"0.0000001"^^xsd:double'],
  ['price', { '@value': '1.50', '@type': 'xsd:decimal' }, '"1.5"^^xsd:decimal'],
  ['isFamilyFriendly', false, '"false"^^xsd:boolean'],
  ['name', { '@value': 'a', '@language': 'en_US' }, '"a"@en-us'],
  ['text', { '@value': { b: 1, a: [] }, '@type': '@json' }, '"{\\"a\\":[],\\"b\\":1}"^^rdf:JSON'],
])('%s: %j becomes %s', async (key, value, object) => {
  expect(await linesOf({ [key]: [value, value] })).toEqual([`<> schema:${key} ${object}`])
})

test('empty strings and nulls state nothing', async () => {
  expect(
    await linesOf({ '@type': '', '@id': '', name: '', url: '', image: [' '], birthDate: '', email: null }),
  ).toEqual([])
})

test('an integer that JavaScript would round keeps its digits', async () => {
  const { lines } = await readAtom(
    '{"@context":"https://schema.org","value":1000000000000000001,"name":"a,\\"1234567890123456789"}',
  )
  expect(lines).toEqual(['<> schema:name "a,\\"1234567890123456789"', '<> schema:value "1000000000000000001"'])
})

test('a node keeps its id as a value, and its URL stays an address', async () => {
  const site = 'https://example.org/'
  expect(await linesOf({ '@id': site, url: site, author: { id: 7, owns: { '@id': site } } })).toEqual([
    '</1> schema:identifier "7"',
    '</1> schema:owns <>',
    '<> schema:author </1>',
    `<> schema:sameAs <${site}>`,
    `<> schema:url <${site}>`,
  ])
})

test('the main node of a @graph is the one that no other points at', async () => {
  const graph = [
    { '@id': '#a', name: 'Author' },
    { name: 'Book', author: { '@id': '#a' } },
  ]
  expect(await linesOf({ '@graph': graph })).toEqual([
    '</1> schema:name "Author"',
    '<> rdfs:seeAlso </1>',
    '<> schema:author </1>',
    '<> schema:name "Book"',
  ])
})

test('a list keeps its order', async () => {
  expect(await linesOf({ step: { '@list': ['b', 'a'] } })).toEqual([
    '</1> rdf:first "b"',
    '</1> rdf:rest </2>',
    '</2> rdf:first "a"',
    '</2> rdf:rest rdf:nil',
    '<> schema:step </1>',
  ])
})

test.each(['first name', 'a{b}', '@label'])('the key %j is reported, and the rest is kept', async (key) => {
  expect(await readAtom(withContext({ [key]: 'a', name: 'b' }))).toMatchObject({
    lines: ['<> schema:name "b"'],
    codes: ['invalid-term'],
  })
})

test('invalid JSON-LD is plain JSON, with a label and a diagnostic', async () => {
  expect(await readAtom(withContext({ '@type': 5, name: 'a' }))).toMatchObject({
    kind: 'json',
    label: 'a',
    codes: ['invalid-jsonld'],
  })
})
