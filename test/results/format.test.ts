import { parse } from 'csv-parse/sync'
import { DataFactory, Parser } from 'n3'
import { Store } from 'oxigraph'
import { describe, expect, test } from 'vitest'
import { fromRdfJs, toRdfJs } from '../../src/rdf/rdfjs.js'
import { PREFIXES } from '../../src/rdf/vocabulary.js'
import type { ResultFormat } from '../../src/results/format.js'
import type { RawResult } from '../../src/results/raw.js'
import { toRows } from '../../src/results/rows.js'
import { sanitise, sanitiseLines } from '../../src/results/terminal.js'
import { toResult } from '../../src/results/terms.js'
import { AWKWARD_QUADS } from '../support/awkward-quads.js'
import { formatResult } from './format-result.js'

const PROLOGUE = `PREFIX xsd: <${PREFIXES.xsd}> PREFIX schema: <${PREFIXES.schema}> `
const store = new Store()
store.load('_:node <urn:p> "x" .', { format: 'application/n-triples' })
const oxigraph = (query: string, format: string) => store.query(PROLOGUE + query, { results_format: format }) as string
const select = (query: string): RawResult => ({ type: 'select', json: oxigraph(query, 'json') })
const values = (variables: string, rows: string) => select(`SELECT ${variables} { VALUES (${variables}) { ${rows} } }`)
const construct = (template: string): RawResult => ({
  type: 'construct',
  ntriples: oxigraph(`CONSTRUCT { ${template} } {}`, 'application/n-triples'),
})
const ASK: RawResult = { type: 'ask', json: oxigraph('ASK {}', 'json') }

const TRIPLE = '<<( <urn:s> <urn:p> "a, b"@en--rtl )>>'
const terms = (extra: string) => `SELECT ?a ?b { { ?a <urn:p> ?b } UNION { VALUES (?a ?b) {
  (1 -1.5) (1e3 true) ("2"^^xsd:decimal UNDEF) (<http://x/a?c&d> " a\\t\\"b\\",\\n<&> é "@en) ("" "x"@ar--rtl) ${extra} } } }`

describe("the standard formats equal Oxigraph's own", () => {
  test('csv', async () => {
    expect(await formatResult(select(terms('')), 'csv')).toBe(oxigraph(terms(''), 'csv'))
  })

  test('tsv', async () => {
    const query = terms(`(${TRIPLE} "\\r\\\\")`)
    expect(await formatResult(select(query), 'tsv')).toBe(oxigraph(query, 'tsv'))
  })

  test('xml, apart from line breaks between elements', async () => {
    const query = terms(`(${TRIPLE} 1)`)
    const xml = async (raw: RawResult) => (await formatResult(raw, 'xml')).replaceAll('>\n', '>')
    expect(await xml(select(query))).toBe(oxigraph(query, 'xml'))
    expect(await xml(ASK)).toBe(oxigraph('ASK {}', 'xml'))
  })
})

// Oxigraph leaves both unquoted, which shifts the columns.
test('an IRI with a comma and a triple term each stay one CSV cell', async () => {
  const csv = await formatResult(values('?t', `(<urn:a,b>) (${TRIPLE})`), 'csv')
  expect(parse(csv)).toEqual([['t'], ['urn:a,b'], [TRIPLE]])
})

test('XML stays well formed when text holds control characters', async () => {
  expect(await formatResult(values('?t', '("a\\u0001\\rb")'), 'xml')).toContain('<literal>a\uFFFD&#13;b</literal>')
})

test('no spreadsheet cell starts a formula, and numbers stay numbers', async () => {
  const rows = '("=1+1") (" @x") ("-2") ("\\t+1") ("=A1"^^xsd:integer) ("a;=1") (-2.5) ("a=b")'
  const csv = await formatResult(values('?v', rows), 'spreadsheet')
  expect(csv[0]).toBe('\uFEFF')
  const cells = parse(csv, { bom: true }).flat()
  expect(cells).toEqual(['v', "'=1+1", "' @x", "'-2", "'\t'+1", "'=A1", "a;'=1", '-2.5', 'a=b'])
})

test('a format that does not fit is refused with those that do', async () => {
  await expect(formatResult(ASK, 'turtle')).rejects.toThrow(/"turtle" cannot hold .* ASK .* json, csv/)
  await expect(formatResult(construct(''), 'csv')).rejects.toThrow(/CONSTRUCT .* table, turtle/)
  await expect(formatResult(ASK, 'yaml' as ResultFormat)).rejects.toThrow(/not a result format/)
})

describe('CONSTRUCT', () => {
  const raw = construct(`_:b schema:name "a b"@en--ltr ; <urn:says> <<( _:b <urn:p> ${TRIPLE} )>> . <urn:s> a <urn:T>`)
  const parsed = (text: string) => new Parser({ blankNodePrefix: '' }).parse(text)
  const expected = parsed((raw as { ntriples: string }).ntriples)

  test.each(['turtle', 'trig', 'ntriples', 'nquads'] as const)('%s keeps RDF 1.2 terms', async (format) => {
    const quads = parsed(await formatResult(raw, format))
    expect(quads.map(fromRdfJs).sort()).toEqual(expected.map(fromRdfJs).sort())
  })

  test('its quads equal those of N3.js, both ways', () => {
    const result = toResult(raw)
    if (result.type !== 'construct') throw new Error(result.type)
    expect(result.quads.map((quad, i) => quad.equals(expected[i]) && expected[i]!.equals(quad))).toEqual([
      true,
      true,
      true,
    ])
    expect(result.quads[0]!.equals(expected[1])).toBe(false)
  })

  test('JSON-LD keeps a direction and refuses a triple term', async () => {
    const json = JSON.parse(await formatResult(construct('<urn:s> <urn:p> "x"@ar--rtl'), 'jsonld'))
    expect(json['@graph']).toEqual([
      { '@id': 'urn:s', 'urn:p': { '@value': 'x', '@language': 'ar', '@direction': 'rtl' } },
    ])
    await expect(formatResult(raw, 'jsonld')).rejects.toThrow(/triple term/)
  })
})

