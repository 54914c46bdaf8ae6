import { isValidIri } from '../rdf/iris.js'
import { isOwnIri } from '../rdf/jsonld/values.js'
import { iri, type Term } from '../rdf/terms.js'
import { normaliseIri, PREFIXES, rdf, rdfs } from '../rdf/vocabulary.js'

/** What a mapping's `context` gives: the namespace of its `@terms`, and the class of what it maps, if it names one. */
export interface Context {
  vocabulary: string
  type: Term | undefined
}

/** Vocabularies that are told from ordinary web pages, and whose prefixes a mapping may use. */
const KNOWN: Readonly<Record<string, string>> = {
  ...PREFIXES,
  foaf: 'http://xmlns.com/foaf/0.1/',
  sioc: 'http://rdfs.org/sioc/ns#',
  dcterms: 'http://purl.org/dc/terms/',
  dc: 'http://purl.org/dc/elements/1.1/',
  skos: 'http://www.w3.org/2004/02/skos/core#',
  prov: 'http://www.w3.org/ns/prov#',
  org: 'http://www.w3.org/ns/org#',
  vcard: 'http://www.w3.org/2006/vcard/ns#',
  as: 'https://www.w3.org/ns/activitystreams#',
}
const FIBO = 'https://spec.edmcouncil.org/fibo/ontology/'

// A term has exactly one label, and only a triple on chain has a subject, a predicate and an object.
const RESERVED = new Set([rdfs('label'), rdf('subject'), rdf('predicate'), rdf('object')])

/** The bare IRI that text names, as a URL, a URN or with a known prefix. Other text names none. */
export function namedIri(text: string): string | undefined {
  const [, prefix = '', name] = /^(\w+):([\w-]+)$/.exec(text) ?? []
  if (Object.hasOwn(KNOWN, prefix)) return KNOWN[prefix]! + name
  const url = text.replace(/^https?:\/\/(www\.)?schema\.org(\/|$)/i, PREFIXES.schema)
  return /^(https?:\/\/|urn:)/i.test(url) && isValidIri(url) ? normaliseIri(url) : undefined
}

/** Reads a vocabulary's or a class's IRI. It is never fetched: a last part with a capital letter is the class. */
export function readContext(text: string): Context | undefined {
  const url = namedIri(text.trim())?.replace(/^(http:\/\/schema\.org\/\w+)\/$/, '$1')
  if (url === undefined || isOwnIri(url)) return undefined
  const [, namespace, name] = /^(.*[/#:])([^/#:]*)$/.exec(url)!
  const isClass = /^\p{Lu}/u.test(name!) || (name !== '' && Object.values(KNOWN).includes(namespace!))
  if (isClass && !/^https?:\/\/$/i.test(namespace!)) return { vocabulary: namespace!, type: iri(url) }
  const known = Object.values(KNOWN).find((vocabulary) => vocabulary.slice(0, -1) === url)
  return { vocabulary: known ?? (name === '' ? url : `${url}${url.startsWith('urn:') ? ':' : '/'}`), type: undefined }
}

export function isKnownVocabulary({ vocabulary }: Context): boolean {
  return Object.values(KNOWN).includes(vocabulary) || vocabulary.startsWith(FIBO)
}

export function isReserved(property: string): boolean {
  return isOwnIri(property) || RESERVED.has(iri(property))
}

/** The bare IRI that a field's value names: `@term` in the context's vocabulary, or a full IRI. */
export function propertyIri(context: Context | undefined, value: string): string | undefined {
  const text = value.trim()
  if (!text.startsWith('@')) return namedIri(text)
  const term = context && /^@[\p{L}_][\p{L}\p{N}_.-]*$/u.test(text) ? context.vocabulary + text.slice(1) : undefined
  return term !== undefined && isValidIri(term) ? term : undefined
}

/** The property that a field's value names. Undefined for a description, and for one that no mapping may state. */
export function propertyOf(context: Context | undefined, value: string): Term | undefined {
  const property = propertyIri(context, value)
  return property === undefined || isReserved(property) ? undefined : iri(property)
}
