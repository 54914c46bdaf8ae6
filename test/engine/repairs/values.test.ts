// Each case has the standard's answer. Plain Oxigraph must still get it wrong: when it no longer does, a repair can go.
import { Store } from 'oxigraph'
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest'
import { type Graph, openGraph } from '../../../src/index.js'
import { testGraph } from '../../support/graphs.js'
import { scratchFiles } from '../../support/scratch-files.js'

const PROLOGUE = 'PREFIX : <http://ex/> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> '
const time = (text) => `"2025-01-20T${text}"^^xsd:dateTime`
const DATA = `${PROLOGUE}
  :a :v 3, 4 ; :knows :b ; :p 10 ; :tag :t ; :mixed 10, "5x", 9, :b ; :same 1, "1", "1"@en, "1"@fr .
  :e1 :at ${time('10:00:00')} . :e2 :at ${time('12:00:00+05:00')} . :e3 :at ${time('10:00:00Z')} .
  :e4 :at ${time('08:00:00-05:00')} .
  :a :big 9000000000000000000, 9000000000000000002 ; :huge 170000000000000000000.0, 160000000000000000000.0 .`

/** Rows are separated by `;`, and an IRI is its last part. */
const CASES = {
  'a time without a zone': [
    [`SELECT ?e { ?e :at ?t FILTER(?t < ${time('10:00:01')}) } ORDER BY ?e`, 'e1; e2; e3'],
    [`SELECT ?e { ?e :at ?t FILTER(?t >= ${time('10:00:00Z')}) } ORDER BY ?e`, 'e1; e3; e4'],
    [`SELECT ?e { ?e :at ?t FILTER(?t IN (1, ${time('07:00:00')})) }`, 'e2'],
    [`SELECT ?e { ?e :at ?t FILTER(?t NOT IN (${time('10:00:00Z')})) } ORDER BY ?e`, 'e2; e4'],
    ['SELECT ?e { :e1 :at ?u . ?e :at ?t FILTER(?t = ?u) } ORDER BY ?e', 'e1; e3'],
    ['SELECT (?t - ?u AS ?d) { :e1 :at ?u . :e4 :at ?t }', 'PT3H'],
    [
      `SELECT (?u - ?x AS ?d) { :e1 :at ?u VALUES ?x { "PT1H"^^xsd:dayTimeDuration ${time('09:00:00Z')} } } ORDER BY ?d`,
      '2025-01-20T09:00:00; PT1H',
    ],
    ['SELECT ?e { ?e :at ?t } ORDER BY ?t DESC(?e)', 'e2; e3; e1; e4'],
    ['SELECT ?e { ?e :at ?t } ORDER BY ?t ?e LIMIT 2', 'e2; e1'],
    [
      'SELECT (MIN(?t) AS ?a) (MAX(?t) AS ?z) { ?e :at ?t FILTER(?e IN (:e1, :e2)) }',
      '2025-01-20T12:00:00+05:00 2025-01-20T10:00:00',
    ],
    ['SELECT ("2025-01-20"^^xsd:date > "2025-01-20+05:00"^^xsd:date AS ?x) {}', 'true'],
    ['SELECT (xsd:dateTime("2025-01-20T10:00:00") = ?t AS ?x) { :e3 :at ?t }', 'true'],
    ['SELECT ("10:00:00"^^xsd:time = "11:00:00+01:00"^^xsd:time AS ?x) {}', 'true'],
  ],
  'mixed literals': [
    ['SELECT ?v { VALUES ?v { 10 "5x" 9 } } ORDER BY ?v', '9; 10; 5x'],
    ['SELECT ?i { VALUES (?i ?v) { (1 0.100000000000000001) (2 0.1e0) (3 0.1) } } ORDER BY ?v ?i', '2; 3; 1'],
    ['SELECT (OBJECT(?t) AS ?o) { VALUES ?v { 10 "5x" 9 } BIND(TRIPLE(:a, :p, ?v) AS ?t) } ORDER BY ?t', '9; 10; 5x'],
    ['SELECT ?v { :a :mixed ?v } ORDER BY DESC(?v)', '5x; 10; 9; b'],
    ['SELECT (MIN(?v) AS ?a) (MAX(?v) AS ?z) { VALUES ?v { 10 "5x" 9 } }', '9 5x'],
    ['SELECT (MIN(?v) AS ?a) (LANG(MAX(?v)) AS ?z) { VALUES ?v { 10 "5 x"@en 9 :b } }', 'b en'],
    ['SELECT (false < true AS ?x) (?v > false AS ?y) { VALUES ?v { true } }', 'true true'],
  ],
  'aggregates over nothing': [
    ['SELECT (COUNT(*) AS ?n) { ?s :v ?v FILTER(false) }', '0'],
    ['SELECT (SUM(?x) AS ?n) (MAX(?x) AS ?m) { VALUES ?x {} }', '0 -'],
    ['SELECT ?v ?n { :a :p ?v { SELECT (COUNT(*) AS ?n) { ?s :v ?o FILTER(BOUND(?none)) } } }', '10 0'],
  ],
  'grouped queries': [
    ['SELECT (SUM(?v) AS ?t) (COUNT(*) AS ?n) (?t - ?n AS ?m) { ?s :v ?v }', '7 2 5'],
    ['SELECT ?s (MAX(?v) AS ?t) (?t AS ?u) (?u * 2 AS ?w) { ?s :v ?v } GROUP BY ?s', 'a 4 4 8'],
    ['SELECT ?k (COUNT(*) AS ?n) { ?s :p ?v } GROUP BY (?v AS ?k)', '10 1'],
    ['SELECT ?k { { SELECT ?k { ?s :v ?v } GROUP BY (?s AS ?k) HAVING (COUNT(*) = 2) } }', 'a'],
    ['ASK { ?s :v ?v } GROUP BY ?s HAVING (COUNT(*) > 1)', 'true'],
    ['ASK { ?s :v ?v } HAVING (COUNT(*) > 2)', 'false'],
  ],
  GROUP_CONCAT: [
    ['SELECT (GROUP_CONCAT(?k) AS ?who) (GROUP_CONCAT(?p) AS ?n) { :a :knows ?k ; :p ?p }', 'b 10'],
    ['SELECT (GROUP_CONCAT(DISTINCT ?x; SEPARATOR="+") AS ?all) { :a :same ?x ; :v ?v }', '1+1+1+1'],
    ['SELECT (isLITERAL(GROUP_CONCAT(?x)) && LANG(GROUP_CONCAT(?x)) = "" AS ?plain) { VALUES ?x { "a"@en } }', 'true'],
  ],
  'counts and sums': [
    ['SELECT (COUNT(?x + 1) AS ?n) (COUNT(DISTINCT ?x * 0) AS ?m) { :a :mixed ?x }', '2 1'],
    ['SELECT (SUM(?x) AS ?n) (AVG(?x) AS ?m) { :a :big ?x }', '18000000000000000002 9000000000000000001'],
    ['SELECT (ABS(SUM(?x) - 3.3e20) < 1e6 AS ?near) { :a :huge ?x }', 'true'],
  ],
  'BNODE of a string': [
    ['SELECT (COUNT(DISTINCT ?b) AS ?n) { :a :v ?v BIND(BNODE("x") AS ?b) }', '2'],
    ['SELECT (sameTerm(?b, ?c) AS ?same) { BIND(BNODE("a b") AS ?b) BIND(BNODE("a b") AS ?c) }', 'true'],
    ['SELECT (BNODE("") = BNODE("") AS ?x) (BNODE("") = BNODE(" ") AS ?y) (COUNT(*) AS ?n) {}', 'true false 1'],
    ['SELECT (COUNT(DISTINCT BNODE("x")) AS ?n) { :a :v ?v }', '2'],
  ],
}

