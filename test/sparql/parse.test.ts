import { Store } from 'oxigraph'
import { describe, expect, test } from 'vitest'
import { shippedQueries } from '../../src/queries/shipped.js'
import { mapNode, variablesIn } from '../../src/sparql/ast.js'
import { checkLimits, parseQuery } from '../../src/sparql/parse.js'
import { printQuery } from '../../src/sparql/print.js'
import { readPlainQuery } from '../../src/sparql/read/sparqljs.js'
import { readQuery } from '../../src/sparql/read/traqula.js'

const PREFIX = 'PREFIX : <urn:x:> '

describe('what Oxigraph reads gives the same answer when it is parsed and printed', () => {
  const store = new Store()
  store.load(
    `${PREFIX} :a :p :b ~ :r {| :s 5 ~ :r2 {| :by :c |} |} ; :n "hi"@en--ltr , "a )>> ?b" {| :s 1 |} ; :v 1 , 4 , .5 .
     :b :p :c {| :s 7 |} ; :l (1 2) . :a:b :p :d . :t :is <<( :a :p <<( :b :p 1 )>> )>> .`,
    { format: 'text/turtle' },
  )
  const answer = (text) => {
    const result = store.query(text)
    const shown = (row) => (row instanceof Map ? [...row].map(([name, term]) => `${name}=${term}`).sort() : row)
    return Array.isArray(result) ? result.map((row) => `${shown(row)}`.replace(/_:\w+/g, '_:')).sort() : result
  }

  test.each([
    'VERSION "1.2" SELECT * { ?s :p ?o {| :s ?n |} }',
    'SELECT * { ?s :p ?o ~ ?r {| :s ?n {| :by ?who |} |} }',
    'SELECT * { ?s :p ?o ~ ?r ~ {| :s ?n |} {| :s ?m |} }',
    'SELECT * { ?s :p [ :p ?c ] {| :s ?n |} }',
    'SELECT * { ?s :n "a )>> ?b" {| :s ?n |} }',
    'SELECT * { << ?s :p ?o >> :s ?n }',
    'SELECT * { << ?s :p [] ~ ?r >> }',
    'SELECT * { << << ?s :p ?o >> :s ?n >> :by ?who }',
    'SELECT * { ?t :is <<( ?s ?p <<( _:b :p ?o )>> )>> }',
    'SELECT * { VALUES ?x { <<( :a :p <<( :b :p 1 )>> )>> } ?t :is ?x }',
    'SELECT * { ?s :p ?o BIND(<<( ?s a ?o )>> AS ?t) FILTER(isTRIPLE(?t) && SUBJECT(?t) = :a && !!BOUND(?t)) }',
    'SELECT (LANGDIR(?n) AS ?d) (hasLANG(?n) AS ?l) (hasLANGDIR(?n) AS ?h) { ?s :n ?n, "hi"@en--ltr }',
    'SELECT (STRLANGDIR("a", "ar", "rtl") AS ?x) (PREDICATE(TRIPLE(:a, :p, 1)) AS ?p) {}',
    'PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> SELECT (adjust("2025-01-01T00:00:00Z"^^xsd:dateTime, "PT2H"^^xsd:dayTimeDuration) AS ?t) {}',
    'SELECT * { ?s :p ?o lateral { SELECT ?s ?v { ?s :v ?v } ORDER BY DESC(?v) LIMIT 1 } }',
    'CONSTRUCT { ?o :q ?s {| :s ?n |} } { << ?s :p ?o >> :s ?n }',
    'CONSTRUCT WHERE { ?t :is <<( ?s ?p ?o )>> }',
    'CONSTRUCT { [ :q ?v ] . (?v) } { :a :v ?v }',
    'SELECT * { ?s :v ?v FILTER(?v<3&&?v>0.7) FILTER(?v<=3&&?v>=1) }',
    'VERSION "1.2" SELECT * { :a:b :p ?o . ?s :v .5 ; :p/:l (1 ?two) }',
    'VERSION "1.2" SELECT * { ?s :v ?v FILTER NOT\n EXISTS { ?s :none [] } FILTER(?v NOT\tIN (1)) }',
    'SELECT * { <urn:x:\\u0061> :p ?o }',
    'SELECT * { ?o ^:p ?s {| :s ?n |} }',
    'SELECT * { BIND(<<( 1 :p 2 )>> AS ?none) }',
    'VERSION "1.2" SELECT (SUM(IF(EXISTS { SELECT (COUNT(*) AS ?c) {} }, 1, 0)) AS ?n) {}',
    'SELECT * { _:e_x :p :b . _:x :p :c }',
  ])('%s', (query) => {
    const expected = answer(PREFIX + query)
    expect(expected).not.toEqual([])
    expect(answer(printQuery(parseQuery(PREFIX + query)))).toEqual(expected)
  })
})

