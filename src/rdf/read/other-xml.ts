import { PREFIXES } from '../vocabulary.js'
import type { XmlElement } from './xml-literal.js'

// Almost any XML with a namespace parses as RDF/XML, into statements that mean nothing.
const FORMATS: [namespace: RegExp, name: string][] = [
  [/\/owl(2|11)-xml/, 'OWL/XML'],
  [/\/2004\/03\/trix\//, 'TriX'],
  [/\/2005\/sparql-results/, 'a SPARQL result in XML'],
  [/\/1999\/xhtml$/, 'XHTML'],
  [/\/2005\/Atom$/, 'an Atom feed'],
  [/\/2000\/svg$/, 'SVG'],
  [/\/2001\/XMLSchema$/, 'an XML Schema'],
  [/graphml\.graphdrawing\.org/, 'GraphML'],
  [/gexf\.net/, 'GEXF'],
  [/sitemaps\.org/, 'a sitemap'],
]

/** What a document is, when its root, or a child of its root, shows that it is not RDF/XML. */
export function otherXmlFormat(root: XmlElement, child?: XmlElement): string | undefined {
  if (root.uri === PREFIXES.rdf) return undefined
  if (root.uri === '') return `plain XML (<${root.name.slice(0, 40)}> has no namespace)`
  if (root.local === 'RDF') return `XML whose <${root.name.slice(0, 40)}> is not in the namespace ${PREFIXES.rdf}`
  // owl:Ontology may be the root of RDF/XML too, but its children are then properties, in lower case.
  const hasAxiom = child?.uri === PREFIXES.owl && /^[A-Z]/.test(child.local)
  if (root.uri + root.local === `${PREFIXES.owl}Ontology` && (hasAxiom || 'ontologyIRI' in root.attributes))
    return 'OWL/XML'
  return FORMATS.find(([namespace]) => namespace.test(root.uri))?.[1]
}
