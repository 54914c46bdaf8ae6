import { createHash } from 'node:crypto'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import fc from 'fast-check'
import { formatEther, parseEther } from 'viem'
import { describe, expect, test } from 'vitest'
import { createParquetWriter, GROUP_ROWS } from '../../src/results/parquet.js'
import { scratchFolder } from '../support/cli.js'
import { askDuckDb } from '../support/duckdb.js'

const folder = scratchFolder()
const XSD = 'http://www.w3.org/2001/XMLSchema#'
const of = (type, ...values) => values.map((value) => `"${value}"^^<${XSD}${type}>`)
const group = (term) => Array(GROUP_ROWS).fill(term)
const DECIMAL = 'DECIMAL(38,18)'
const INSTANT = 'TIMESTAMP WITH TIME ZONE'

function write(variables, types, batches) {
  const writer = createParquetWriter(variables, types)
  const file = join(folder(), 'answer.parquet')
  writeFileSync(file, Buffer.concat([...batches.map((rows) => writer.write(rows)), writer.end()]))
  return file
}

const writeColumn = (type, ...batches) =>
  write(
    ['x'],
    [type],
    batches.map((terms) => terms.map((term) => [term])),
  )

/** The column's type, and its bound values as DuckDB spells them. Instants are spelled in UTC. */
async function read(file) {
  const [type] = (await askDuckDb(file, 'FROM answer LIMIT 0')).types
  const value = type === INSTANT ? 'make_timestamp(epoch_us(x))' : 'x'
  const { rows } = await askDuckDb(file, `SELECT ${value}::VARCHAR FROM answer WHERE x IS NOT NULL`)
  return [type, rows.flat()]
}

describe('a column takes its type from its values', () => {
  const LARGEST = '99999999999999999999.999999999999999999'
  test.each([
    [
      'BIGINT',
      of('integer', '-9223372036854775808', '+007', '9223372036854775807'),
      ['-9223372036854775808', '7', '9223372036854775807'],
    ],
    [
      DECIMAL,
      of('decimal', LARGEST, `-${LARGEST}`, '0.000000000000000001'),
      [LARGEST, `-${LARGEST}`, '0.000000000000000001'],
    ],
    [
      DECIMAL,
      of('decimal', '-.5', '2.', `0001.5${'0'.repeat(30)}`),
      ['-0.500000000000000000', '2.000000000000000000', '1.500000000000000000'],
    ],
    [DECIMAL, [...of('integer', 0), ...of('decimal', '1.5')], ['0.000000000000000000', '1.500000000000000000']],
    [DECIMAL, of('integer', '9223372036854775808'), ['9223372036854775808.000000000000000000']],
    ['DOUBLE', of('double', '1.5E3', '0', '-0', 'INF', '-INF', 'NaN'), ['1500.0', '0.0', '-0.0', 'inf', '-inf', 'nan']],
    ['DOUBLE', [...of('integer', 3), ...of('float', '0.25')], ['3.0', '0.25']],
    ['BOOLEAN', of('boolean', 'true', 'false', 1, 0), ['true', 'false', 'true', 'false']],
    [
      INSTANT,
      of(
        'dateTime',
        '2025-01-31T23:59:59Z',
        '2024-02-29T00:30:00.000001+01:00',
        '1969-12-31T23:59:59.5Z',
        '0001-01-01T24:00:00Z',
      ),
      ['2025-01-31 23:59:59', '2024-02-28 23:30:00.000001', '1969-12-31 23:59:59.5', '0001-01-02 00:00:00'],
    ],
    ['TIMESTAMP', of('dateTime', '2025-06-01T12:00:00'), ['2025-06-01 12:00:00']],
    ['DATE', of('date', '2024-02-29', '1969-12-31'), ['2024-02-29', '1969-12-31']],
    [
      'VARCHAR',
      ['<urn:a>', '""', '"a\\"\\n\\u0000é😀"', '"chat"@fr', '"P1D"^^<urn:type>', '_:b0', '<<( <urn:a> <urn:b> "c" )>>'],
      ['urn:a', '', 'a"\n\0é😀', 'chat', 'P1D', '_:b0', '<<( <urn:a> <urn:b> "c" )>>'],
    ],
  ])('%s: %j', async (type, terms, values) => {
    expect(await read(writeColumn(undefined, [null, ...terms]))).toEqual([type, values])
  })

  test.each([
    ['a decimal of 10^20', of('decimal', '1.5', '100000000000000000000')],
    ['a 19th decimal place', of('decimal', '1.5', '0.0000000000000000001')],
    ['an amount among doubles', [...of('double', '1'), ...of('decimal', '0.1')]],
    ['an integer that a double would round', [...of('double', '1'), ...of('integer', '9007199254740993')]],
    ['ill-typed numbers', of('decimal', '1', '.', '1e3', '')],
    ['a day that does not exist', of('date', '2025-01-01', '2025-02-30')],
    ['a day with a zone', of('date', '2025-01-01+02:00')],
    ['a time that does not exist', of('dateTime', '2025-04-31T00:00:00Z')],
    ['nanoseconds', of('dateTime', '2025-01-01T00:00:00.000000001Z')],
    ['times with and without a zone', of('dateTime', '2025-01-01T00:00:00Z', '2025-01-01T00:00:00')],
    ['a number and a string', [...of('integer', 1), '"2"']],
  ])('and is text, as written, with %s', async (_, terms) => {
    const declared = /<(.*)>/.exec(terms[0])[1]
    for (const type of [undefined, declared]) {
      expect(await read(writeColumn(type, terms))).toEqual(['VARCHAR', terms.map((term) => term.split('"')[1])])
    }
  })
})

