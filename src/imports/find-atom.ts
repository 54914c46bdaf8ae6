import { refuse } from '../errors.js'
import { readQuads } from '../graph/snapshot.js'
import { option } from '../option-names.js'
import { PROTOCOLS } from '../protocols.js'
import { quoted } from '../rdf/jsonld/diagnostics.js'
import { iri, iriOf, type Term, text } from '../rdf/terms.js'
import { rdf, rdfs, sg } from '../rdf/vocabulary.js'
import type { Connection } from '../store/connection.js'

const MAX_SHOWN = 5

/** Finds the one atom that has an IRI, id, label or data. Undefined when none has; several are an error. */
export type AtomFinder = (name: string) => Term | undefined

export function atomFinder(connection: Connection): AtomFinder {
  for (const protocol of PROTOCOLS) protocol.prepare(connection)
  const quads = readQuads(connection)
  const known = new Map<string, Term | undefined>()
  const having = (p: Term, o: Term, s?: Term[]): Term[] => [
    ...new Set(
      Array.from(quads.scan({ s: s && new Set(s), p: new Set([p]), o: new Set([o]) }), ([subject]) => subject),
    ),
  ]
  const atoms = (subjects: Term[]): Term[] => having(rdf('type'), sg('Atom'), subjects)

  function find(name: string): Term | undefined {
    const byName = atoms([
      iri(name.replace(/^<(.*)>$/, '$1')),
      ...having(sg('termId'), text(name.toLowerCase())),
      ...having(rdfs('label'), text(name)),
    ])
    // Data has no index, so it is tried last.
    const found = byName.length > 0 ? byName : atoms(having(sg('data'), text(name)))
    if (found.length <= 1) return found[0]
    const shown = found.sort().slice(0, MAX_SHOWN).map(iriOf).join(', ')
    refuse(
      `${found.length} atoms answer to ${quoted(name)}: ${shown}${found.length > MAX_SHOWN ? ', …' : ''}. ` +
        `Give the IRI of one with ${option('atom')}.`,
    )
  }

  return (name) => {
    if (!known.has(name)) known.set(name, find(name.trim()))
    return known.get(name)
  }
}
