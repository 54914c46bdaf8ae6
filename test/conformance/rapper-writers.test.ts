import { execFileSync } from 'node:child_process'
import { Parser } from 'n3'
import { expect, test } from 'vitest'
import { fromRdfJs } from '../../src/rdf/rdfjs.js'
import { readRdf } from '../../src/rdf/read/read.js'
import { createWriter, type RdfFormat } from '../../src/rdf/write/write.js'
import { AWKWARD_QUADS, asLines, holdsGraphs } from '../support/awkward-quads.js'
import { collect, scratchFiles } from '../support/scratch-files.js'

const save = scratchFiles()

function rapper(from: RdfFormat, to: string, quads = AWKWARD_QUADS) {
  const writer = createWriter(from)
  const path = save('input', writer.write(quads) + writer.end())
  return execFileSync('rapper', ['-q', '-i', from, '-o', to, path], { encoding: 'utf8' })
}

test.each(['nquads', 'ntriples', 'turtle', 'trig'] as const)('rapper reads back the same quads from %s', (format) => {
  const quads = new Parser().parse(rapper(format, 'nquads'))
  const terms = quads.map((q) => [q.subject, q.predicate, q.object, q.graph].map(fromRdfJs))
  expect(asLines(terms)).toEqual(asLines(AWKWARD_QUADS, holdsGraphs(format)))
})

test.each(['rdfxml', 'rdfxml-abbrev'])('the %s that rapper writes imports as the same triples', async (syntax) => {
  // XML cannot hold control characters.
  const quads = AWKWARD_QUADS.filter((quad) => !quad[2].includes('\\u001b'))
  const read = await collect(readRdf(save('rapper.rdf', rapper('ntriples', syntax, quads)), { scope: 'urn:scope' }))
  expect(asLines(read)).toEqual(asLines(quads, false))
})
