import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, onTestFinished, test } from 'vitest'
import { ownTerms } from '../../src/engine/advice/own-terms.js'
import { shippedQueries } from '../../src/index.js'
import { atomId } from '../support/atom-logs.js'
import { ROOT, scratchFolder, stakegraph } from '../support/cli.js'
import { SEED } from '../support/follows.js'
import { testGraph } from '../support/graphs.js'
import { ontology, SG, vocabularyIn } from '../support/rdf-checks.js'
import { scratchFiles } from '../support/scratch-files.js'
import { sampleGraph, withParameters } from '../support/served.js'

const sample = await sampleGraph()
await sample.rank(SEED, { save: 'trusted' })
const save = scratchFiles()
const folder = scratchFolder()
const ADDRESS = '0x528953C1D3B9e5286426C0C3dF12c51D72bdBC9e'
const STRING = `"${ADDRESS}"`
const PYTHON = '0x90fc657aaf5896eb6a87676c255bd45a6aff980097ce6e45474642d904f4496f'
const PYTHON_IRI = `urn:stakegraph:31337:0x41faf84994e8f04cac0b7cb102098c936536b698:term:${PYTHON}`
const DATE = '"2025-01-20"^^xsd:date'

async function ask(query, options = {}, graph = sample) {
  const warnings = []
  const rows = await graph.rows(query, { ...options, onWarning: (text) => warnings.push(text) })
  return {
    warnings,
    rows: rows.filter(
      (row) =>
        Object.values(row).every((value) => value !== undefined && value !== null) && Object.keys(row).length > 0,
    ),
  }
}

const formIn = (warning) => /(?:Did you mean|Write) (.*?)(?: in its place)?[.?]$/.exec(warning)[1]

