import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { type Graph, openGraph } from '../../src/index.js'
import { scratchFiles } from '../support/scratch-files.js'

const CHECKSUMMED = 'ethereum:0x528953C1D3B9e5286426C0C3dF12c51D72bdBC9e'
const LOWER = CHECKSUMMED.toLowerCase()
const PREFIX = 'PREFIX : <http://ex/> '
const named = (value) => ({ termType: 'NamedNode', value })

const save = scratchFiles()
let graph: Graph
beforeAll(async () => {
  graph = await openGraph()
  const data = `:a :n "Ann" ; :v 1 ; :tag :t1, :t2 ; :k :b ; :account <${LOWER}> . :c :tag :t1 ; :account <${CHECKSUMMED}> .`
  await graph.import(save('data.ttl', PREFIX + data))
})
afterAll(() => graph.close())

describe.each(['demand', 'all'])('load: %s', (load) => {
  const rows = (text, options = {}) => graph.rows(PREFIX + text, { load, ...options })
  const columns = async (text, options = {}) => (await graph.query(PREFIX + text, { load, ...options })).variables

  test('relative IRIs lose their dot segments', async () => {
    expect(await rows('BASE <http://ex/d/> SELECT ?n { <../a> <../n> ?n }')).toEqual([{ n: 'Ann' }])
    expect(await rows('BASE <http://other/d?q/r> SELECT ?n { <//ex/./a> <//ex/n> ?n }')).toEqual([{ n: 'Ann' }])
  })

  test('* has the columns that the query names', async () => {
    const params = { k: 1 }
    const counted = '{ SELECT $k (COUNT(*) AS ?n) { ?s :v $k } GROUP BY $k }'
    expect(await columns(`SELECT * { ${counted} }`, { params })).toEqual(['k', 'n'])
    expect(await rows(`SELECT * { { SELECT $k ?n { ${counted} } } { SELECT * { ${counted} } } }`, { params })).toEqual([
      { k: 1, n: 1 },
    ])
    expect(await columns('SELECT * { ?s :v ?v VALUES ?x {} }')).toEqual(['s', 'v', 'x'])
    expect(await columns('SELECT * { ?s :v ?v } VALUES (?y ?x) {}')).toEqual(['s', 'v', 'y', 'x'])
  })

  test('a query beyond SPARQL 1.1 keeps its repairs, parameters and limit', async () => {
    expect(await rows('VERSION "1.2"\nSELECT (10 - 2 - 3 AS ?x) {}')).toEqual([{ x: 5 }])
    expect(await rows('SELECT ?x { BIND(OBJECT(<<( :a :p $n )>>) * 1.5 AS ?x) }', { params: { n: 0 } })).toEqual([
      { x: 0 },
    ])
    expect(await rows('VERSION "1.2" SELECT ?t { ?s :tag ?t } ORDER BY ?t', { limit: 1 })).toEqual([
      { t: 'http://ex/t1' },
    ])
  })

  test('a parameter is replaced inside a triple term', async () => {
    const query = `${PREFIX}CONSTRUCT { :r :says <<( ?s $p ?o )>> } { ?s :v ?o }`
    const { quads } = await graph.query(query, { load, params: { p: named('urn:x:p') } })
    expect(quads.map(({ object }) => object.predicate.value)).toEqual(['urn:x:p'])
    await expect(graph.query(query, { load, params: { p: 1 } })).rejects.toThrow('must be an IRI')
  })

  test.each(['[ <urn:x> ?x ] .', '[ <urn:x> ?x ]'])('%s is a whole template', async (template) => {
    const { quads } = await graph.query(`CONSTRUCT { ${template} } WHERE { BIND (10 - 2 - 3 AS ?x) }`, { load })
    expect(quads.map(({ object }) => object.value)).toEqual(['5'])
  })

  test.each([
    ['$x :tag ?t MINUS { $x :k :b }', 0, 1],
    ['?s :tag ?t MINUS { $x :k :b }', 0, 3],
    ['$x :tag ?t MINUS { { $x :k :b } UNION { ?other :tag :t1 } }', 0, 1],
    ['$x :tag ?t MINUS { SELECT $x { $x :k :b } }', 0, 1],
    ['$x :tag ?t MINUS { $x :k [] OPTIONAL { $x :none ?t } }', 0, 1],
    ['$x :tag ?t MINUS { $x :tag ?t ; :k :b }', 0, 1],
    ['$x :tag ?t FILTER EXISTS { $x :tag ?u MINUS { $x :none :b } }', 2, 1],
  ])('a parameter gives the rows of VALUES in %s', async (where, ...counts) => {
    for (const [i, name] of ['a', 'c'].entries()) {
      const given = await rows(`SELECT ?t { ${where} } ORDER BY ?t`, { params: { x: named(`http://ex/${name}`) } })
      expect(given).toHaveLength(counts[i])
      expect(given).toEqual(await rows(`SELECT ?t { VALUES ?x { :${name} } ${where} } ORDER BY ?t`))
    }
  })

  test.each([CHECKSUMMED, LOWER, LOWER.toUpperCase()])('%s is the address in any letter case', async (address) => {
    const both = [{ s: 'http://ex/a' }, { s: 'http://ex/c' }]
    const select = (where, params = {}) => rows(`SELECT ?s { ${where} } ORDER BY ?s`, { params })
    expect(await select(`?s :account <${address}>`)).toEqual(both)
    expect(await select(`VALUES ?a { <${address}> } ?s :account ?a`)).toEqual(both)
    expect(await select(`?s :account ?a FILTER(?a IN (<${address}>))`)).toEqual(both)
    expect(await select('?s :account $a', { a: named(address) })).toEqual(both)
  })
})
