// Corners that generated queries seldom reach.
import { expect, test } from 'vitest'
import { scratchFolder } from '../../support/cli.js'
import { differenceOf, expectAsLoaded, sampleGraphs } from '../../support/sql-path.js'

const graphs = sampleGraphs(scratchFolder()())
const countBy = (keys, pattern) => `SELECT ${keys} (COUNT(*) AS ?n) { ${pattern} } GROUP BY ${keys}`
const totals = (pattern, value = '?x') =>
  `SELECT (SUM(${value}) AS ?sum) (AVG(${value}) AS ?mean) (MIN(${value}) AS ?min) (MAX(${value}) AS ?max)
    (COUNT(DISTINCT ${value}) AS ?n) { ${pattern} }`
const TERMS = '?t sg:holders ?holders ; sg:staked ?staked .'

test.each(
  Object.entries({
    'a constant under OPTIONAL': countBy('?x', `${TERMS} OPTIONAL { ?t a sg:Triple BIND (1 AS ?x) }`),
    'a class under OPTIONAL': countBy('?x', `${TERMS} OPTIONAL { ?t a ?x FILTER (?x = sg:Triple) }`),
    'VALUES under OPTIONAL': countBy('?x', `${TERMS} OPTIONAL { VALUES (?holders ?x) { (1 "one") } }`),
    'an OPTIONAL with only a filter': countBy('?x', `${TERMS} OPTIONAL { BIND (1 AS ?x) FILTER (?holders > 1) }`),
    'an OPTIONAL that comes first': countBy('?x', 'OPTIONAL { ?t sg:nothing ?x }'),
    'a ratio that is unbound in two ways': countBy(
      '?x',
      `${TERMS} OPTIONAL { ?t sg:support ?s ; sg:holders ?h BIND (?h / ?h AS ?x) }`,
    ),
    'two OPTIONALs for one variable': countBy(
      '?x',
      `${TERMS} OPTIONAL { ?t schema:name ?x } OPTIONAL { ?t rdfs:label ?x }`,
    ),
    'a join on what may be unbound': countBy('?o', '?t sg:holders 2 OPTIONAL { ?t rdf:object ?o } ?o sg:kind ?kind'),
    'MINUS on what may be unbound': countBy('?o', `${TERMS} OPTIONAL { ?t rdf:object ?o } MINUS { ?o sg:holders 1 }`),
    'EXISTS on what may be unbound': countBy(
      '?o',
      `${TERMS} OPTIONAL { ?t rdf:object ?o } FILTER EXISTS { ?o sg:holders 1 }`,
    ),
    'EXISTS in EXISTS': countBy(
      '?a',
      '?p sg:account ?a FILTER NOT EXISTS { ?r sg:sender ?a ; sg:inVault ?v FILTER NOT EXISTS { ?q sg:vault ?v ; sg:account ?a } }',
    ),
    'EXISTS with an OPTIONAL': countBy(
      '?holders',
      `${TERMS} FILTER EXISTS { ?v sg:term ?t OPTIONAL { ?p sg:vault ?v } FILTER (!BOUND(?p)) }`,
    ),
    'EXISTS with VALUES': countBy('?holders', `${TERMS} FILTER EXISTS { ?t sg:kind ?k VALUES ?k { "account" } }`),
    'EXISTS in HAVING': `${countBy('?a', '?p sg:account ?a')} HAVING (EXISTS { ?t sg:identifies ?a })`,
    "a key with the name of a subquery's hidden variable": countBy(
      '?t ?label',
      '{ SELECT ?label { ?x rdf:predicate ?t . ?t rdfs:label ?label } } ?t sg:holders 3',
    ),
    'a subquery that counts nothing': countBy('?x', `${TERMS} { SELECT (COUNT(*) AS ?x) { ?a sg:nothing ?b } }`),
    'integers beside decimals': countBy('?x', '{ ?t sg:holders ?x } UNION { ?t sg:redeemed ?x }'),
    'decimals beside integers': totals('{ ?t sg:redeemed ?x } UNION { ?t sg:holders ?x }'),
    'an integer joined with a decimal': countBy('?x', '?d sg:redemptionCount ?x . ?e sg:redeemed ?x'),
    'digits as text beside a number': countBy(
      '?x',
      `{ ${TERMS} BIND (STR(?holders) AS ?x) } UNION { ?t sg:holders ?x }`,
    ),
    'many VALUES that are not canonical': countBy('?x', 'VALUES ?x { 01 +2 3 1.50 1.5 04 } ?t sg:holders ?x'),
    'a sum of distinct numbers of two types': `SELECT (SUM(DISTINCT COALESCE(?s, 0)) AS ?sum) { ${TERMS} OPTIONAL { ?t sg:support ?s } }`,
    'totals of no rows': totals('?p sg:shares ?x FILTER (?x < 0)'),
    'totals of negative amounts': totals('?p sg:shares ?s BIND (1.5 - ?s AS ?x)'),
    'totals of a constant': totals('?p sg:shares ?s', '-0.5'),
    'totals with an unbound row': totals(`${TERMS} OPTIONAL { ?t sg:support ?x }`),
    'totals of a variable that is never bound': totals(TERMS),
    'totals of text': totals('?t rdfs:label ?x'),
    'totals of truths': totals(TERMS, '?holders > 1'),
    'a list of times': 'SELECT (GROUP_CONCAT(?at; SEPARATOR = "~~") AS ?list) { ?e sg:at ?at }',
    'a mean of distinct values that all fail': `SELECT (AVG(DISTINCT ?holders / 0) AS ?mean) { ${TERMS} }`,
    'a constant key beside a part for Oxigraph': `SELECT ?class ?k (COUNT(COALESCE(?t, LANG(?t))) AS ?n)
      { ?t schema:name ?name ; a ?class ; schema:keywords ?tag } GROUP BY ?class (STR(1 + 2) AS ?k)`,
    'every predicate': countBy('?p', '?s ?p ?o'),
    'every class in every graph': countBy('?g ?class', 'GRAPH ?g { ?s a ?class }'),
    'distinct subjects and objects': 'SELECT (COUNT(DISTINCT ?s) AS ?a) (COUNT(DISTINCT ?o) AS ?b) { ?s ?p ?o }',
    'one variable twice': countBy('?a', '?e sg:sender ?a ; sg:receiver ?a'),
  }),
)('%s', async (_name, query) => {
  for (const view of [{}, { asOf: 150, supported: true }]) await expectAsLoaded(graphs, query, view)
})

test.each([
  ['VALUES after the groups', `${countBy('?holders', TERMS)} VALUES ?holders { 1 2 }`],
  ['an OPTIONAL inside GRAPH ?g', countBy('?g ?k', 'GRAPH ?g { ?t sg:holders ?h OPTIONAL { ?t sg:kind ?k } }')],
])('%s is answered where there is room for its quads', async (_name, query) => {
  const { whole } = graphs
  expect(differenceOf(await whole.query(query), await whole.query(query, { load: 'all' }))).toBeUndefined()
})