// «» marks the mistake. The form that the warning gives is put in its place, and run.
describe.each(['demand', 'all'])('with load: %s', (load) => {
  test.each([
    ['SELECT ?s { ?t «sg:stake» ?s }', 'sg:staked'],
    ['SELECT ?t { ?t a «schema:thing» }', 'schema:Thing'],
    ['SELECT ?n { ?t «schema:nmae» ?n }', 'schema:name'],
    ['SELECT ?n { ?t «sg:name» ?n }', 'schema:name'],
    ['SELECT ?n { ?t «sg:label» ?n }', 'rdfs:label'],
    ['SELECT ?v { ?v a «sg:vault» }', 'sg:Vault'],
    ['SELECT ?t { ?p «sg:Vault»/sg:term ?t }', 'sg:vault'],
    ['SELECT ?t { ?t a/rdfs:subClassOf* «schema:CreativeWorks» }', 'schema:CreativeWork'],
    ['SELECT ?s { ?a «schema:keyword» ?t {| sg:support ?s |} }', 'schema:keywords'],
    ['SELECT ?a { ?r rdf:reifies <<( ?a «schema:keyword» ?t )>> }', 'schema:keywords'],
    ['SELECT ?t { ?t a ?c FILTER (?c IN («sg:Atoms»)) }', 'sg:Atom'],
    ['SELECT ?t { VALUES ?c { «sg:Tripel» } ?t a ?c }', 'sg:Triple'],
    ['SELECT «?nme» { ?t schema:name ?name }', '?name'],
    ['SELECT ?t { ?t sg:staked ?staked FILTER («?stake» > 0) }', '?staked'],
    ['SELECT ?n { ?t schema:name ?name BIND (STRLEN(«?Name») AS ?n) }', '?name'],
    ['SELECT ?a (SUM(?s) AS ?total) { ?p sg:account ?a ; sg:shares ?s } GROUP BY ?a HAVING («?total» > 0)', 'SUM(?s)'],
    [`SELECT ?p { ?p sg:account «${STRING}» }`, `<ethereum:${ADDRESS.toLowerCase()}>`],
    [`SELECT ?p { «"ethereum:${ADDRESS}"» ^sg:account ?p }`],
    [`SELECT ?p { ?p sg:sender|sg:receiver ?a FILTER (?a IN («${STRING}»)) }`],
    [`SELECT ?p { VALUES ?a { «${STRING}» } ?p sg:account ?a }`],
    [`SELECT ?p { BIND («${STRING}» AS ?me) ?p sg:account ?a FILTER (?me = ?a) }`],
    [`SELECT ?p { ?p sg:account ?a FILTER (LCASE(STR(?a)) = «${STRING}») }`, `"ethereum:${ADDRESS.toLowerCase()}"`],
    ['SELECT ?t { ?t sg:staked ?s FILTER (?s > «"0.5"») }', '0.5'],
    ['SELECT ?t { ?t schema:url «"https://go.dev/"» }', '<https://go.dev/>'],
    [`SELECT ?v { ?v sg:term «"${PYTHON_IRI}"» }`, `<${PYTHON_IRI}>`],
    [`SELECT ?t { ?t sg:termId «"${PYTHON.toUpperCase()}"» }`, `"${PYTHON}"`],
    ['SELECT ?t { ?t «sg:match» "rust" }', 'sg:matches'],
    ['SELECT ?t { ?t rdfs:label ?l . «?l sg:matches "rust"» }', '?t sg:matches "rust"'],
    [`SELECT ?e { ?e sg:at ?at FILTER («?at >= ${DATE}») }`, '?at >= "2025-01-20T00:00:00Z"^^xsd:dateTime'],
    [`SELECT ?e { ?e sg:at ?at FILTER («${DATE} >= ?at») }`, '?at < "2025-01-21T00:00:00Z"^^xsd:dateTime'],
    ['SELECT ?e { ?e sg:createdAt ?at FILTER («?at < "2030-01-20"») }'],
    ['SELECT ?e { ?e sg:at ?at FILTER («?at >= "2025-01-20"^^xsd:dateTime») }'],
    [`SELECT ?v { ?e sg:inVault ?v ; sg:at ?at } GROUP BY ?v HAVING («MAX(?at) > ${DATE}»)`],
    ['SELECT ?d { ?d sg:day ?day FILTER (?day >= «"2025-01-20T00:00:00Z"^^xsd:dateTime») }', DATE],
    ['SELECT ?d { ?d sg:day ?day FILTER (?day < «NOW()») }'],
    ['SELECT ?d { ?d sg:day ?day . ?e a sg:Redemption ; sg:at ?at FILTER («?at» = ?day) }'],
    ['SELECT ?d { ?e a sg:Redemption ; sg:at ?at BIND («xsd:date(?at)» AS ?day) ?d sg:day ?day }'],
  ])('%s gets a form that works', async (marked, expected = undefined) => {
    const wrong = await ask(marked.replace(/[«»]/g, ''), { load })
    expect(wrong).toEqual({ rows: [], warnings: [expect.any(String)] })
    const form = formIn(wrong.warnings[0])
    if (expected) expect(form).toBe(expected)
    const right = await ask(
      marked.replace(/«.*»/, () => form),
      { load },
    )
    expect(right.warnings).toEqual([])
    expect(right.rows).not.toEqual([])
  })
})

test("a date in a pattern stands for its day, and a time's date is equal to its sg:day", async () => {
  const [{ day }] = await sample.rows('SELECT (MIN(SUBSTR(STR(?at), 1, 10)) AS ?day) { ?e sg:at ?at }')
  const { warnings } = await ask(`SELECT ?e { ?e sg:at "${day}"^^xsd:date }`)
  const expected = await ask(`SELECT ?e { ?e sg:at ?at FILTER (STRSTARTS(STR(?at), "${day}")) } ORDER BY ?e`)
  expect(await ask(`SELECT ?e { ?e sg:at ${formIn(warnings[0])} } ORDER BY ?e`)).toEqual(expected)
  const byCast = `SELECT ?e { ?d sg:day ?day . ?e sg:at ?at FILTER (xsd:date(?at) = ?day && STR(?day) = "${day}") } ORDER BY ?e`
  expect(await ask(byCast)).toEqual(expected)
})

