import { expect, test } from 'vitest'
import { scratchFolder } from '../../support/cli.js'
import { differenceOf, explained, sampleGraphs } from '../../support/sql-path.js'

const graphs = sampleGraphs(scratchFolder()())

async function expectAsWritten(query) {
  const { result, explanation } = await explained(graphs.whole, query)
  expect(result.bindings).not.toEqual([])
  expect(differenceOf(result, await graphs.whole.query(query, { load: 'all' }), true)).toBeUndefined()
  return explanation
}

test.each([
  ['?t sg:staked ?s OPTIONAL { ?t sg:support ?k }', 'DESC(?k) ?t', 'The store ranked ?k'],
  // Nothing in the sample has a price, so the next key decides.
  ['?t sg:totalAssets ?s OPTIONAL { ?t schema:price ?k }', 'DESC(?k) DESC(?s) ?t', 'The store ranked ?s'],
])('the store ranks { %s } by %s', async (pattern, order, note) => {
  const { notes } = await expectAsWritten(`SELECT * { ${pattern} } ORDER BY ${order} LIMIT 3`)
  expect(notes.join()).toContain(note)
})

test.each([
  ['?t sg:staked ?s OPTIONAL { ?t sg:support ?k }', '?k ?t'],
  ['?t sg:kind ?s OPTIONAL { ?t sg:support ?k }', 'DESC(?k) ?t'],
  ['?t sg:staked ?s OPTIONAL { ?t sg:opposition ?k } OPTIONAL { ?t sg:staked ?k }', 'DESC(?k) ?t'],
  ['?t sg:staked ?s OPTIONAL { ?t sg:inexact ?k } OPTIONAL { ?t sg:holders ?k }', 'DESC(?k) ?s ?t'],
  ['?t sg:staked ?s OPTIONAL { ?t sg:support ?k } FILTER (!BOUND(?k))', 'DESC(?k) ?t'],
])('rows without the key keep their place in { %s } by %s', async (pattern, order) => {
  await expectAsWritten(`SELECT * { ${pattern} } ORDER BY ${order} LIMIT 3`)
})

test('a BIND of constants narrows what is read, also from the branches of a UNION', async () => {
  const { patterns } = await expectAsWritten(`SELECT ?t {
    { BIND (IRI(CONCAT("https://go.dev", "/")) AS ?url) } UNION { BIND (IRI("https://ocaml.org/") AS ?url) }
    ?t schema:url ?url } ORDER BY ?t`)
  // Go, Golang and OCaml.
  expect(patterns.map(({ quads }) => quads)).toEqual([3])
})

test('a BIND of constants that fails leaves its variable unbound', async () => {
  await expectAsWritten('SELECT * { { BIND (IRI("no IRI") AS ?url) } ?t schema:url ?url } ORDER BY ?t')
})
