import { expect, test } from 'vitest'
import { scratchFolder } from '../../support/cli.js'
import { expectAsLoaded, sampleGraphs } from '../../support/sql-path.js'

const graphs = sampleGraphs(scratchFolder()())
const TRADES = `?e sg:fee ?fee ; sg:at ?at ; sg:atBlock ?block ; sg:sender ?who ; sg:receiver ?to ; sg:inTransaction ?tx ;
  sg:inVault/sg:term ?term . ?term rdfs:label ?label OPTIONAL { ?e sg:assetsIn ?in } BIND (?fee - 0.1 AS ?signed)`
const MIDDLE = '"2025-01-17T22:37:55Z"^^xsd:dateTime'

test.each([
  ...['=', '!=', '<', '<=', '>', '>='].flatMap((operator) =>
    [
      ['?block', '93'],
      ['?signed', '-0.1'],
      ['?in', '?fee'],
      ['?in', '2'],
      ['?in', '1.5e0'],
      ['?fee', '"NaN"^^xsd:double'],
      ['?label', '"Rust"'],
      ['?tx', '"0x8"'],
      ['?at', MIDDLE],
      ['?at', '"2025-01-18T00:37:55.5+02:00"^^xsd:dateTime'],
      ['?at', '"2025-01-17T22:37:55"^^xsd:dateTime'],
      ['xsd:date(?at)', '"2025-01-17"^^xsd:date'],
    ].map((sides) => sides.join(` ${operator} `)),
  ),
  ...['?who = ?to', '?who != ?term', '?who = "x"', '(?in > 1) = (?block > 93)', 'sameTerm(?in, ?fee)'],
  ...['sameTerm(?block, 93.0)', '?block IN (93, 23.0)', '?in NOT IN (1, 2)', 'BOUND(?in)', 'isIRI(?who)', 'isURI(?in)'],
  ...['?in > 1 || ?block > 93', '?in > 1 && ?block > 93', '!?in', '!?label', 'IF(?in > 1, ?block, ?fee)'],
  ...[
    'COALESCE(?in, 0)',
    'COALESCE(?in, ?who)',
    '?signed + ?fee',
    '?block - 100',
    '?signed * ?fee',
    '?signed / ?fee',
    '?block / 7',
    '-?block',
    '+?signed',
    '-xsd:double(?signed)',
    // A product under a sign is tried again in doubles with the whole calculation.
    '-(?signed * 3) * ?fee',
    '-(?block * 4000000000000000) - 9223372036854775000',
  ],
  ...['-', 'ABS', 'FLOOR', 'CEIL', 'ROUND', 'xsd:double'].map((name) => `${name}(?signed + ?signed + ?signed)`),
  ...['YEAR', 'MONTH', 'DAY', 'HOURS', 'xsd:date'].map((name) => `${name}(?at)`),
  ...['?e', '?who', '?term', '?in', '?block', '?at', '?tx', '?in > 1', '?signed / ?fee'].map(
    (value) => `STR(${value})`,
  ),
  ...['SUBSTR(STR(?at), 1, 7)', 'SUBSTR(STR(?in), 3)', 'CONCAT(?label, " ", STR(?in))', 'CONTAINS(?label, "tag")'],
  ...['CONTAINS(?label, "")', 'STRSTARTS(?label, "R")', 'STRSTARTS(SUBSTR(STR(?in), 99), "")', 'LCASE(?label)'],
  ...['UCASE(?label)', 'UCASE(CONCAT(?label, "ßé"))', 'LCASE(CONCAT(?label, "İΣ"))'],
  ...['STRLEN(?label)', 'STRLEN(STR(?in))', 'STRLEN(CONCAT("é😀\\u0000", ?label))', 'STRLEN(SUBSTR(STR(?in), 99))'],
  ...['STRAFTER(?label, " ")', 'STRAFTER(?label, "")', 'STRAFTER(?label, ?label)', 'STRAFTER(STR(?in), ".")'],
  ...['STRAFTER(CONCAT("é😀\\u0000", ?label), "é")', 'STRAFTER(SUBSTR(STR(?in), 99), "")'],
])('SQLite alone computes %s as Oxigraph does', async (expression) => {
  const query = `SELECT ?x (COUNT(*) AS ?n) { ${TRADES} BIND (${expression} AS ?x) } GROUP BY ?x`
  const { result, explanation } = await expectAsLoaded(graphs, query)
  expect(result.bindings).not.toEqual([])
  expect(explanation.queries).toEqual([])
})
