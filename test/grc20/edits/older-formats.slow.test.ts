import { readFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import { describe, expect, test } from 'vitest'
import { exportedLines, testGraph } from '../../support/graphs.js'
import {
  encoded,
  hex,
  iriOf,
  OTHER_SPACE,
  on,
  PERSON,
  SPACE,
  shortTriples,
  TYPES,
  update,
} from '../../support/grc20.js'
import { violations } from '../../support/rdf-checks.js'
import { scratchFiles } from '../../support/scratch-files.js'

const save = scratchFiles()
const fixture = (name) => fileURLToPath(new URL(`../../fixtures/grc20/${name}`, import.meta.url))
const full = (id) => `<${iriOf(id)}>`
const LYON = [
  '#1 schema:name "Lyon, en France"@fr',
  '#1 #11 "47.87"^^xsd:decimal',
  '#1:11 a sg:ValueSlot',
  '#1:11 sg:slotEntity #1',
  '#1:11 sg:slotProperty #11',
  '#1:11 sg:unit #20',
  '#1 #12 "true"^^xsd:boolean',
  '#1 #14 "2024-03-15T10:00:00Z"^^xsd:dateTime',
  '#1 #15 "POINT(4.84 45.76)"^^geo:wktLiteral',
]
const relation = (n, from, type, to, entity) =>
  [`a sg:Relation`, `sg:from ${from}`, `sg:relationType ${type}`, `sg:to ${to}`, `sg:relationEntity ${entity}`].map(
    (rest) => `${n} ${rest}`,
  )

const EXPECTED = {
  2024: [
    ...LYON,
    '#1 #13 <https://example.org/lyon>',
    '#1 #16 "P1Y2M"^^xsd:duration',
    '#2 schema:name "Again"',
    ...relation('#31', '#2', full(TYPES), full(PERSON), '#31'),
    '#31 sg:position "a5"',
    `#31 ${full('ede47e6930b044998ea4aafbda449609')} "a5"`,
    `#2 a ${full(PERSON)}`,
    '#2 a schema:Person',
    ...relation('#33', '#1', '#19', '#2', '#33'),
    `#33 ${full('c43b537bcff742718822717fdf2c9c01')} #1`,
    `#33 ${full('c1f4cb6fece44c3ca447ab005b756972')} #2`,
    `#33 ${full('14611456b4664cab920d2245f59ce828')} #19`,
    '#1 #19 #2',
  ],
  2025: [
    ...LYON,
    '#1 schema:name "Lyon"',
    '#1 #13 "12"',
    '#1 #16 "1000000000000000000000"^^xsd:double',
    '#1 #17 "five"',
    ...relation('#31', '#1', '#19', '#2', '#41'),
    '#31 sg:position "a5"',
    '#31 sg:fromSpace space:#51',
    '#31 sg:toSpace space:#55',
    `#31 sg:toVersion "${hex(54)}"`,
    '#31 sg:verified "true"^^xsd:boolean',
    '#1 #19 #2',
    ...relation('#33', '#2', '#19', '#2', '#43'),
    '#2 #19 #2',
  ],
}
const WARNINGS = {
  2024: [/op 5 has the "NUMBER" value "five".*counts as unset/, /op 18 imports the file "ipfs:.*not fetched/],
  2025: [/op 1 has the decimal "five".*kept as text/],
}

describe.each(['2024', '2025'])('every op and data type of %s', (year) => {
  test.each(['edit.pb', 'ops.json'])('reads from its %s', async (form) => {
    const graph = await testGraph()
    const [report] = await graph.import(fixture(`${year}.${form}`), { space: SPACE })
    expect(await shortTriples(graph)).toEqual(EXPECTED[year].toSorted())
    expect(report).toMatchObject({ kind: 'grc20', edit: { format: year, applied: true } })
    expect(report.warnings).toEqual(WARNINGS[year].map((pattern) => expect.stringMatching(pattern)))
    expect((await graph.status()).diagnostics.byCode).toEqual({ grc20: WARNINGS[year].length })
  })

  test('is one edit, whether it comes as bytes or as a list', async () => {
    const graph = await testGraph()
    await graph.import([fixture(`${year}.edit.pb`), save('later.grc2', encoded([update(1, [12, 'later'])]))], {
      space: SPACE,
    })
    const before = await exportedLines(graph)
    const again = await graph.import([fixture(`${year}.edit.pb`), fixture(`${year}.ops.json`)], { space: SPACE })
    expect(again.map(({ edit }) => edit.applied)).toEqual([false, false])
    expect(await exportedLines(graph)).toEqual(before)
  })

  test('is refused wherever it is cut, or else warns that it may be', async () => {
    const graph = await testGraph()
    const bytes = readFileSync(fixture(`${year}.edit.pb`))
    for (let length = 1; length < bytes.length; length += 7) {
      const outcome = await graph.import(save('cut.pb', bytes.subarray(0, length)), { space: SPACE }).then(
        ([{ warnings }]) => warnings[0],
        (error) => `${error.code}: ${error.message}`,
      )
      expect(outcome, `at ${length}`).toMatch(/^input: .*(truncated|not a GRC-20 edit)|may be truncated/)
    }
  })

  test('passes the SHACL shapes', async () => {
    const graph = await testGraph()
    await graph.import(fixture(`${year}.edit.pb`), { space: SPACE })
    const { quads } = await graph.query('CONSTRUCT WHERE { ?s ?p ?o }')
    expect(quads.length).toBeGreaterThan(20)
    expect(await violations(quads)).toEqual([])
  })
})

test('a 2025 value gets its type from a later edit, even one of another space', async () => {
  const graph = await testGraph()
  await graph.import(fixture('2025.edit.pb'), { space: SPACE })
  const declaration = [{ type: 'CREATE_PROPERTY', property: { id: hex(13), dataType: 'NUMBER' } }]
  await graph.import(save('declares.json', JSON.stringify(declaration)), { space: OTHER_SPACE })
  expect((await shortTriples(graph)).filter((line) => line.startsWith('#1 #13'))).toEqual(['#1 #13 "12"^^xsd:decimal'])
})

test('a 2026 edit changes what a 2024 one made under base58 ids', async () => {
  const graph = await testGraph()
  const later = save('later.grc2', encoded([on('deleteRelation', 31), update(2, [12, 'new'])]))
  await graph.import([fixture('2024.edit.pb'), later], { space: SPACE })
  expect((await shortTriples(graph)).filter((line) => line.startsWith('#2 '))).toEqual([
    '#2 #12 "new"',
    '#2 schema:name "Again"',
  ])
})

test('a space has one graph, however its id is spelled', async () => {
  const graph = await testGraph()
  // Geo's root space, as its two generations of tools write it.
  const spellings = [
    '25omwWh6HYgeRQKCaSpVpa',
    '08C4F093-7858-4B7C-9B94-B82E448ABCFF',
    ' 08c4f09378584b7c9b94b82e448abcff',
  ]
  for (const space of spellings) await graph.import(fixture('2025.edit.pb'), { space })
  expect((await graph.status()).spaces).toMatchObject([
    { id: '08c4f09378584b7c9b94b82e448abcff', counts: { edits: 1 } },
  ])
})

test.each([
  ['with a byte-order mark', (text) => `\ufeff${text}`],
  ['in UTF-16 with Windows line ends', (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le')],
  ['with data types in lower case', (text) => text.replaceAll('"NUMBER"', '"number "')],
  ['under "data"', (text) => `{"data": ${text}}`],
  ['under "ops"', (text) => `{"name": "An edit", "ops": ${text}}`],
])('an op list %s reads like a clean one', async (_, write) => {
  const graph = await testGraph()
  await graph.import(save('ops.json', write(readFileSync(fixture('2025.ops.json'), 'utf8'))), { space: SPACE })
  expect(await shortTriples(graph)).toEqual(EXPECTED[2025].toSorted())
})