describe('terms and rows', () => {
  test('a term survives the trip through RDF/JS', () => {
    for (const term of AWKWARD_QUADS.flat()) expect(fromRdfJs(toRdfJs(term))).toBe(term)
  })

  test('bindings are RDF/JS terms, and an unbound variable is absent', () => {
    const result = toResult(values('?a ?b', '("x"@en UNDEF)'))
    if (result.type !== 'select') throw new Error(result.type)
    expect(result.variables).toEqual(['a', 'b'])
    expect(Object.keys(result.bindings[0]!)).toEqual(['a'])
    expect(DataFactory.literal('x', 'en').equals(result.bindings[0]!.a)).toBe(true)
    expect(toResult(ASK)).toEqual({ type: 'ask', value: true })
  })

  test.each([
    ['<urn:a>', 'urn:a'],
    ['"x"@en', 'x'],
    ['1.000000000000000001', '1.000000000000000001'],
    ['9007199254740991', 9007199254740991],
    ['9007199254740993', '9007199254740993'],
    ['1.5e0', 1.5],
    ['"-INF"^^xsd:double', -Infinity],
    ['false', false],
    ['"2025-06-01T14:00:00+02:00"^^xsd:dateTime', new Date(Date.UTC(2025, 5, 1, 12))],
    ['"2025-06-01T12:00:00"^^xsd:dateTime', new Date(Date.UTC(2025, 5, 1, 12))],
    ['"2025-02-30T12:00:00Z"^^xsd:dateTime', '2025-02-30T12:00:00Z'],
    ['"2025-06-01"^^xsd:date', '2025-06-01'],
    ['"0x10"^^xsd:integer', '0x10'],
    [TRIPLE, TRIPLE],
    ['UNDEF', null],
  ])('%s is the row value %s', (term, value) => {
    expect(toRows(values('?v', `(${term})`))).toEqual([{ v: value }])
  })

  test('amounts can be numbers, and every query form gives rows', () => {
    expect(toRows(values('?v', '(1.5)'), { amounts: 'number' })).toEqual([{ v: 1.5 }])
    expect(toRows(ASK)).toEqual([{ value: true }])
    expect(toRows(construct('<urn:s> <urn:p> 1'))).toEqual([{ subject: 'urn:s', predicate: 'urn:p', object: 1 }])
  })

  test('variables may share a name with what every object has', () => {
    const raw = values('?__proto__ ?constructor', '(1 UNDEF)')
    expect(JSON.stringify(toRows(raw))).toBe('[{"__proto__":1,"constructor":null}]')
    expect(JSON.stringify(toResult(raw))).toContain('"bindings":[{"__proto__":{')
  })
})

describe('table', () => {
  test('columns line up across wide characters, and numbers on their point', async () => {
    const rows = '("日本語" 1.5 schema:Person) ("e\u0301👩‍💻" 100 UNDEF) ("abc"@en 0.125 <urn:x>)'
    expect((await formatResult(values('?name ?staked ?type', rows), 'table')).split('\n')).toEqual([
      'name     staked  type',
      '──────  ───────  ─────────────',
      '日本語    1.5    schema:Person',
      'e\u0301👩‍💻     100',
      'abc@en    0.125  urn:x',
      '',
      '3 rows',
      '',
    ])
  })

  const id = `urn:stakegraph:1155:0x${'a'.repeat(40)}:term:0x${'1234'.repeat(16)}`
  const wide = values('?term ?label ?n', `(<${id}> "${'word '.repeat(8)}end" 123456789.123456789012345678)`)

  test('ids are shortened only when the width needs it, and before text is', async () => {
    expect(await formatResult(wide, 'table')).toContain(id)
    expect(await formatResult(wide, 'table', { width: 300 })).toContain(id)
    const table = await formatResult(wide, 'table', { width: 100 })
    expect(table).toMatch(/^…:term:0x123412…1234 {2}(word )+end {2}123456789.123456789012345678$/m)
    expect(table).toContain('shortened')
  })

  test('text is cut to the width, and a number never is', async () => {
    const lines = (await formatResult(wide, 'table', { width: 70 })).split('\n')
    expect(Math.max(...lines.map((line) => line.length))).toBe(70)
    expect(await formatResult(wide, 'table', { width: 10 })).toContain('123456789.123456789012345678')
  })

  test('text cannot act on the terminal', async () => {
    const table = await formatResult(values('?t', '("\\u001b[2J\\u009b\\u202Ea\\nb")'), 'table')
    expect(table.split('\n')[2]).toBe('\\u001b[2J\\u009b\\u202ea\\nb')
    expect(sanitise('é 日本 👩‍💻')).toBe('é 日本 👩‍💻')
    expect(sanitiseLines('a\r\n\tb\rc\x07')).toBe('a\r\n\tb\\rc\\u0007')
  })

  test('an empty answer keeps its headings, and every form has a table', async () => {
    expect(await formatResult(values('?a', ''), 'table', { width: 80 })).toBe('a\n─\n\n0 rows\n')
    expect(await formatResult(ASK, 'table')).toBe('true\n')
    expect(await formatResult(construct('<urn:s> a schema:Thing'), 'table')).toMatch(
      /rdf:type +schema:Thing\n\n1 triple\n/,
    )
  })
})
