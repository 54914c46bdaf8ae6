import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { DataFactory } from 'n3'
import { formatEther } from 'viem'
import { describe, expect, test } from 'vitest'
import { scratchFolder } from '../support/cli.js'
import { exportedLines, testGraph } from '../support/graphs.js'
import { oxigraphEndpoint } from '../support/oxigraph-endpoint.js'
import { atoms, holdersOf, stakedOn } from '../support/sample-facts.js'
import { scratchFiles } from '../support/scratch-files.js'
import { explained, sampleGraphs } from '../support/sql-path.js'

const folder = scratchFolder()
const save = scratchFiles()
const NOTES = `@prefix : <urn:x:> . @prefix schema: <http://schema.org/> .
  @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
  :one {
    :cafe schema:name "Café Zürich"@de, "Zurich coffee"@en ; schema:description "Quiet quay" ; :near :tower .
    :tower schema:name "東京タワー" ; schema:url <https://tower.example/%E5%B1%95%E6%9C%9B> .
    :kyoto schema:name "京都", "東山" .
    :gate rdfs:label "Quay AND gate, NEAR: not here" ; :near :cafe .
    :quay rdfs:label "Quay" .
  }
  :two { :cafe rdfs:comment "Pastries" . :kiosk schema:name "Quayside pastries" }`
const graphs = sampleGraphs(folder(), (whole) => whole.import(save('notes.trig', NOTES)))

const short = (row) =>
  Object.values(row)
    .map((value) => String(value ?? '-').replace('urn:x:', ''))
    .join(' ')
const matching = async (text, options = {}) =>
  (await graphs.whole.rows('SELECT ?s { ?s sg:matches $text } ORDER BY ?s', { params: { text }, ...options })).map(
    short,
  )
const find = (text, options = {}) => graphs.whole.rows('find', { params: { text }, amounts: 'string', ...options })

test.each([
  ['ZURICH café', ['cafe']],
  ['pastries quiet zür', ['cafe']],
  ['urich', []],
  ['京', ['kyoto', 'tower']],
  ['東京', ['tower']],
  ['京タワ', ['tower']],
  ['都東', []],
  ['展望 tower.example', ['tower']],
  ['https://tower.example/%E5%B1%95%E6%9C%9B', ['tower']],
  ['quay AND', ['gate']],
  ['quay OR pastries', []],
  ['NEAR(quay gate)', ['gate']],
  ['"quay" -gate* ^not', ['gate']],
  ['name: quay', []],
  ['gate\0quay"', ['gate']],
])('%j matches %j', async (text, expected) => {
  expect(await matching(text)).toEqual(expected)
})

test.each([
  ['?s ?n { ?s :near ?o OPTIONAL { ?o sg:matches "coffee" ; sg:matchedLabel ?n } }', ['cafe -', 'gate Zurich coffee']],
  ['?s { ?s :near ?o FILTER EXISTS { ?o sg:matches "東京" } }', ['cafe']],
  ['?s { ?s :near ?o FILTER NOT EXISTS { ?o sg:matches "東京" } }', ['gate']],
  ['?s { ?s sg:matches "quay" MINUS { ?s sg:matches "pastries" } }', ['gate', 'quay']],
  ['?s { ?s sg:matches "quay", "pastries" }', ['cafe', 'kiosk']],
  ['?s { { ?s sg:matches "京都" } UNION { ?s sg:matches "coffee" } }', ['cafe', 'kyoto']],
  ['?s { ?s :near [] LATERAL { ?s :near ?o . ?o sg:matches "coffee" } }', ['gate']],
  ['?s { ?s :near/sg:matches "coffee" }', ['gate']],
  ['?s { ?s :near [ sg:matches "coffee" ; :near [] ] }', ['gate']],
  ['?o { :cafe sg:matches "coffee" ; :near ?o }', ['tower']],
  ['?o { :cafe sg:matches "gate" ; :near ?o }', []],
  ['(COUNT(*) AS ?n) { ?s sg:matches "quay" }', ['4']],
  ['(COUNT(*) AS ?n) { ?s sg:matches "nowhere" }', ['0']],
  ['* { VALUES ?w { "京都" "coffee" } ?s sg:matches ?w }', ['coffee cafe', '京都 kyoto']],
  ['?s ?r { ?s sg:matches "quay" ; sg:relevance ?r }', ['cafe 1', 'gate 3', 'kiosk 2', 'quay 5']],
  [
    '?s { { SELECT ?s { ?s sg:matches "quay" ; sg:relevance ?r } ORDER BY DESC(?r) LIMIT 2 OFFSET 1 } }',
    ['gate', 'kiosk'],
  ],
  ['?s { ?s sg:matches "quay" ; sg:relevance ?r ; :near :tower } ORDER BY DESC(?r) LIMIT 1', ['cafe']],
  ['?s ?g { GRAPH ?g { ?s sg:matches "pastries" } }', ['cafe two', 'kiosk two']],
  ['?s { GRAPH ?g { ?s sg:matches "pastries quiet" } }', []],
  ['?s ?o { GRAPH :one { ?s sg:matches "quay" ; :near ?o } }', ['cafe tower', 'gate cafe']],
  ['?s { GRAPH :none { ?s sg:matches "quay" } }', []],
  ['?s FROM :two { ?s sg:matches "quay" }', ['kiosk']],
])('SELECT %s', async (select, expected) => {
  const query = `PREFIX : <urn:x:> SELECT ${select}`
  for (const [graph, load] of [[graphs.whole], [graphs.whole, 'all'], [graphs.graph]])
    expect((await graph.rows(query, { load })).map(short).sort()).toEqual(expected)
})

