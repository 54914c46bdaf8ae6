import { Parser, Writer } from 'n3'
import { Store } from 'oxigraph'
import { afterAll, expect, test } from 'vitest'
import { openGraph } from '../../src/index.js'
import { scratchFiles } from '../support/scratch-files.js'
import { datasetOf, evaluationTests } from '../support/w3c-manifest.js'
import { expectedAnswer, fromJson, fromTriples, sameAnswer } from '../support/w3c-results.js'

/** The tests that we fail, as name: reason. */
const EXCEPTIONS = {
  'csv-tsv-res/tsv03': 'Oxigraph stores an xsd:negativeInteger as an xsd:integer',
}

/** The tests that plain Oxigraph fails. Listed, so that a fault in reading a test cannot excuse it unseen. */
const OXIGRAPH_FAILS = [
  'aggregates/agg-empty-group-count-graph',
  'aggregates/agg-groupconcat-04',
  'aggregates/agg-groupconcat-06',
  'bindings/graph',
  'csv-tsv-res/tsv03',
  'functions/bnode01',
  'negation/graph-minus',
  'property-path/zero_or_more_set_end',
  'property-path/zero_or_more_set_start',
  'property-path/zero_or_one_set_end',
  'property-path/zero_or_one_set_start',
]

const DEFAULT_GRAPH = 'urn:stakegraph:import:dataset.nq'

const tests = evaluationTests()
const save = scratchFiles()
const graph = await openGraph()
afterAll(() => graph.close())

const withoutComments = (query) => query.replace(/(^|\s)#.*/g, '$1')
const givesGraph = (query) => /\b(CONSTRUCT|DESCRIBE)\b/i.test(withoutComments(query))
const read = (query, text) => (givesGraph(query) ? fromTriples(new Parser().parse(text)) : fromJson(text))

/** Our default graph is the union of all graphs, so a test that tells graphs apart has its dataset spelled out. */
function withDataset({ query, graphs }) {
  const code = withoutComments(query)
  if (/\bFROM\b/i.test(code) || (graphs.length === 0 && !/\bGRAPH\b/i.test(code))) return query
  const clauses = [`FROM <${DEFAULT_GRAPH}>`, ...graphs.map((name) => `FROM NAMED <${name}>`)]
  return code.replace(/(\bWHERE\s*)?\{/i, (start) => `${clauses.join(' ')} ${start}`)
}

function onOxigraph({ query }, nquads) {
  const store = new Store()
  store.load(nquads, { format: 'application/n-quads' })
  return store.query(query, { results_format: givesGraph(query) ? 'application/n-triples' : 'json' })
}

const onStakegraph = (load) => async (entry, nquads) => {
  // Importing the same file again replaces the previous test's data.
  await graph.import(save('dataset.nq', nquads))
  return graph.query(withDataset(entry), { load, format: givesGraph(entry.query) ? 'ntriples' : 'json' })
}

async function judge(engine, entry) {
  const nquads = new Writer({ format: 'N-Quads' }).quadsToString(datasetOf(entry))
  const expected = expectedAnswer(entry.result)
  const order = /ORDER\s+BY[^}]*$/i.exec(entry.query)?.[0] ?? ''
  const sortedBy = [...order.matchAll(/\?(\w+)/g)].map(([, name]) => name)
  let actual: unknown
  try {
    actual = read(entry.query, await engine(entry, nquads))
  } catch (error) {
    actual = String(error)
  }
  const detail = `${entry.query}\nexpected ${JSON.stringify(expected)}\nactual   ${JSON.stringify(actual)}\n`
  return { passed: sameAnswer(actual, expected, sortedBy), detail }
}

test('the suite is whole, and has every test that the lists name', () => {
  const names = tests.map(({ name }) => name)
  expect(new Set(names).size).toBe(232)
  expect(names).toEqual(expect.arrayContaining([...Object.keys(EXCEPTIONS), ...OXIGRAPH_FAILS]))
})

for (const entry of tests) {
  test(entry.name, async () => {
    const plain = await judge(onOxigraph, entry)
    expect(plain.passed, `plain Oxigraph on ${plain.detail}`).toBe(!OXIGRAPH_FAILS.includes(entry.name))
    for (const load of ['demand', 'all']) {
      const ours = await judge(onStakegraph(load), entry)
      expect(ours.passed, `load: ${load} on ${ours.detail}`).toBe(!(entry.name in EXCEPTIONS))
    }
  })
}
