/** The prefixes that every query may use without declaring them, and that exports declare. */
export const PREFIXES = {
  sg: 'urn:stakegraph:vocab:',
  schema: 'http://schema.org/',
  rdf: 'http://www.w3.org/1999/02/22-rdf-syntax-ns#',
  rdfs: 'http://www.w3.org/2000/01/rdf-schema#',
  xsd: 'http://www.w3.org/2001/XMLSchema#',
  owl: 'http://www.w3.org/2002/07/owl#',
} as const

/** Every IRI that Stakegraph mints, the vocabulary included, starts with this. */
export const OWN_IRIS = 'urn:stakegraph:'

/** Starts the graphs of indexers' names for accounts. What an import or a mapping calls an account is in none. */
export const NAME_GRAPHS: string = `${OWN_IRIS}names:`

const namespace =
  (base: string) =>
  (name: string): string =>
    `<${base}${name}>`

// Each gives a term in N-Triples form: `sg('Atom')` is `<urn:stakegraph:vocab:Atom>`.
export const sg = namespace(PREFIXES.sg)
export const schema = namespace(PREFIXES.schema)
export const rdf = namespace(PREFIXES.rdf)
export const rdfs = namespace(PREFIXES.rdfs)
export const xsd = namespace(PREFIXES.xsd)
export const owl = namespace(PREFIXES.owl)

const HTTPS_SCHEMA = 'https://schema.org/'
const ACCOUNT = /^ethereum:0x[\da-f]{40}$/i

/**
 * One spelling for IRIs that have several. schema.org is published under both schemes; the graph uses `http:`, as
 * schema.org's own JSON-LD context does. The capitals in an address are only a checksum.
 */
export function normaliseIri(iri: string): string {
  if (iri.startsWith(HTTPS_SCHEMA)) return PREFIXES.schema + iri.slice(HTTPS_SCHEMA.length)
  return iri.length === 51 && ACCOUNT.test(iri) ? iri.toLowerCase() : iri
}

/** An EVM account has one IRI, whatever the source or the chain. */
export function accountTerm(address: string): string {
  return `<ethereum:${address.toLowerCase()}>`
}

/** Text with terms in it, written with the predeclared prefixes. For people to read, not for a parser. */
export function abbreviate(text: string): string {
  return Object.entries(PREFIXES).reduce(
    (short, [prefix, iri]) => short.replace(new RegExp(`<${iri}(\\w+)>`, 'g'), `${prefix}:$1`),
    text,
  )
}

/** An IRI that no graph uses, for a pattern that must not match. */
export const NOTHING: string = `<${OWN_IRIS}nothing>`