test('amounts are exact, and can be filtered by sign', async () => {
  const amounts = fc.sample(fc.bigInt({ min: 1n - 10n ** 38n, max: 10n ** 38n - 1n }), { seed: 1, numRuns: 2000 })
  const file = writeColumn(`${XSD}decimal`, of('decimal', ...amounts.map((wei) => formatEther(wei))))
  expect((await read(file))[1].map((text) => parseEther(text))).toEqual(amounts)
  expect((await askDuckDb(file, 'SELECT count(*)::INT FROM answer WHERE x < 0')).rows).toEqual([
    [amounts.filter((wei) => wei < 0n).length],
  ])
})

test('a declared type holds when the values alone would give another', async () => {
  expect(await read(writeColumn(`${XSD}decimal`, of('integer', 2)))).toEqual([DECIMAL, ['2.000000000000000000']])
  expect(await read(writeColumn('number', of('integer', 2)))).toEqual(['BIGINT', ['2']])
})

test('an empty answer keeps its columns', async () => {
  const types = ['iri', `${XSD}decimal`, `${XSD}dateTime`, 'number', undefined]
  expect(await askDuckDb(write(['root', 'b', 'c', 'é', '__proto__'], types, [[]]))).toEqual({
    names: ['root', 'b', 'c', 'é', '__proto__'],
    types: ['VARCHAR', DECIMAL, INSTANT, DECIMAL, 'VARCHAR'],
    rows: [],
  })
})

test('an answer with no variables is refused', () => {
  expect(() => createParquetWriter([], [])).toThrow(/no variables.*ASK/)
})

describe('past the first row group', () => {
  test('bytes come as groups fill, and every row is there, in order', async () => {
    const md5 = (text) => createHash('md5').update(text).digest('hex')
    const count = GROUP_ROWS + 20_000
    const writer = createParquetWriter(['n', 'account', 'id', 'amount'])
    const pieces = []
    for (let start = 0; start < count; start += 10_000) {
      const rows = Array.from({ length: 10_000 }, (_, i) => start + i).map((n) => [
        ...of('integer', n),
        n % 7 ? `<urn:${n % 1000}>` : null,
        `"${md5(String(n))}"`,
        ...of('decimal', `${n}.000000000000000001`),
      ])
      pieces.push(writer.write(rows))
    }
    expect(pieces.flatMap(({ length }, i) => (length ? [(i + 1) * 10_000] : []))).toEqual([GROUP_ROWS])
    const file = join(folder(), 'answer.parquet')
    writeFileSync(file, Buffer.concat([...pieces, writer.end()]))
    const { rows } = await askDuckDb(
      file,
      `SELECT count(*)::INT FROM (SELECT *, row_number() OVER () - 1 AS place FROM answer)
       WHERE n = place AND id = md5(n::VARCHAR) AND amount = n + 0.000000000000000001
         AND account IS NOT DISTINCT FROM if(n % 7 = 0, NULL, 'urn:' || n % 1000)`,
    )
    expect(rows).toEqual([[count]])
  })

  test('long values fill a group sooner', () => {
    const rows = Array(40).fill([`"${'a'.repeat(2 ** 20)}"`])
    expect(createParquetWriter(['x']).write(rows).length).toBeGreaterThan(0)
  })

  test.each([
    [DECIMAL, of('decimal', '1.5'), '1.500000000000000000'],
    ['BOOLEAN', of('boolean', true), 'true'],
    [INSTANT, of('dateTime', '2025-01-01T00:00:00Z'), '2025-01-01 00:00:00'],
  ])('a column that was unbound so far can still be %s', async (type, terms, value) => {
    const file = writeColumn(undefined, group(null), terms)
    expect(await read(file)).toEqual([type, [value]])
    expect((await askDuckDb(file, 'SELECT count(*)::INT FROM answer WHERE x IS NULL')).rows).toEqual([[GROUP_ROWS]])
  })

  test('numbers that begin as integers leave room for a decimal', async () => {
    const file = writeColumn('number', group(of('integer', 0)[0]), of('decimal', '0.5'))
    expect((await askDuckDb(file, 'SELECT sum(x) FROM answer')).rows).toEqual([['0.500000000000000000']])
  })

  test('rows given at once are all looked at', async () => {
    const [type, values] = await read(writeColumn(undefined, [...group(of('integer', 1)[0]), '"a"']))
    expect([type, values.length, values.at(-1)]).toEqual(['VARCHAR', GROUP_ROWS + 1, 'a'])
  })

  test.each([['"a"'], of('decimal', '100000000000000000000')])('%s after amounts is an error', (late) => {
    expect(() => writeColumn(undefined, group(of('decimal', '1.5')[0]), [null, late])).toThrow(
      expect.objectContaining({
        code: 'input',
        message: expect.stringMatching(/^Row 100002 of \?x is ".*DECIMAL\(38,18\).*incomplete.*STR\(\?x\)/),
      }),
    )
  })
})