test('SQLite joins the matches of an aggregate', async () => {
  const { result, explanation } = await explained(
    graphs.graph,
    'SELECT (COUNT(*) AS ?n) { ?s sg:matches "quay" ; <urn:x:near> ?o }',
  )
  expect([result.bindings[0].n.value, explanation.sql.length > 0]).toEqual(['2', true])
})

test.each([
  ['?s sg:matches ?words', /needs its words/],
  ['?s rdfs:label ?l . ?t sg:matches ?l', /needs its words/],
  ['?s sg:matches <urn:x>', /words in quotes/],
  ['?s sg:matches|rdfs:label "a"', /part of a path/],
  ['?s ?p ?o LATERAL { SELECT ?s { ?s sg:matches "a" } }', /cannot search \?s/],
  ['?s rdfs:label ?l FILTER (sg:matches(?l, "a"))', /not a function/],
  ['?s sg:relevance ?r', /exactly one sg:matches/],
  ['?s sg:matches "a" ; sg:relevance 5', /one variable/],
  [`?s sg:matches "${'a'.repeat(1001)}"`, /up to 1000 characters/],
])('%s is refused', async (pattern, message) => {
  await expect(graphs.whole.query(`SELECT * { ${pattern} }`)).rejects.toThrow(message)
})

test('text with no word, another store and `match` say why they find nothing', async () => {
  const warnings = []
  const onWarning = (warning) => warnings.push(warning)
  expect(await matching('"*" -', { onWarning })).toEqual([])
  expect(await matching('quay', { onWarning, endpoint: (await oxigraphEndpoint()).sparql })).toEqual([])
  expect(warnings).toEqual([expect.stringMatching(/has no word/), expect.stringMatching(/Only Stakegraph answers/)])
  const property = DataFactory.namedNode('urn:stakegraph:vocab:matches')
  await expect(async () => graphs.whole.match(null, property).toArray()).rejects.toThrow(/not `match`/)
  expect((await exportedLines(graphs.whole)).filter((line) => line.includes(property.value))).toEqual([])
})

describe('find', () => {
  test.each(['C', 'C++', 'Rust', 'systems programming'])('gives the atom %s first, with its stake', async (label) => {
    const { id } = atoms.find((atom) => atom.label === label)
    const expected = { label, id, staked: formatEther(stakedOn(id)), holders: holdersOf(id).size }
    expect((await find(label.toUpperCase()))[0]).toMatchObject(expected)
  })

  test('takes words in any order, and a claim by its label', async () => {
    expect((await find('programming systems'))[0].label).toBe('systems programming')
    const rows = await find('rust is better than c++')
    expect(rows[0]).toMatchObject({ label: 'Rust is better than C++', kind: 'triple' })
    expect(rows.filter(({ label }) => label.startsWith('not ('))).toEqual([])
  })

  test('ranks equal fits by stake', async () => {
    const expected = atoms
      .filter(({ label }) => /(^|\W)p/i.test(label))
      .sort((a, b) => Number(stakedOn(b.id) - stakedOn(a.id)))
    const found = (await find('p', { limit: 1000 })).filter(({ id }) => id)
    expect(expected.length).toBeGreaterThan(3)
    expect(found.slice(0, expected.length).map(({ staked }) => staked)).toEqual(
      expected.map(({ id }) => formatEther(stakedOn(id))),
    )
  })

  test.each([{}, { asOf: 100 }])('with %j, the first rows are those of the whole ranking', async (view) => {
    for (const text of ['s', 'not', 'has tag']) {
      const all = await find(text, { ...view, limit: 10_000, load: 'all' })
      for (const limit of [1, 7, 40]) expect(await find(text, { ...view, limit })).toEqual(all.slice(0, limit))
    }
  })
})

test('the words of a removed or replaced import are in no file of the store or of its backup', async () => {
  const [store, backup] = [folder(), folder()]
  const graph = await testGraph({ store })
  const named = (file, name) => graph.import(save(file, `<urn:x:${file}> <http://schema.org/name> "${name}" .`))
  const holds = (directory, word) =>
    readdirSync(directory).some((file) => readFileSync(join(directory, file)).includes(word))
  await named('a.nt', 'Xylophonist')
  await named('b.nt', 'Quizmaster')
  await named('b.nt', 'Kept')
  await graph.backup(backup)
  // The index has lower case, and may share a word's first letter with the word before.
  expect([holds(backup, 'ylophonist'), holds(backup, 'uizmaster')]).toEqual([true, false])
  await graph.remove('a.nt')
  expect(holds(store, 'ylophonist')).toBe(false)
  for (const one of [graph, await testGraph({ store: backup })])
    expect(await one.rows('find', { params: { text: 'kep' } })).toMatchObject([{ label: 'Kept' }])
})