function shown(json) {
  const { head, boolean, results } = JSON.parse(json)
  const cell = (term) => term?.value.replace('http://ex/', '') ?? '-'
  return results?.bindings.map((row) => head.vars.map((name) => cell(row[name])).join(' ')).join('; ') ?? `${boolean}`
}

const save = scratchFiles()
let graph: Graph
let sample: Graph
beforeAll(async () => {
  ;[graph, sample] = [await openGraph(), await openGraph()]
  await graph.import(save('data.ttl', DATA))
  await sample.sync({ network: 'sample' })
})
afterAll(() => Promise.all([graph.close(), sample.close()]))

describe.each(Object.entries(CASES))('%s', (_, cases) => {
  test.each(cases)('%s', async (query, expected) => {
    for (const load of ['demand', 'all'])
      expect(shown(await graph.query(PROLOGUE + query, { load, format: 'json' })), load).toBe(expected)
    const plain = new Store()
    plain.load(DATA, { format: 'text/turtle' })
    const answer = vi.fn(() => shown(plain.query(PROLOGUE + query, { results_format: 'json' })))
    try {
      answer()
    } catch (error) {
      expect(error.message).toMatch(/^error at/)
    }
    expect(answer).not.toHaveReturnedWith(expected)
  })
})

describe.each(['demand', 'all'])('load: %s', (load) => {
  const ask = async (on, query, options = {}) =>
    shown(await on.query(PROLOGUE + query, { load, format: 'json', ...options }))

  test('every deposit is before a time without a zone, or not before it', async () => {
    const [t, deposits] = [time('00:00:00'), '?d a sg:Deposit ; sg:at ?t']
    expect(await ask(sample, `SELECT (COUNT(*) AS ?n) { ${deposits} FILTER(?t < ${t} || ?t >= ${t}) }`)).toBe('303')
  })

  test('the whole sample can be sorted', async () => {
    const query = 'SELECT (COUNT(*) AS ?n) { SELECT ?s ?p ?o { ?s ?p ?o } ORDER BY ?s ?o LIMIT 1000000 }'
    expect(await ask(sample, query)).toBe('14562')
  })

  test('a count under a false parameter is 0', async () => {
    expect(await ask(graph, 'SELECT (COUNT(*) AS ?n) { ?s :v ?v FILTER($on) }', { params: { on: false } })).toBe('0')
  })

  test.each([
    ['SELECT (IF(EXISTS { ?s :tag [] }, 1, 0) * 2 AS ?x) { ?s :tag ?t }', '2'],
    ['SELECT ?v { :a :v ?v } ORDER BY IF(EXISTS { _:x :v ?v . _:x :p 10 FILTER(?v = 3) }, "a", 1)', '4; 3'],
  ])('a repair may repeat a blank node: %s', async (query, expected) => {
    expect(await ask(graph, query)).toBe(expected)
  })

  test('BNODE of one text is one node inside EXISTS too', async () => {
    const query = 'ASK { FILTER EXISTS { BIND(BNODE("x") AS ?b) BIND(BNODE("x") AS ?c) FILTER(sameTerm(?b, ?c)) } }'
    expect(await ask(graph, query)).toBe('true')
  })

  test('BNODE adds no column', async () => {
    const query = 'SELECT * { { SELECT * { BIND(isBLANK(BNODE("x")) AS ?b) } } }'
    expect(await ask(graph, query)).toBe('true')
  })

  test('the order of all kinds of term holds from any start, with MIN and MAX at its ends', async () => {
    const order = [
      ':a :b "-INF"^^xsd:double -2 0.1e0 0.11 "1.5"^^xsd:float 9 10.5 1e30 "NaN"^^xsd:double',
      `"-0044-03-15"^^xsd:date "10:00:00"^^xsd:time "2025"^^xsd:gYear "2025-01-20"^^xsd:date ${time('12:00:00+05:00')}`,
      `${time('10:00:00')} ${time('10:00:00.5Z')} "2025-02"^^xsd:gYearMonth "12025-01-01"^^xsd:date`,
      '"P9D"^^xsd:dayTimeDuration "P1M"^^xsd:yearMonthDuration "P40D"^^xsd:duration',
      '"" "20000000000000000000"^^xsd:integer "2025-01-20T00:00:00Z" "5x" "a"^^:type "a"@en "a"@fr "a" true "z"',
    ]
      .join(' ')
      .split(' ')
    const shuffled = order.map((_, i) => (i * 7) % order.length).map((i) => `(${i} ${order[i]})`)
    const values = `VALUES (?i ?v) { ${shuffled.join(' ')} }`
    expect(await ask(graph, `SELECT ?i { ${values} } ORDER BY ?v`)).toBe([...order.keys()].join('; '))
    const pairs = `${values} ${values.replace('?i ?v', '?j ?w')} FILTER(?i < ?j) VALUES ?side { 0 1 }`
    const ends = `SELECT ?i ?j ?v ?w (MIN(?x) AS ?min) (MAX(?x) AS ?max) { ${pairs} BIND(IF(?side, ?v, ?w) AS ?x) }`
    const right = 'FILTER(sameTerm(?min, ?v) && sameTerm(?max, ?w))'
    expect(await ask(graph, `SELECT (COUNT(*) AS ?n) { { ${ends} GROUP BY ?i ?j ?v ?w } ${right} }`)).toBe(
      String((order.length * (order.length - 1)) / 2),
    )
  })

  test('a sort that needed no repair gets it when other kinds of value arrive', async () => {
    const own = await testGraph()
    const query = 'SELECT ?v { ?s :v ?v } ORDER BY ?v'
    const queries: string[] = []
    await own.import(save('numbers.ttl', `${PROLOGUE} :a :v 10, 9 .`))
    expect(await ask(own, query, { onExplain: (explained) => queries.push(...explained.queries) })).toBe('9; 10')
    expect(queries.at(-1)).toContain('ORDER BY ASC(?v)')
    await own.import(save('text.ttl', `${PROLOGUE} :b :v "5x", "0" .`))
    expect(await ask(own, query)).toBe('9; 10; 0; 5x')
  })
})

test('a panic is reported with its cause, and the next query works', async () => {
  const values = Array.from({ length: 200 }, (_, i) => (i % 2 ? `"${(i * 37) % 101}x"` : (i * 53) % 199)).join(' ')
  const query = `SELECT ?v { VALUES ?v { ${values} } } ORDER BY (TRIPLE(:a, :p, TRIPLE(:a, :p, ?v)))`
  const { message } = await graph.query(PROLOGUE + query).catch((error) => error)
  expect(message).toMatch(/Oxigraph panicked: .*total order/)
  expect(message).not.toContain('4 GB')
  expect(await graph.rows('SELECT (1 AS ?x) {}')).toEqual([{ x: 1 }])
})
