import { Parser } from 'n3'
import { Store } from 'oxigraph'
import { expect, test } from 'vitest'
import { loadFormatter } from '../../src/results/format.js'
import { toRows } from '../../src/results/rows.js'
import { toResult } from '../../src/results/terms.js'
import { formatResult } from './format-result.js'

const XSD = 'http://www.w3.org/2001/XMLSchema#'
const oxigraph = (query, format) => new Store().query(query, { results_format: format }) as string
const streamOf = (variables, rows, form = 'select') => ({
  type: 'rows',
  form,
  variables,
  types: [],
  rows: rows.values(),
})

const TERMS = [
  '<http://x/é?a&b>',
  '""',
  JSON.stringify('a "b", \\u001f \n\t é😀 <&>'),
  '"x"@en',
  '"x"@ar--rtl',
  `"1.5"^^<${XSD}decimal>`,
  `"-7"^^<${XSD}integer>`,
  `"2025-06-01T12:00:00Z"^^<${XSD}dateTime>`,
]
const TRIPLE_TERM = '<<( <urn:s> <urn:p> "a b"@en )>>'
const CONTROLS = JSON.stringify('\x01\x1f\x7f\b\f\uffff')

test.each([
  ['json', [TRIPLE_TERM, CONTROLS]],
  ['tsv', [TRIPLE_TERM]],
  ['xml', [TRIPLE_TERM]],
  ['csv', []],
])("%s written in many batches equals Oxigraph's", async (format, more) => {
  const terms = [...TERMS, ...more, null]
  const rows = Array.from({ length: 4000 }, (_, i) => [terms[i % terms.length], terms[(i >> 4) % terms.length]])
  const values = rows.map((row) => `(${row.map((term) => term ?? 'UNDEF').join(' ')})`).join(' ')
  const pieces = [...(await loadFormatter(format))(streamOf(['a', 'b'], rows))]
  expect(pieces.length).toBeGreaterThan(3)
  const text = format === 'xml' ? pieces.join('').replaceAll('>\n', '>') : pieces.join('')
  expect(text).toBe(oxigraph(`SELECT ?a ?b { VALUES (?a ?b) { ${values} } }`, format))
})

test('an answer with no rows keeps its head', async () => {
  for (const format of ['json', 'csv', 'tsv'])
    expect(await formatResult(streamOf(['a'], []), format)).toBe(oxigraph('SELECT ?a { FILTER (false) }', format))
})

test("triples equal Oxigraph's, as text, terms and rows", async () => {
  for (const object of [...TERMS, TRIPLE_TERM, CONTROLS]) {
    const ntriples = oxigraph(`CONSTRUCT { <urn:s> <urn:p> ${object} } {}`, 'application/n-triples')
    const rows = [['<urn:s>', '<urn:p>', object]]
    const stream = () => streamOf(['subject', 'predicate', 'object'], rows, 'construct')
    expect(await formatResult(stream(), 'ntriples')).toBe(ntriples)
    expect(new Parser().parse(await formatResult(stream(), 'turtle'))).toEqual(new Parser().parse(ntriples))
    expect(toResult({ ...stream(), rows })).toEqual(toResult({ type: 'construct', ntriples }))
    expect(toRows({ ...stream(), rows })).toEqual(toRows({ type: 'construct', ntriples }))
  }
})

test('a table is laid out by its first rows, and later ones keep to it', async () => {
  let read = 0
  function* rows() {
    for (; read < 1000; read++) yield [`"${'x'.repeat(10_000)}"`, `"1.25"^^<${XSD}decimal>`]
    yield [`"${'y'.repeat(20_000)}"`, `"3"^^<${XSD}integer>`]
    yield ['"z"', `"123456.789"^^<${XSD}decimal>`]
  }
  const [first, ...rest] = Array.from(
    (await loadFormatter('table', { width: 26 }))({ ...streamOf(['text', 'n'], []), rows: rows() }),
    (piece) => ({ piece, read }),
  )
  expect(first.read).toBeLessThan(1000)
  expect(
    rest
      .map(({ piece }) => piece)
      .join('')
      .split('\n')
      .slice(-6),
  ).toEqual([
    `${'x'.repeat(19)}…  1.25`,
    `${'y'.repeat(19)}…  3`,
    `z${' '.repeat(19)}  123456.789`,
    '',
    '1002 rows (… marks a shortened value; other formats give it whole)',
    '',
  ])
})