test.each([
  ...shippedQueries().map(({ name, text }) => [name, text]),
  ...[
    'select reduced * from :g from named :h { ?s A ?o ; ^:p/(:q|!(a|^:r))+ -1.5, TRUE, "x"@EN } offset 2 limit 1',
    'SELECT ?k (GROUP_CONCAT(DISTINCT ?o; SEPARATOR="|") AS ?c) { ?s :a\\.b ?o } GROUP BY (?s AS ?k) HAVING (COUNT(*) > 1)',
    'ASK { {} UNION { SELECT * {} VALUES ?x { 1 } } MINUS { GRAPH ?g { {} } } VALUES (?a $b) { (UNDEF <urn:a>) } }',
    'ASK { FILTER(?a -1 * 2 - -?b IN (1, :f(2)) || sameTerm(?a, ?b) || ?a NOT IN () || EXISTS { ?s ?p ?o }) }',
    'DESCRIBE\u00a0:a ?s { ?s :p """a""b\n""", \'\\uD83D\\uDE00\\\\uD83D\' }',
  ].map((query) => [query, PREFIX + query]),
])('both parsers give one tree for %s', (_, text) => {
  const print = (query) => {
    const labels = new Map()
    const printed = printQuery(query).replace(
      /_:\w+/g,
      (label) => labels.get(label) ?? labels.set(label, `_:${labels.size}`).get(label),
    )
    return [query.dataset, printed]
  }
  expect(print(readQuery(text))).toEqual(print(readPlainQuery(text)))
})

// RFC 3986, section 5.4.
test.each(
  `g:h g:h|g http://a/b/c/g|./g http://a/b/c/g|g/ http://a/b/c/g/|/g http://a/g|//g http://g|?y http://a/b/c/d;p?y
  #s http://a/b/c/d;p?q#s|;x http://a/b/c/;x|. http://a/b/c/|.. http://a/b/|../g http://a/b/g|../.. http://a/
  ../../../g http://a/g|/./g http://a/g|/../g http://a/g|.g http://a/b/c/.g|g.. http://a/b/c/g..|./../g http://a/b/g
  ./g/. http://a/b/c/g/|g;x=1/../y http://a/b/c/y|g?y/../x http://a/b/c/g?y/../x|g#s/../x http://a/b/c/g#s/../x`
    .split(/\||\n */)
    .map((pair) => pair.split(' ')),
)('<%s> resolves to <%s>', (reference, resolved) => {
  expect(parseQuery(`BASE <http://a/b/c/d;p?q> DESCRIBE <${reference}>`).targets).toEqual([`<${resolved}>`])
})

test('a BASE or PREFIX line is resolved against the base before it', () => {
  const query = parseQuery('BASE <http://a/b/c> PREFIX p: <../x#> BASE <d/> DESCRIBE p:y <> <e>')
  expect(query.targets).toEqual(['<http://a/x#y>', '<http://a/b/d/>', '<http://a/b/d/e>'])
})

test.each([
  ['SELECT * { ?s ?p ?o {| ?q |} }', 1, 27, /unexpected \|}/],
  ['VERSION "1.2"\nSELECT * { << ?s ?p ?o >> ?q ?r FILTR(?o) }', 2, 33, /unexpected FILTR/],
  ['SELECT * { ?s ?p ?o } ORDER ?s', 1, 29, /unexpected \?s; expected 'BY'/],
  ['SELECT * { ?s ?p ?o } LIMITS 1', 1, 23, /unexpected LIMITS/],
  ['SELECT * { ?s ?p ?o <urn:x> }', 1, 21, /unexpected <urn:x>/],
  ['SELECT * { ?s ?p "open }', 1, 18, /unexpected "open/],
  ['SELECT * { ?s <name> ?o }', 1, 15, /<name> is a relative IRI/],
  ['SELECT * { ?s ?p "x"@en--up }', 1, 21, /direction/],
  ['SELECT * { VALUES (?a ?b) { (1) } }', 1, 31, /does not match/],
  ['SELECT * { ?s ?p ?o\n  BIND(1 AS ?o) }', 2, 13, /\?o is already bound/],
  ['SELECT * { ?s a+ ?o {| ?q ?r |} }', 1, 30, /path cannot be annotated/],
  ['SELECT ?s (1 AS ?s) {}', 1, 17, /same name/],
])('places the syntax error in %j', (query, line, column, message) => {
  expect(() => parseQuery(query)).toThrow(
    expect.objectContaining({ code: 'syntax', line, column, message: expect.stringMatching(message) }),
  )
})

test('a query near the limit of length parses', () => {
  const rows = Array.from({ length: 30_000 }, (_, i) => `<urn:x:${i}>`).join(' ')
  const { where } = parseQuery(`VERSION "1.2" ASK { VALUES ?x { ${rows} } ?x ?p """${'a'.repeat(3_400_000)}""" }`)
  expect([where[0].rows.length, where[1].o.length]).toEqual([30_000, 3_400_002])
})

test('reified triples count as nesting', () => {
  expect(() => checkLimits(`ASK { ${'<< '.repeat(100)} }`)).toThrow('more than 64 deep')
})

test('the parts of a triple term are told from the text of its strings', () => {
  const term = '<<( ?s <urn:p> <<( _:b ?p "a \\" ?no )>>"@en )>> )>>'
  expect(variablesIn(term)).toEqual(['?s', '_:b', '?p'])
  expect(mapNode(term, (leaf) => leaf[0])).toBe('<<( ? < <<( _ ? " )>> )>>')
})