test.each([
  [
    'SELECT ?s { { SELECT ?t { ?t sg:staked ?s } } }',
    "Add ?s to the subquery's SELECT",
    'SELECT ?s { { SELECT ?t ?s { ?t sg:staked ?s } } }',
  ],
  [
    'SELECT ?n { BIND (?s * 2 AS ?n) ?t sg:holders ?s }',
    'Move the BIND below',
    'SELECT ?n { ?t sg:holders ?s BIND (?s * 2 AS ?n) }',
  ],
  [
    'SELECT ?t { ?t sg:staked ?s { ?t a sg:Atom FILTER (?s > 0) } }',
    'Move the FILTER',
    'SELECT ?t { ?t sg:staked ?s { ?t a sg:Atom } FILTER (?s > 0) }',
  ],
  [
    'SELECT (STRLEN(?l) AS ?n) { ?t rdfs:label ?l FILTER (?n > 3) }',
    'BIND (STRLEN(?l) AS ?n)',
    'SELECT ?n { ?t rdfs:label ?l BIND (STRLEN(?l) AS ?n) FILTER (?n > 3) }',
  ],
  [
    'SELECT ?a { ?p sg:account ?a ; sg:shares ?s } GROUP BY ?a ORDER BY ?s',
    'MAX(?s)',
    'SELECT ?a { ?p sg:account ?a ; sg:shares ?s } GROUP BY ?a ORDER BY MAX(?s)',
  ],
  [
    'SELECT ?t { ?t sg:staked ?staked } ORDER BY ?stakd',
    'in ORDER BY. Did you mean ?staked?',
    'SELECT ?t { ?t sg:staked ?staked } ORDER BY ?staked',
  ],
  [
    'SELECT (COUNT(*) AS ?n) { ?t sg:kind ?kind } GROUP BY ?knd',
    'in GROUP BY. Did you mean ?kind?',
    'SELECT (COUNT(*) AS ?n) { ?t sg:kind ?kind } GROUP BY ?kind',
  ],
  [
    'SELECT ?t { ?t sg:staked ?s FILTER (?s > ?m) } VALUES ?m { 0 }',
    'Move the VALUES',
    'SELECT ?t { VALUES ?m { 0 } ?t sg:staked ?s FILTER (?s > ?m) }',
  ],
  ['SELECT ?t { ?t a schema:name }', 'Write ?thing schema:name ?value.', 'SELECT * { ?thing schema:name ?value }'],
  ['SELECT ?t { ?t sg:qqqqq ?o }', 'SELECT DISTINCT ?term { ?s ?term ?o }', 'SELECT DISTINCT ?term { ?s ?term ?o }'],
])('%s is told to %s', async (wrong, advice, right) => {
  expect((await ask(wrong)).warnings).toEqual([expect.stringContaining(advice)])
  expect(await ask(right)).toEqual({ warnings: [], rows: expect.arrayContaining([expect.anything()]) })
})

test('a parameter that names no term is told from a term with no rows', async () => {
  const followed = '0xb502Bfe93ebE86cCb96C0b2D0f096AD9087F830f'
  const triple = (object) => ask('triple', { params: { subject: 'I', predicate: 'follow', object } })
  expect(await triple('Rust')).toEqual({ rows: [], warnings: [] })
  expect((await triple('RUST')).warnings).toEqual([expect.stringMatching(/^No term has the label or id "RUST".*find/)])
  expect((await triple(followed.toLowerCase())).warnings).toEqual([expect.stringContaining(atomId(followed))])
  expect((await triple(atomId(followed))).rows).toHaveLength(1)
  const url = 'https://schema.org/keywords'
  const { warnings } = await ask('triples-by-predicate', { params: { predicate: url } })
  expect(warnings).toEqual([expect.stringContaining(atomId(url))])
})

