import jsonld from 'jsonld'
import { Parser } from 'n3'
import { Store } from 'oxigraph'
import { describe, expect, test } from 'vitest'
import { fromRdfJs } from '../../../src/rdf/rdfjs.js'
import type { Quad } from '../../../src/rdf/terms.js'
import { createWriter, RDF_FORMATS, type RdfFormat } from '../../../src/rdf/write/write.js'
import { AWKWARD_QUADS, asLines, holdsGraphs } from '../../support/awkward-quads.js'

const MEDIA_TYPES = {
  nquads: 'application/n-quads',
  ntriples: 'application/n-triples',
  turtle: 'text/turtle',
  trig: 'application/trig',
  jsonld: 'application/ld+json',
}

function write(format: RdfFormat, ...batches: Quad[][]) {
  const writer = createWriter(format)
  return batches.map((batch) => writer.write(batch)).join('') + writer.end()
}

const linesOf = (quads) => asLines(quads.map((q) => [q.subject, q.predicate, q.object, q.graph].map(fromRdfJs)))

function oxigraph(text: string, format: RdfFormat) {
  const store = new Store()
  store.load(text, { format: MEDIA_TYPES[format] })
  return linesOf(store.match())
}

describe.each(RDF_FORMATS)('%s', (format) => {
  const expected = asLines(AWKWARD_QUADS, holdsGraphs(format))
  const text = write(format, AWKWARD_QUADS)

  test('Oxigraph reads back the same quads', () => {
    expect(oxigraph(text, format)).toEqual(expected)
  })

  test('N3.js or jsonld reads back the same quads', async () => {
    const quads =
      format === 'jsonld'
        ? await jsonld.toRDF(JSON.parse(text))
        : new Parser({ format: MEDIA_TYPES[format] }).parse(text)
    expect(linesOf(quads)).toEqual(expected)
  })

  test('the text does not depend on where batches end', () => {
    expect(write(format, [], ...AWKWARD_QUADS.map((quad) => [quad]))).toBe(text)
  })

  test('no quads make a valid, empty document', () => {
    expect(oxigraph(write(format), format)).toEqual([])
  })

  test('a subject with thousands of values is written as it comes', () => {
    const quads = Array.from({ length: 2500 }, (_, i): Quad => ['<urn:s>', '<urn:p>', `"${i}"`, ''])
    expect(createWriter(format).write(quads)).toContain('"1500"')
    expect(oxigraph(write(format, quads), format)).toEqual(asLines(quads))
  })
})

test('Turtle uses prefixes, `a` and bare numbers', () => {
  const text = write('turtle', AWKWARD_QUADS)
  expect(text).toContain('<urn:a> a sg:Atom ;\n  schema:value "",\n')
  expect(text).toContain(' 0.000000000000000001,\n    "12"^^xsd:decimal,')
})

test('an unknown format is refused with the choices', () => {
  expect(() => createWriter('constructor' as RdfFormat)).toThrow(/nquads, turtle/)
})
