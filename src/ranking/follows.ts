// The workbench bundles this file, so it imports nothing.

/**
 * Who follows whom: the pattern of the shipped query `follows`, with a variable or an account's IRI at each end. A pair
 * may match more than once. It needs the prefixes `sg:`, `rdf:` and `rdfs:`.
 */
export function followPattern(from = '?from', to = '?to'): string {
  return `${heldFollowPattern(from, to)}  # A lens hides this direct edge.
  FILTER EXISTS { ?followSubject ?follow ?followObject }
`
}

/** The same with no regard to a lens, which is far cheaper to answer. */
export function heldFollowPattern(from: string, to: string): string {
  return `
  { ?follow rdfs:label "follow" ; sg:data "https://schema.org/FollowAction" }
  UNION { ?follow rdfs:label "follows" ; sg:data "https://schema.org/follows" }
  UNION { ?follow sg:termId "0x1d38401c1cd1d0b21215754554b3dae60fb626e760cf7b99162e25baf16464b6" }
  ?followTriple rdf:subject ?followSubject ; rdf:predicate ?follow ; rdf:object ?followObject ; sg:counter ?followCounter .
  ?followObject sg:identifies ${to} .
  ?followPosition sg:vault/sg:term ?followTriple ; sg:account ${from} .
  { ?followSubject rdfs:label "I" ; sg:data "I" } UNION { ?followSubject sg:identifies ${from} }
  FILTER NOT EXISTS { ?followDenial sg:vault/sg:term ?followCounter ; sg:account ${from} }
  FILTER (!sameTerm(${from}, ${to}))
`
}
