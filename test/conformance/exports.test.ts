import { execFileSync } from 'node:child_process'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { openGraph } from '../../src/index.js'
import { scratchFolder } from '../support/cli.js'
import { testGraph } from '../support/graphs.js'
import * as rdf from '../support/rdf-checks.js'
import { GENERATIONS, recording } from '../support/recordings.js'

const folder = scratchFolder()
const SOURCES = [['sample', { network: 'sample' }], ...GENERATIONS.map((name) => [name, recording(name).options])]

function readWithRapper(input, format) {
  const args = ['--quiet', '--input', format, '--output', 'nquads', '-', 'urn:base:']
  return rdf.parseRdf(execFileSync('rapper', args, { input, encoding: 'utf8', maxBuffer: 2 ** 29 }), 'nquads')
}

describe.each(SOURCES)('the export of %s', (_name, options) => {
  const source = {}

  beforeAll(async () => {
    const graph = await openGraph()
    source.graph = graph
    await graph.sync({ ...options, ipfs: false })
    source.quads = await rdf.parseRdf(await rdf.exported(graph, 'nquads', { derived: true }), 'nquads')
    const [values] = await graph.rows(`SELECT ?account ?term ?list ?predicate {
      ?position sg:account ?account ; sg:vault/sg:term ?triple .
      ?triple rdf:subject/sg:termId ?term ; rdf:predicate/sg:termId ?predicate ; rdf:object/sg:termId ?list
    } ORDER BY ?position LIMIT 1`)
    source.values = { ...values, text: 'e' }
    source.answers = await rdf.shippedAnswers(graph, source.values)
  })
  afterAll(() => source.graph.close())

  test('uses only terms of the ontology', () => {
    expect(rdf.undefinedTerms(rdf.vocabularyIn(source.quads))).toEqual([])
  })

  test('passes the shapes', async () => {
    expect((await rdf.violations(source.quads)).slice(0, 10)).toEqual([])
  })

  test.each(Object.entries(rdf.EXTENSIONS))(
    'as %s, reads alike everywhere and answers alike',
    async (format, extension) => {
      const content = await rdf.exported(source.graph, format, { derived: true })
      const expected = rdf.statements(source.quads, format)
      // Neither parser reads JSON-LD, so they check what jsonld.js makes of that format.
      const readable = format === 'jsonld' ? [await rdf.jsonLdAsNQuads(content), 'nquads'] : [content, format]
      expect(rdf.statements(await rdf.parseRdf(...readable), format)).toEqual(expected)
      // rapper cuts a literal at a NUL character, so its reading is compared by count.
      expect(rdf.statements(await readWithRapper(...readable), format).length).toBe(expected.length)

      const file = join(folder(), `export.${extension}`)
      writeFileSync(file, content)
      const copy = await testGraph()
      await copy.import(file)
      expect(source.answers['claims-about']).not.toEqual([])
      expect(await rdf.shippedAnswers(copy, source.values)).toEqual(source.answers)
    },
  )
})
