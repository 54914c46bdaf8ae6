import type * as RDF from '@rdfjs/types'
import { toRdfJsQuad } from '../rdf/rdfjs.js'
import type { RawResult, RowBatch } from './raw.js'
import { readBoolean, readSolutions, readTriples } from './solutions.js'

/** A query's answer in RDF/JS terms. A binding has no property for an unbound variable. DESCRIBE gives `construct`. */
export type QueryResult =
  | { type: 'select'; variables: string[]; bindings: Record<string, RDF.Term>[] }
  | { type: 'ask'; value: boolean }
  | { type: 'construct'; quads: RDF.Quad[] }

export function toResult(raw: RawResult | RowBatch): QueryResult {
  if (raw.type === 'rows' && raw.form === 'construct')
    return { type: 'construct', quads: raw.rows.map(([s, p, o]) => toRdfJsQuad([s!, p!, o!])) }
  if (raw.type === 'construct') return { type: 'construct', quads: readTriples(raw.ntriples).map(toRdfJsQuad) }
  if (raw.type === 'ask') return { type: 'ask', value: readBoolean(raw.json) }
  const { variables, rows } = readSolutions(raw)
  const bindings = rows.map((row) => {
    let binding: Record<string, RDF.Term> = {}
    row.forEach((term, i) => {
      if (!term) return
      const name = variables[i]!
      // Assigning to `__proto__` would set the prototype; a computed key makes it an ordinary property.
      if (name === '__proto__') binding = { ...binding, [name]: term }
      else binding[name] = term
    })
    return binding
  })
  return { type: 'select', variables, bindings }
}
