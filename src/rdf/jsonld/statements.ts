import { iri, iriOf, isIri, type Term, type Triple, text } from '../terms.js'
import { PREFIXES, rdf, rdfs, schema } from '../vocabulary.js'
import { type Diagnostic, quoted, report } from './diagnostics.js'
import { asArray, type JsonObject } from './json.js'
import { checkLimit } from './limits.js'
import { DETACHED, idOf, isReference, objectsOf, reverseOf, survey } from './nodes.js'
import { isOwnIri, literalTerm, referenceTerm, vocabularyIri } from './values.js'

/** These would make a node pass for a triple. */
const RESERVED = new Set(['subject', 'predicate', 'object'].map((name) => PREFIXES.rdf + name))
/** A term has exactly one `rdfs:label`, and only terms have one. */
const RENAMED = new Map([[`${PREFIXES.rdfs}label`, `${PREFIXES.schema}alternateName`]])
/** The value of such a property is wanted as an address, even when the document also describes what is there. */
const HOLDS_ADDRESS = /(?:url|sameAs)$/i

const TYPE = rdf('type')
const SEE_ALSO = rdfs('seeAlso')

/**
 * Turns one expanded document into statements. Every subject comes from `#subject` or `#mint`, and so is the owner or
 * an IRI under it: that is what confines a document to its own node.
 */
class Statements {
  readonly triples: Triple[] = []
  readonly #owner: Term
  readonly #diagnostics: Diagnostic[]
  readonly #described: ReadonlySet<string>
  readonly #subjects = new Map<string, Term>()
  readonly #stated = new Set<string>()
  #minted = 0
  #characters = 0

  constructor(owner: Term, expanded: JsonObject[], diagnostics: Diagnostic[]) {
    const { tops, described } = survey(expanded)
    this.#owner = owner
    this.#diagnostics = diagnostics
    this.#described = described
    const [main, ...others] = tops
    this.#describe(main!, this.#subject(idOf(main!), owner))
    for (const other of others) this.#add(owner, SEE_ALSO, this.#object(other, ''))
  }

  #add(subject: Term, predicate: Term, object: Term | undefined): void {
    if (object === undefined) return
    this.#characters += subject.length + predicate.length + object.length
    checkLimit('characters of statements', this.#characters)
    const key = (subject === this.#owner ? '' : subject) + predicate + object
    if (this.#stated.has(key)) return
    this.#stated.add(key)
    this.triples.push([subject, predicate, object])
  }

  #mint(): Term {
    return iri(`${iriOf(this.#owner)}/${++this.#minted}`)
  }

  /** Our node for the document's node with this id. The id is kept as a value of that node. */
  #subject(id: string | undefined, given?: Term): Term {
    if (id === undefined) return given ?? this.#mint()
    const known = this.#subjects.get(id)
    if (known) return known
    const subject = given ?? this.#mint()
    this.#subjects.set(id, subject)
    if (isOwnIri(id)) {
      report(this.#diagnostics, 'reserved-term', `A document cannot describe ${quoted(id)}, so that id was left out.`)
    } else if (!id.startsWith('_:') && !id.startsWith('#')) {
      const value = referenceTerm(id, this.#diagnostics)
      this.#add(subject, schema(value && isIri(value) ? 'sameAs' : 'identifier'), value)
    }
    return subject
  }

  #property(key: string): string | undefined {
    if (RESERVED.has(key)) {
      report(this.#diagnostics, 'reserved-term', `Only a triple has ${quoted(key)}, so it was left out.`)
      return undefined
    }
    return RENAMED.get(key) ?? vocabularyIri(key, this.#diagnostics)
  }

  #describe(node: JsonObject, subject: Term): Term {
    for (const type of asArray(node['@type'])) {
      const name = typeof type === 'string' ? vocabularyIri(type, this.#diagnostics) : undefined
      this.#add(subject, TYPE, name && iri(name))
    }
    for (const key in node) {
      const property = key.startsWith('@') ? undefined : this.#property(key)
      if (!property) continue
      for (const item of objectsOf(node[key])) this.#add(subject, iri(property), this.#object(item, property))
    }
    for (const [key, values] of reverseOf(node)) {
      const property = this.#property(key)
      if (!property) continue
      for (const item of objectsOf(values)) {
        this.#add(this.#describe(item, this.#subject(idOf(item))), iri(property), subject)
      }
    }
    for (const key of DETACHED) {
      for (const item of objectsOf(node[key])) this.#add(subject, SEE_ALSO, this.#object(item, ''))
    }
    return subject
  }

  #object(item: JsonObject, property: string): Term | undefined {
    if ('@value' in item) return literalTerm(item, property, this.#diagnostics)
    if ('@list' in item) return this.#list(objectsOf(item['@list']), property)
    const id = idOf(item)
    if (!isReference(item)) return this.#describe(item, this.#subject(id))
    if (id === undefined) return undefined
    const isLocal = id.startsWith('_:') || (this.#described.has(id) && !HOLDS_ADDRESS.test(property))
    return isLocal ? this.#subject(id) : referenceTerm(id, this.#diagnostics)
  }

  #list(items: JsonObject[], property: string): Term {
    // Leaving an empty item out would move those after it.
    const values = items.map((item) => this.#object(item, property) ?? text(''))
    const cells = [...values.map(() => this.#mint()), rdf('nil')]
    for (const [index, value] of values.entries()) {
      this.#add(cells[index]!, rdf('first'), value)
      this.#add(cells[index]!, rdf('rest'), cells[index + 1])
    }
    return cells[0]!
  }
}

/** The statements of an expanded document, about `owner` and nodes under its IRI, without duplicates. */
export function toStatements(owner: Term, expanded: JsonObject[], diagnostics: Diagnostic[]): Triple[] {
  return new Statements(owner, expanded, diagnostics).triples
}
