import { describe, expect, test } from 'vitest'
import { remapRows, rowUsage } from '../../src/imports/rows.js'
import { compileMapping } from '../../src/mapping/mapping.js'
import { saveMapping } from '../../src/mapping/rules.js'
import { withWriter } from '../../src/store/writer.js'
import { scratchFolder } from '../support/cli.js'
import { SAVED_AS, toCsv } from '../support/csv-variants.js'
import { exportedLines, testGraph } from '../support/graphs.js'
import { scratchFiles } from '../support/scratch-files.js'

const save = scratchFiles()
const newFolder = scratchFolder()
const FIELD = 'PREFIX field: <urn:stakegraph:field:>'
// An example of EIP-55.
const ADDRESS = '0x5aAeb6053F3E94C9b9A09f33669435E7Ef1BeAed'

const TABLES = {
  things: [
    ['@context', '@type', 'name', 'description', 'image', 'url', 'sameAs', 'Notes'],
    [
      'https://schema.org',
      'Thing',
      'Café “Zig”',
      'Small; fast, and "plain"\nwith two lines',
      '',
      'https://ziglang.org/',
    ],
    ['https://schema.org', 'Book', 'Dune', 'BogotÃƒÂ¡, as it was garbled', '', '', 'https://example.org/dune', 'read'],
    ['https://schema.org', 'Book', 'Dune', 'BogotÃƒÂ¡, as it was garbled', '', '', 'https://example.org/dune', 'read'],
  ],
  accounts: [['CAIP10'], [`eip155:1:${ADDRESS}`], [`caip10:eip155:8453:${ADDRESS}`]],
  uris: [['URI'], ['https://example.org/a,b'], ['https://example.org/c;d,é']],
  triples: [
    ['subject', 'predicate', 'object'],
    ['I', 'like', 'crème, brûlée'],
  ],
  people: [
    ['first_name', 'height', 'motto'],
    ['Zoë', '1,72', 'one, two, three'],
    ['Ana', '1,60', ''],
  ],
}

async function imported(content, name = 'file.csv') {
  const graph = await testGraph()
  const [report] = await graph.import(save(name, content))
  return { graph, ...report, warnings: report.warnings.map((text) => text.replace(/^\S+ /, '')) }
}

test.each(Object.entries(TABLES))('a file of %s gives one graph however it is saved', async (_, rows) => {
  const { graph, records } = await imported(toCsv(rows))
  const clean = await exportedLines(graph)
  expect(records).toBe(rows.length - 1)
  expect(clean.filter((line) => line.includes('vocab:Row>'))).toHaveLength(rows.length - 1)
  for (const [variant, write] of Object.entries(SAVED_AS)) {
    await graph.import(save('file.csv', write(rows)))
    expect(await exportedLines(graph), variant).toEqual(clean)
  }
})

test('drafts read in schema.org terms, and nothing of them counts as on chain', async () => {
  const graph = await testGraph()
  await graph.import(Object.entries(TABLES).map(([name, rows]) => save(`${name}.csv`, toCsv(rows))))
  const select = (where) => graph.rows(`${FIELD} SELECT ?a ?b { ${where} } ORDER BY ?a ?b`)
  expect(await select('?r a sg:DraftAtom, schema:Book; schema:sameAs ?a; field:notes ?b')).toEqual(
    Array(2).fill({ a: 'https://example.org/dune', b: 'read' }),
  )
  expect(await select('?r sg:draftAccount ?a; sg:draftChainId ?b')).toEqual(
    [1, 8453].map((b) => ({ a: `ethereum:${ADDRESS.toLowerCase()}`, b })),
  )
  expect(await select('?r a sg:DraftTriple; sg:draftLabel ?a; sg:draftObject ?b')).toEqual([
    { a: 'I like crème, brûlée', b: 'crème, brûlée' },
  ])
  const onChain = /vocab:(Atom|Triple|termId|identifies|chainId|data)>|#(label|subject|predicate|object)>/
  expect((await exportedLines(graph)).filter((line) => onChain.test(line))).toEqual([])
})

