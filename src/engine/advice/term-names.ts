import { isValidIri } from '../../rdf/iris.js'
import { iri, literalParts, type Term } from '../../rdf/terms.js'
import { normaliseIri, rdfs, schema, sg } from '../../rdf/vocabulary.js'
import type { Query } from '../../sparql/ast.js'
import { visit } from '../../sparql/rewrite.js'
import type { QuadReader } from '../../store/quads/quad-reader.js'
import { type Doubt, holds } from './doubt.js'

const TERM_ID = sg('termId')
const NAMING = [TERM_ID, rdfs('label')]

/** A `term` parameter that names no term. Without this, no row would read as "nobody holds it" or "no such triple". */
export function missingTerms(query: Query): Doubt[] {
  const names = new Set<Term>()
  visit(query, {
    element(element) {
      if (element.type !== 'triple' || element.o[0] !== '"') return
      const { p, o } = element
      const steps = typeof p !== 'string' && p.path === '|' ? p.items : []
      if (steps.length === NAMING.length && NAMING.every((step) => steps.includes(step))) names.add(o)
    },
  })
  return [...names].map((o) => (store) => (NAMING.some((p) => holds(store, { p, o })) ? undefined : warning(store, o)))
}

function warning(store: QuadReader, name: Term): string {
  const problem = `No term has the label or id ${name.length > 200 ? `${name.slice(0, 200)}..."` : name}.`
  const { value } = literalParts(name)
  const link = /^0x[\da-f]{40}$/i.test(value) ? `ethereum:${value}` : value
  const o = new Set(isValidIri(link) ? [name, iri(normaliseIri(link))] : [name])
  const [atom] = store.scan({ p: new Set([sg('identifies'), sg('data'), schema('url')]), o })
  const [id] = atom ? store.scan({ s: new Set([atom[0]]), p: new Set([TERM_ID]) }) : []
  return id
    ? `${problem} It is the address, data or URL of the atom ${id[2]}. The query "term" lists the ids of all such atoms.`
    : `${problem} A label must be exact, in letter case too. The query "find" gives ids for words.`
}
