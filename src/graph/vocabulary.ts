import { readdirSync, readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import type * as N3 from 'n3'
import { fromRdfJs } from '../rdf/rdfjs.js'
import { CLASSES } from '../rdf/schemaorg/terms.js'
import { type Quad, text } from '../rdf/terms.js'
import { OWN_IRIS, rdf, rdfs, schema } from '../rdf/vocabulary.js'

export const ONTOLOGIES = new URL('../../ontologies/', import.meta.url)

let quads: Quad[] | undefined

/** Our ontology and schema.org's class tree, each in a graph of its own. They come from the package, not the store. */
export function vocabularyQuads(): readonly Quad[] {
  quads ??= [...ontology(`<${OWN_IRIS}vocabulary:ontology>`), ...classTree(`<${OWN_IRIS}vocabulary:schemaorg>`)]
  return quads
}

function ontology(graph: string): Quad[] {
  const { Parser }: typeof N3 = createRequire(import.meta.url)('n3')
  const files = readdirSync(ONTOLOGIES).filter((file) => file.endsWith('.ttl') && !file.endsWith('shapes.ttl'))
  const lines = new Map<string, Quad>()
  for (const file of files.sort()) {
    const blanks = new Map<string, string>()
    const term = (node: N3.Term): string => {
      if (node.termType !== 'BlankNode') return fromRdfJs(node)
      if (!blanks.has(node.value)) blanks.set(node.value, `<${OWN_IRIS}vocabulary:${file}:${blanks.size}>`)
      return blanks.get(node.value)!
    }
    for (const { subject, predicate, object } of new Parser().parse(readFileSync(new URL(file, ONTOLOGIES), 'utf8'))) {
      const quad: Quad = [term(subject), term(predicate), term(object), graph]
      lines.set(quad.join(' '), quad)
    }
  }
  return [...lines.values()]
}

function classTree(graph: string): Quad[] {
  return [...CLASSES].flatMap(([name, parents]): Quad[] => [
    [schema(name), rdf('type'), rdfs('Class'), graph],
    [schema(name), rdfs('label'), text(name), graph],
    ...parents.map((parent): Quad => [schema(name), rdfs('subClassOf'), schema(parent), graph]),
  ])
}
