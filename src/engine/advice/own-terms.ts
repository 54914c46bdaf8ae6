import { readdirSync, readFileSync } from 'node:fs'
import { ONTOLOGIES } from '../../graph/vocabulary.js'
import type { Term } from '../../rdf/terms.js'
import { PREFIXES } from '../../rdf/vocabulary.js'

export interface OwnTerm {
  /** As the ontology writes them, such as `owl:Class` and `xsd:date`. */
  type: string
  range: string | undefined
}

let terms: Map<string, OwnTerm> | undefined

/** The ontology's terms by name. Loading a Turtle parser would slow every first query, so this relies on their layout. */
export function ownTerms(): ReadonlyMap<string, OwnTerm> {
  if (terms) return terms
  terms = new Map()
  for (const file of readdirSync(ONTOLOGIES).filter((name) => /(?<!shapes)\.ttl$/.test(name))) {
    for (const definition of readFileSync(new URL(file, ONTOLOGIES), 'latin1').split('\nsg:')) {
      const [, name, type] = /^(\w+) a ([\w:]+)/.exec(definition) ?? []
      if (name) terms.set(name, { type: type!, range: /rdfs:range ([\w:]+)/.exec(definition)?.[1] })
    }
  }
  return terms
}

export function ownTerm(term: Term | undefined): OwnTerm | undefined {
  return term?.startsWith(PREFIXES.sg, 1) ? ownTerms().get(term.slice(PREFIXES.sg.length + 1, -1)) : undefined
}