describe('proofreading', () => {
  test('names rows as a spreadsheet numbers them', async () => {
    const lines = ['sep=,', 'My atoms', '', '@type,name', 'Thing,"two\nlines"', ',', 'Thing,CafÃ©', 'Thing,a\x07']
    const more = ['Thing,b\uFFFD', 'Thing,✨', 'Thing,CafÃ©', 'Persn,', 'Thing,naïve — fine,extra']
    const { warnings, records } = await imported([...lines, ...more].join('\n'))
    expect(records).toBe(8)
    expect(warnings.map((text) => text.replace(/ \(U.*|,.*/, ''))).toEqual([
      'row 1 is above the header',
      'row 4 has a line break',
      'row 6 has garbled text',
      'row 7 has a control character',
      'row 8 has a replacement character',
      'row 9 has an unusual character',
      'row 10 duplicates row 6.',
      'row 10 has garbled text',
      'row 11 has the type "Persn"',
      'row 11 has no name.',
      'row 12 has more cells than the header',
    ])
  })

  test('checks CAIP-10 ids, and keeps the bad ones', async () => {
    const ids = [ADDRESS, ADDRESS.toLowerCase(), ADDRESS.replace('aA', 'AA'), '0x12'].map((a) => `eip155:1:${a}`)
    const { warnings, records } = await imported(['caip10', ...ids, ADDRESS, 'eip155:x:y', 'solana:1:abc'].join('\n'))
    expect(records).toBe(7)
    expect(warnings).toEqual(
      [
        'row 3 duplicates row 2',
        `row 3 has an address with no checksum. The Populator would write ${ADDRESS}`,
        'row 4 duplicates row 2',
        'row 4 has an address with a bad checksum',
        'row 5 has an address that is not',
        'row 6 is not a CAIP-10 id',
        'row 7 has a chain id that is not',
        'row 8 has the namespace "solana"',
      ].map((start) => expect.stringContaining(start)),
    )
  })

  test('sums up what is past 200 findings', async () => {
    const { warnings } = await imported(`URI\n${'a\n'.repeat(204)}`)
    expect(warnings.slice(199)).toEqual([
      'row 202 duplicates row 2.',
      'has further findings (3), in rows 203, 204, 205.',
    ])
  })
})

test.each([
  ['a quote that is never closed', 'a,b\n1,2\n"3,4\n5,6\n', /row 3 has a quote that is never closed/],
  ['a quote that swallows a row', 'a,b\n1,"2\n3,"four"\n', /row 2 has a quote/],
  ['a huge row', `a,b\n1,"${'x'.repeat(5 << 20)}`, /row 2 is larger than the limit of 4 MiB/],
  ['a workbook', 'PK\x03\x04....', /Save the sheet as CSV/],
])('%s is refused, and the earlier import stays', async (_, content, message) => {
  const { graph } = await imported('a,b\n1,2\n')
  const before = await exportedLines(graph)
  await expect(graph.import(save('file.csv', content))).rejects.toThrow(message)
  expect(await exportedLines(graph)).toEqual(before)
})

test.each([
  ['quotes inside a cell', 'file.csv', 'a,b\nthe "best" one, "x, y"\n', ['a=the "best" one', 'b=x, y']],
  ['a name used twice', 'file.csv', 'a,A\n1,2\n', ['a=1', 'a=2']],
  ['an unnamed index', 'file.csv', ',a\n0,x\n', ['a=x', 'column%201=0']],
  ['a title of two cells', 'file.csv', 'Saved,today,,\na,b,c,d\n1,,,4\n', ['a=1', 'd=4']],
  ['one column', 'file.csv', 'a\nx, y\nz\n', ['a=x, y', 'a=z']],
  ['a header that repeats', 'file.csv', 'a,b\n1,\nA,B\n2,\n', ['a=1', 'a=2']],
  ['awkward names', 'file.csv', '__proto__,<a b>\n1,2\n', ['%3Ca%20b%3E=2', '__proto__=1']],
  ['no extension', 'file', 'a\tb\n007\t1,5\n', ['a=007', 'b=1,5']],
  ['no rows', 'file.csv', 'a,b\n', []],
  ['nothing', 'file.csv', '', []],
])('a table with %s keeps its cells', async (_, name, content, cells) => {
  const { graph } = await imported(content, name)
  const fields = (await exportedLines(graph)).map((line) => /field:(\S+)> (".*") </.exec(line)).filter(Boolean)
  expect(fields.map(([, field, value]) => `${field}=${JSON.parse(value)}`).sort()).toEqual(cells)
})

test('a mapping applies to rows imported before or after it, until their file is replaced', async () => {
  const store = newFolder()
  const graph = await testGraph({ store })
  const mapping = {
    name: 'people',
    applies: { jsonKeys: ['First_Name', 'motto'] },
    context: 'https://schema.org/Person',
    fields: { First_Name: '@givenName', motto: '@slogan' },
  }
  const names = async () =>
    (await graph.rows('SELECT ?n { ?r a schema:Person; schema:givenName ?n } ORDER BY ?n')).map(({ n }) => n)
  await withWriter(store, async ({ connection }) => expect(rowUsage(connection)).toEqual([]))
  await graph.import([save('before.csv', toCsv(TABLES.people)), save('other.csv', 'first_name,@type\nNo,Thing')])
  await withWriter(store, async (writer) => {
    expect(rowUsage(writer.connection)).toEqual([
      { applies: { jsonKeys: TABLES.people[0] }, records: 2, fields: { first_name: 2, height: 2, motto: 1 } },
      { applies: { jsonKeys: ['first_name'] }, records: 1, fields: { first_name: 1 } },
    ])
    saveMapping(writer.connection, mapping)
    remapRows(writer, compileMapping(mapping))
  })
  const [after] = await graph.import(save('after.csv', 'MOTTO; FIRST_NAME \n;Bo\n'))
  expect(after.warnings).toEqual([])
  expect(await names()).toEqual(['Ana', 'Bo', 'Zoë'])
  await graph.import(save('before.csv', 'first_name,motto\nCy,\n'))
  expect(await names()).toEqual(['Bo', 'Cy'])
})

test('drafts-on-chain finds the atoms and triples that the sample has, and only those', async () => {
  const graph = await testGraph()
  await graph.sync({ network: 'sample' })
  const [{ account }] = await graph.rows('SELECT ?account { ?a sg:kind "account"; sg:data ?account } LIMIT 1')
  const [{ id }] = await graph.rows('SELECT ?id { ?a rdfs:label "Vim"; sg:termId ?id }')
  const triples = ['Rust,is better than,C++', 'C++,is better than,Rust', 'Python,https://schema.org/keywords,fast']
  await graph.import([
    save('a.csv', 'name,description,image,url\nPython,A programming language. ,,https://www.python.org/\nNew,,,\n'),
    save('b.csv', 'URI\nhttps://schema.org/keywords\nhttps://schema.org/knows\n'),
    save('c.csv', `CAIP10\neip155:1:${account}\neip155:1:${ADDRESS}\n`),
    save('d.csv', ['subject,predicate,object', ...triples, `${id},is better than,Emacs`].join('\n')),
  ])
  const rows = await graph.rows('drafts-on-chain')
  expect(rows.map(({ draft, match }) => `${draft}: ${match}`)).toEqual([
    `${id} is better than Emacs: triple`,
    'Python: content',
    'Python: name',
    'Python https://schema.org/keywords fast: triple',
    'Rust is better than C++: triple',
    `eip155:1:${account}: account`,
    'has tag: data',
  ])
  expect(await graph.rows('drafts-on-chain', { load: 'all' })).toEqual(rows)
})