test("a match's sg:score is told from its sg:relevance, in a store with no ranking", async () => {
  const graph = await testGraph()
  await graph.import(save('rust.nt', '<urn:rust> <http://schema.org/name> "Rust" .'))
  const { warnings } = await ask('SELECT * { ?t sg:matches "rust" ; sg:score ?s }', {}, graph)
  expect(warnings.map(formIn)).toEqual(['sg:relevance'])
})

test('templates, members of enumerations and parameters are checked too', async () => {
  const warnings = []
  const onWarning = (text) => warnings.push(formIn(text))
  await sample.query('CONSTRUCT { ?t rdfs:label ?nme } { ?t schema:name ?name }', { onWarning })
  await sample.query('ASK { ?o schema:availability schema:InStok }', { onWarning })
  await sample.query('ASK { ?t a schema:person }', { onWarning })
  const params = { who: { termType: 'Literal', value: ADDRESS } }
  await sample.query('ASK { ?p sg:account $who }', { onWarning, params })
  expect(warnings).toEqual(['?name', 'schema:InStock', 'schema:Person', `<ethereum:${ADDRESS.toLowerCase()}>`])
})

test('the store decides about terms, addresses and dates that are not ours, each time that it changes', async () => {
  const graph = await testGraph()
  await graph.import(save('other.ttl', '<urn:other> <urn:p> 1 .'))
  const warned = async (pattern) => (await ask(`SELECT * { ${pattern} }`, {}, graph)).warnings.length
  const patterns = ['?s schema:twitter ?o', `?s <urn:by> ${STRING}`, `?s <urn:on> ?on FILTER (?on > ${DATE})`]
  const counts = () => Promise.all(patterns.map(warned))
  expect([await counts(), await counts()]).toEqual([
    [1, 0, 0],
    [1, 0, 0],
  ])
  const time = '"2025-02-01T10:00:00Z"^^<http://www.w3.org/2001/XMLSchema#dateTime>'
  await graph.import(
    save(
      'a.ttl',
      `<urn:a> <http://schema.org/twitter> "a" ; <urn:by> <ethereum:${ADDRESS.toLowerCase()}> ; <urn:on> ${time} .`,
    ),
  )
  expect(await counts()).toEqual([0, 1, 1])
})

test('an optional comment changes no count, and a query that does bring in the vocabulary is told so', async () => {
  const count = (pattern) => ask(`SELECT (COUNT(DISTINCT ?x) AS ?n) { ${pattern} }`)
  expect(await count('?x rdfs:label ?l OPTIONAL { ?x rdfs:comment ?c }')).toEqual({ rows: [{ n: 217 }], warnings: [] })
  const classes = '?x a ?class OPTIONAL { ?class rdfs:comment ?c }'
  const [warning] = (await count(classes)).warnings
  expect(await count(`${classes} ${/MINUS.*}/.exec(warning)[0]}`)).toEqual(await count('?x a ?class'))
  for (const pattern of [
    'VALUES ?x { sg:staked }',
    '?x rdfs:label "staked"@en',
    '?x rdfs:label ?l FILTER (STRSTARTS(STR(?x), STR(sg:)))',
  ])
    expect((await ask(`SELECT ?c { ${pattern} OPTIONAL { ?x rdfs:comment ?c } }`)).rows).not.toEqual([])
})

