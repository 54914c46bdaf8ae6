// The names of derived values, known without a store.
import { PROTOCOLS } from '../protocols.js'
import type { Term } from '../rdf/terms.js'
import { OWN_IRIS, rdf } from '../rdf/vocabulary.js'
import type { Source } from '../store/sources.js'
import type { Table } from '../store/table.js'

const TYPE = rdf('type')
const SOURCE_IRI = new RegExp(`^<${OWN_IRIS}\\d+:0x[\\da-f]{40}`)
/** With no IRI, its graphs and resources are named by what follows that of a real source. */
const ANY_SOURCE: Source = {
  id: 0,
  iri: '',
  protocol: '',
  chainId: 0,
  contract: '',
  settings: {},
  cursor: undefined,
  state: '{}',
}

interface Names {
  /** The properties and classes of each derived table. */
  byTable: Term[][]
  /** The properties, classes and graphs that no other table has. */
  terms: Set<Term>
  /** The same for the starts of their subjects. */
  prefixes: string[]
}

let names: Names | undefined

function derivedNames(): Names {
  if (names) return names
  const derived = PROTOCOLS.flatMap((protocol) => protocol.derived?.tables(ANY_SOURCE) ?? [])
  const stored = PROTOCOLS.flatMap((protocol) => (protocol.derived ? protocol.tables(ANY_SOURCE) : []))
  const own = (namesOf: (table: Table) => string[]): string[] => {
    const shared = new Set(stored.flatMap(namesOf))
    return derived.flatMap(namesOf).filter((name) => !shared.has(name))
  }
  names = {
    byTable: derived.map(termsOf),
    terms: new Set(own((table) => [table.graph, ...termsOf(table)])),
    prefixes: own(({ subject }) => [`<${subject.encoding.prefix}`]),
  }
  return names
}

/** A table's properties and classes. */
export function termsOf({ columns }: Table): Term[] {
  return columns.map(([predicate, { constant }]) => (predicate === TYPE && constant) || predicate)
}

/** Whether it is a derived property or class, a source's derived graph, or a resource that only such a graph has. */
function isDerived(term: Term): boolean {
  if (!term.startsWith(OWN_IRIS, 1)) return false
  const { terms, prefixes } = derivedNames()
  const name = term.replace(SOURCE_IRI, '<')
  return terms.has(name) || prefixes.some((prefix) => name.startsWith(prefix))
}

/** Whether any of these is such a term, or the text of one's IRI. */
export function namesDerived(terms: readonly Term[]): boolean {
  return terms.some((term) => isDerived(term[0] === '"' ? `<${term.slice(1, -1)}>` : term))
}

/** The properties and classes of each derived table that has one of these. */
export function derivedWith(terms: ReadonlySet<Term>): Term[] {
  return derivedNames()
    .byTable.filter((own) => own.some((term) => terms.has(term)))
    .flat()
}
