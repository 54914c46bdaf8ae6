import { Store } from 'oxigraph'
import { describe, expect, test } from 'vitest'
import { testGraph } from '../support/graphs.js'
import { scratchFiles } from '../support/scratch-files.js'

const save = scratchFiles()
const PREFIX = 'PREFIX : <http://ex/> '
const put = (graph, data) => graph.import(save('data.trig', PREFIX + data))
const range = (length) => Array.from({ length }, (_, i) => i)
// 20 things with 50 tags each.
const TAGGED = range(20)
  .map((i) => `:x${i} a :C ; :tag ${range(50).join(', ')} .`)
  .join('\n')

async function graphOf(data) {
  const graph = await testGraph()
  await put(graph, data)
  return graph
}

describe.each(['demand', 'all'] as const)('with load %s', (load) => {
  const ask = async (graph, query, options = {}) =>
    (await graph.rows(PREFIX + query, { load, ...options }))
      .map((row) => Object.values(row).join(' ').replaceAll('http://ex/', ''))
      .sort()

  test('follow-reach finds the follows of a later sync', async () => {
    const graph = await testGraph()
    const options = { load, params: { account: '0x728297192911c7bb876f51e915236d89291eb619' } }
    await graph.sync({ network: 'sample', toBlock: 16 })
    expect(await graph.rows('follow-reach', options)).toEqual([])
    await graph.sync({ network: 'sample' })
    expect((await graph.rows('follow-reach', options)).map((row) => Object.values(row)[0])).toEqual([
      '0x528953C1D3B9e5286426C0C3dF12c51D72bdBC9e',
      '0x567C7EcCC5717f2F03ae870c6e992f2Af315BC09',
    ])
  })

  test.each([
    ['a class', '?x a ?k . ?k :broader :T', ':A :broader :T . :a a :A . :b a :B .', ':B :broader :T .'],
    ['a predicate', '?x ?p 1 . ?p :broader :T', ':A :broader :T . :a :A 1 . :b :B 1 .', ':B :broader :T .'],
    ['a path', ':s (:p|:q)+ ?x', ':s :p :a .', ':a :q :b .'],
    ['the rest of a path', ':s (:p/:q)|:r ?x', ':s :r :a . :m :q :b .', ':s :p :m .'],
  ])('%s that the data narrowed is widened by an import', async (_, pattern, before, added) => {
    const graph = await graphOf(before)
    expect(await ask(graph, `SELECT ?x { ${pattern} }`)).toEqual(['a'])
    await put(graph, `${before} ${added}`)
    expect(await ask(graph, `SELECT ?x { ${pattern} }`)).toEqual(['a', 'b'])
    await put(graph, before)
    expect(await ask(graph, `SELECT ?x { ${pattern} }`)).toEqual(['a'])
  })

  test('a random value is drawn once for each row of its own group', async () => {
    const graph = await graphOf(TAGGED)
    for (const call of ['BNODE()', 'UUID()', 'STRUUID()', 'RAND()']) {
      const card = `?x a :C BIND(${call} AS ?card)`
      for (const pattern of [
        `${card} ?x :tag ?k`,
        `VALUES ?k { 1 2 3 } ?x :tag ?k { ${card} }`,
        `?x :tag ?k OPTIONAL { ${card} }`,
        `?x a :C OPTIONAL { ${card} } ?x :tag ?k`,
      ])
        expect(await ask(graph, `SELECT (COUNT(DISTINCT ?card) AS ?n) { ${pattern} }`), pattern).toEqual(['20'])
    }
    await graph.sync({ network: 'sample' })
    const languages = '?x a schema:ComputerLanguage BIND(BNODE() AS ?card) ?x schema:keywords ?k'
    expect(await ask(graph, `SELECT (COUNT(DISTINCT ?card) AS ?n) { ${languages} }`)).toEqual(['14'])
  })

  // Each of these fails by chance less than once in 10^13 runs.
  test('a random filter tests each row of its own group once', async () => {
    const graph = await graphOf(TAGGED)
    const sizes = async (pattern) =>
      (await ask(graph, `SELECT ?x (COUNT(*) AS ?n) { ${pattern} } GROUP BY ?x`)).map((row) => row.split(' ')[1])
    const rows = await sizes('?x a :C . ?x :tag ?k FILTER(RAND() < 0.5)')
    expect(rows).toHaveLength(20)
    expect(rows).not.toContain('50')
    const things = await sizes('VALUES ?k { 1 2 3 } ?x :tag ?k { ?x a :C FILTER(RAND() < 0.8) }')
    expect(new Set(things)).toEqual(new Set(['3']))
    expect(await ask(graph, 'SELECT DISTINCT (STRUUID() AS ?id) { ?x a :C }')).toHaveLength(20)
  })

  test('a constant BIND inside GRAPH keeps the name of the graph', async () => {
    const graph = await graphOf(':g1 { :a :p 1 } :g2 { :b :p 2 }')
    const graphs = (test) => ask(graph, `SELECT ?g { GRAPH ?g { BIND(:a AS ?s) ${test} } }`)
    expect(await graphs('FILTER EXISTS { ?s :p ?o }')).toEqual(['g1'])
    expect(await graphs('FILTER NOT EXISTS { ?s :p ?o }')).toEqual(['g2'])
    expect(await graphs('OPTIONAL { ?s :p ?o }')).toEqual(['g1', 'g2'])
  })

  test('blank nodes with different labels stay apart', async () => {
    const graph = await graphOf(':a :n "Ann" ; :v 10 . :b :n "Bob" .')
    for (const [one, other] of [
      ['人', '物'],
      ['a-b', 'a.b'],
    ])
      expect(await ask(graph, `SELECT ?n { _:${one} :n ?n . _:${other} :v 10 }`)).toEqual(['Ann', 'Bob'])
  })

  test('a query that reads a number beyond the engine is warned each time, and no other is', async () => {
    const small = ':b :mass 6.0 ; :name "b" .'
    const graph = await graphOf(`:a :mass 880000000000000000000000.0 . :c :count 9875000000000000000 . ${small}`)
    const warnings = async (query) => {
      const given = []
      await ask(graph, query, { onWarning: (warning) => given.push(warning) })
      return given.join('\n')
    }
    const heavy = 'SELECT ?s { ?s :mass ?m FILTER(?m > 1) }'
    expect(await warnings(heavy)).toMatch(/mass> has a number that is too large.*880000000000000000000000/)
    expect(await warnings(heavy)).toMatch(/too large/)
    expect(await warnings('SELECT (SUM(?n) AS ?sum) { ?s :count ?n }')).toMatch(/9875000000000000000/)
    expect(await warnings('SELECT * { :b :mass ?m }')).toBe('')
    expect(await warnings('SELECT * { ?s :name ?name }')).toBe('')
    expect(await ask(graph, 'SELECT ?s { ?s :mass ?m FILTER(xsd:double(STR(?m)) > 1) }')).toEqual(['a', 'b'])
    await put(graph, small)
    expect(await warnings(heavy)).toBe('')
  })
})

test('a plan over whole predicates outlives a change', async () => {
  const graph = await graphOf(TAGGED)
  const query = `${PREFIX} SELECT ?x { { ?x a :C } UNION { ?x :tag ?k } }`
  await graph.rows(query)
  await graph.import(save('more.ttl', `${PREFIX} :y a :C ; :tag 1 .`))
  const planned = []
  expect(await graph.rows(query, { onExplain: ({ patterns }) => planned.push(...patterns) })).toHaveLength(1022)
  expect(planned).toEqual([])
})

test('plain Oxigraph still draws a random value for each row outside its group', () => {
  const store = new Store()
  store.load(PREFIX + TAGGED, { format: 'text/turtle' })
  const rows = store.query(`${PREFIX} SELECT DISTINCT ?card { ?x :tag ?k OPTIONAL { ?x a :C BIND(UUID() AS ?card) } }`)
  expect(rows).toHaveLength(1000)
})