describe('a right query gets no warning', () => {
  const read = (path, ending) =>
    readdirSync(join(ROOT, path))
      .filter((name) => name.endsWith(ending))
      .map((name) => readFileSync(join(ROOT, path, name), 'utf8'))
  const manual = [...read('docs', '.md'), ...read('.', 'README.md')].flatMap((page) =>
    [...page.matchAll(/```sparql\n(.*?)```/gs)].map((match) => match[1]),
  )

  const examples = [...read('examples', '.mjs'), ...read('docs', '.md'), ...read('.', 'README.md')]
    .flatMap((text) => [...text.matchAll(/(['`])\s*(SELECT [^'`]*\{[^'`]*\}[^'`]*)\1/g)].map((match) => match[2]))
    .filter((text) => !text.includes('…'))

  test.each(shippedQueries())('$name', async ({ name, params }) => {
    const values = Object.fromEntries(params.map((param) => [param.name, param.default ?? param.example]))
    expect((await ask(name, { params: values })).warnings).toEqual([])
  })

  test.each([
    ...[...read('bench/queries', '.rq'), ...read('test/fixtures/questions', '.rq'), ...manual, ...examples].filter(
      (text) => /SELECT/.test(text) && !/\$[\w{]/.test(text),
    ),
    'SELECT ?t { ?t sg:staked ?s OPTIONAL { ?t sg:holders ?h FILTER (?h > ?s) } FILTER NOT EXISTS { ?v sg:term ?t FILTER (?s < 0) } }',
    'SELECT ?n { ?t sg:holders ?h LATERAL { BIND (?h + 1 AS ?n) } }',
    'SELECT ?k (COUNT(*) AS ?n) (?n + 1 AS ?m) { ?t sg:kind ?kind } GROUP BY (UCASE(?kind) AS ?k) HAVING (?k != "") ORDER BY ?m',
    'SELECT (IF(?s > COALESCE($least, 0), ?s, ?nothing) AS ?v) { ?t sg:staked ?s FILTER (!BOUND($most) || ?s < $most) }',
    `SELECT ?t { { ?t rdfs:label ${STRING} } UNION { ?t sg:data ${STRING} } UNION { ?t schema:name ${STRING} } }`,
    `SELECT ?t { VALUES ?a { ${STRING} } { ?t sg:data ?a } UNION { ?t sg:account ?a } }`,
    `SELECT ?w { { ?e sg:at ?w } UNION { ?d sg:day ?w FILTER (?w > ${DATE}) } } LIMIT 1`,
    'SELECT ?w { ?d sg:day ?w { SELECT (COUNT(?w) AS ?n) { ?e sg:at ?w } } }',
    'SELECT ?e { ?e sg:at ?at FILTER (STR(?at) >= "2025-01-20" && ?at < NOW() - "P1D"^^xsd:dayTimeDuration) } LIMIT 1',
    'SELECT ?p { ?p a owl:DatatypeProperty FILTER (STRSTARTS(STR(?p), STR(sg:draft))) }',
    'SELECT ?x { ?x a sg:Attestation, schema:Bakery ; schema:dayOfWeek schema:Monday }',
  ])('%#', async (query) => {
    expect((await ask(query)).warnings).toEqual([])
  })
})

test('the command line and the endpoint give the warning, and a flood of them is cut short', async () => {
  const query = 'SELECT ?s { ?t sg:stake ?s }'
  const [warning] = (await ask(query)).warnings
  const store = folder()
  await (await testGraph({ store })).import(save('b.nt', '<urn:a> <urn:b> <urn:c> .'))
  expect((await stakegraph(['query', query, '--store', store])).stderr).toContain(`warning: ${warning}`)
  const server = await sample.serve({ port: 0 })
  onTestFinished(() => server.close())
  const header = async (text) =>
    (await fetch(withParameters(new URL('/sparql', server.url), { query: text }))).headers.get('stakegraph-warning')
  expect(await header(query)).toBe(warning)
  const many = Array.from({ length: 200 }, (_, i) => `?名${i}`).join(' ')
  expect((await header(`SELECT ${many} {}`)).match(/never bound/g)).toHaveLength(10)
})

test('the quick reading of the ontology agrees with a Turtle parser', () => {
  const local = (name, property) =>
    ontology
      .getObjects(SG + name, property, null)[0]
      ?.value.split(/[#:]/)
      .at(-1)
  const parsed = [...new Set(vocabularyIn([...ontology]))].map((name) => [
    name,
    local(name, 'http://www.w3.org/1999/02/22-rdf-syntax-ns#type'),
    local(name, 'http://www.w3.org/2000/01/rdf-schema#range'),
  ])
  const read = [...ownTerms()].map(([name, { type, range }]) => [name, type.split(':')[1], range?.split(':')[1]])
  expect(read.sort()).toEqual(parsed.sort())
})
