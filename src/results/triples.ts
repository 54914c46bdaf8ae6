import type { Quad, Term } from '../rdf/terms.js'
import { createWriter, type RdfFormat } from '../rdf/write/write.js'
import type { ResultWriter, TermRow } from './raw.js'

/** The triples of a CONSTRUCT in an RDF format. */
export function createTripleWriter(format: RdfFormat): ResultWriter {
  const writer = createWriter(format)
  const arrange = format === 'ntriples' || format === 'nquads' ? canonical : bySubject
  return { write: (rows) => writer.write(arrange(rows)), end: writer.end }
}

/** A template with several subjects interleaves them; each subject should be written once. */
function bySubject(rows: TermRow[]): Quad[] {
  const subjects = new Map<Term, Quad[]>()
  for (const [s, p, o] of rows) {
    const group = subjects.get(s!)
    if (group) group.push([s!, p!, o!, ''])
    else subjects.set(s!, [[s!, p!, o!, '']])
  }
  return [...subjects.values()].flat()
}

// Canonical N-Triples, which Oxigraph writes, escapes three more characters than JSON does, and in upper case.
const RESPELT = /\\(?:u([\da-f]{4})|.)|[\x7f\ufffe\uffff]/g

function canonical(rows: TermRow[]): Quad[] {
  return rows.map(([s, p, o]) => [s!, p!, o!.replace(RESPELT, respell), ''])
}

function respell(found: string, digits: string | undefined): string {
  if (found.length === 2) return found
  return `\\u${(digits ?? found.charCodeAt(0).toString(16).padStart(4, '0')).toUpperCase()}`
}
