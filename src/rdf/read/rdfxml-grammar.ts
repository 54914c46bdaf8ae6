import type * as RDF from '@rdfjs/types'
import { DataFactory } from 'n3'
import { type IActiveTag, RdfXmlParser } from 'rdfxml-streaming-parser'
import { refuse } from '../../errors.js'
import { PREFIXES } from '../vocabulary.js'
import { otherXmlFormat } from './other-xml.js'
import { type ImportedTerms, PLACEHOLDER_BASE, quote } from './terms.js'
import { canonicalStartTag, canonicalText, type Namespaces, XMLNS, type XmlAttribute } from './xml-literal.js'

export type Tag = Parameters<RdfXmlParser['onTag']>[0]

interface OpenTag extends IActiveTag {
  declared?: Namespaces
  /** Its only attribute is a bare `type`, which beside text is some other vocabulary's and not `rdf:type`. */
  mayHoldText?: boolean
}

/** The parts of the library's state that it keeps private and that its gaps make necessary. */
interface Internals {
  saxParser: {
    line: number
    ENTITIES: Record<string, string>
    write(text: string): void
    close(): void
    on(event: 'comment', handler: (text: string) => void): void
    on(event: 'processinginstruction', handler: (instruction: { target: string; body: string }) => void): void
  }
  activeTagStack: OpenTag[]
}

const RDF_ROOT = { name: 'rdf:RDF', prefix: 'rdf', local: 'RDF', uri: PREFIXES.rdf, attributes: {} } as Tag
const RDF_TYPE = DataFactory.namedNode(`${PREFIXES.rdf}type`)
// RDF/XML §6.1.4 names the first five. The other two can mean nothing else.
const BARE_NAMES = new Set(['about', 'ID', 'resource', 'parseType', 'type', 'nodeID', 'datatype'])
const PARSE_TYPES = new Set(['Resource', 'Collection', 'Literal', 'Triple'])

const rdfAttribute = (tag: Tag, name: string): XmlAttribute | undefined =>
  Object.values(tag.attributes).find(({ uri, local }) => uri === PREFIXES.rdf && local === name)

/**
 * The library's parser, with its departures from RDF/XML mended. Oxigraph's is no way out: it refuses bare attributes,
 * and declares a namespace twice in an XML literal.
 */
export class RdfXmlGrammar extends RdfXmlParser {
  protected readonly terms: ImportedTerms
  protected readonly sax: Internals['saxParser'] = (this as unknown as Internals).saxParser
  protected readonly tags: OpenTag[] = (this as unknown as Internals).activeTagStack
  #root: Tag | undefined
  #usesRdf = false
  /** While a node element opens, the property element round it. */
  #property: IActiveTag | undefined

  constructor(terms: ImportedTerms) {
    const dataFactory = { ...DataFactory, blankNode: terms.blankNode } as RDF.DataFactory
    super({ dataFactory, baseIRI: PLACEHOLDER_BASE, validateUri: false })
    this.terms = terms
    const keep = (markup: string): unknown => this.tags.at(-1)?.childrenStringTags?.push(markup)
    this.sax.on('comment', (text) => keep(`<!--${text}-->`))
    this.sax.on('processinginstruction', ({ target, body }) => keep(`<?${target}${body && ' '}${body}?>`))
  }

  // The library misplaces dot segments under a base that has no path.
  override valueToUri(value: string, open: IActiveTag): RDF.NamedNode {
    const needsRoot = /^[^#?]/.test(value) && /^[^/]+\/\/[^/?#]*$/.test(open.baseIRI ?? '')
    return super.valueToUri(value, needsRoot ? { baseIRI: `${open.baseIRI}/` } : open)
  }

  protected override onTag(tag: Tag): void {
    const parent = this.tags.at(-1)
    if (parent?.childrenStringTags) {
      super.onTag(tag)
      const [start, declared] = canonicalStartTag(tag, parent.declared ?? new Map())
      parent.childrenStringTags.splice(-1, 1, start)
      this.tags.at(-1)!.declared = declared
      return
    }
    this.#root ??= tag
    const other = this.tags.length <= 2 && otherXmlFormat(this.#root, parent && tag)
    if (other) refuse(`${this.terms.path} is ${other}, not RDF/XML. Save it as RDF/XML or Turtle.`)
    // The library ignores the attributes of a node element that is the root.
    if (!parent && tag.uri + tag.local !== `${PREFIXES.rdf}RDF`) super.onTag(RDF_ROOT)
    super.onTag(tag)
  }

  protected override onTagResource(tag: Tag, open: IActiveTag, parent: IActiveTag, isRoot: boolean): void {
    const element = tag === RDF_ROOT ? tag : this.#normalised(tag, open)
    this.#property = parent
    super.onTagResource(element, open, parent, isRoot)
    this.#property = undefined
  }

  protected override onTagProperty(tag: Tag, open: OpenTag, parent: IActiveTag): void {
    const element = this.#normalised(tag, open)
    const parseType = rdfAttribute(element, 'parseType')
    if (parseType?.value === 'daml:collection') parseType.value = 'Collection'
    if (parseType && !PARSE_TYPES.has(parseType.value)) {
      this.#warn('parseType', `has the parseType ${quote(parseType.value)}, which RDF/XML reads as "Literal".`)
      parseType.value = 'Literal'
    }
    // The library would make a literal of the type.
    const type = rdfAttribute(element, 'type')
    if (type) delete element.attributes[type.name]
    super.onTagProperty(element, open, parent)
    if (parseType?.value === 'Triple' && !open.rdfVersion)
      this.#warn('version', 'has a triple term and no rdf:version="1.2", so it was left out.')
    if (!type) return
    const named = this.uriToNamedNode(type.value)
    if (parseType || open.datatype) this.#leaveOut(type.name)
    else if (open.predicateEmitted) this.emitTriple(open.subject!, RDF_TYPE, named, undefined, open.childrenTripleTerms)
    else {
      open.predicateSubPredicates!.push(RDF_TYPE)
      open.predicateSubObjects!.push(named)
      open.mayHoldText = !open.hadChildren && type.prefix === ''
      open.hadChildren = true
    }
  }

  // The library would reify what a node element says of itself, along with the statement that leads to it.
  protected override emitTriple(...triple: Parameters<RdfXmlParser['emitTriple']>): void {
    const [subject, predicate, object, , tripleTerms] = triple
    if (!this.#property || predicate === this.#property.predicate) super.emitTriple(...triple)
    else super.emitTriple(subject, predicate, object, undefined, tripleTerms)
  }

  // The library keeps only the last piece of text that CDATA or a comment splits, and unescapes XML literals.
  protected override onText(text: string): void {
    const open = this.tags.at(-1)
    if (open?.childrenStringTags) {
      super.onText(canonicalText(text))
      return
    }
    super.onText((open?.text ?? '') + text)
    if (!open || text.trim() === '') return
    if (open.mayHoldText) {
      open.hadChildren = false
      this.#leaveOut('type')
    } else if (open.hadChildren || !open.predicate) {
      this.#warn('text', `has text where RDF/XML allows none, such as ${quote(text.trim())}. It was left out.`)
    }
  }

  /** Ends the document. The library never does, and so would accept a truncated file. */
  protected finish(): void {
    this.sax.close()
    if (!this.#usesRdf)
      this.terms.warn('other XML', 'has no rdf: element or attribute. If it is not RDF/XML, its quads mean nothing.')
  }

  /** Applies `xml:base` and `xml:lang` before any other attribute, qualifies bare ones, and resolves relative IRIs. */
  #normalised(tag: Tag, open: IActiveTag): Tag {
    const { 'xml:base': base, 'xml:lang': language, ...others } = tag.attributes
    if (base) open.baseIRI = this.valueToUri(base.value, open).value
    if (language) open.language = language.value.toLowerCase()
    const attributes: Tag['attributes'] = {}
    this.#usesRdf ||= tag.uri === PREFIXES.rdf
    for (const written of Object.values(others)) {
      const { name, local } = written
      if (written.uri === XMLNS || (written.uri === '' && /^xml/i.test(name))) continue
      if (written.uri === '' && (!BARE_NAMES.has(local) || rdfAttribute(tag, local))) {
        this.#leaveOut(name)
        continue
      }
      const uri = written.uri || PREFIXES.rdf
      const isLink = uri === PREFIXES.rdf && (local === 'type' || local === 'annotation')
      this.#usesRdf ||= written.uri === PREFIXES.rdf || local === 'about'
      attributes[name] = { ...written, uri, value: isLink ? this.valueToUri(written.value, open).value : written.value }
    }
    return { ...tag, attributes }
  }

  #leaveOut(attribute: string): void {
    this.#warn(
      'attribute',
      `has attributes that mean nothing in RDF/XML, such as ${quote(attribute)}. They were left out.`,
    )
  }

  #warn(kind: string, text: string): void {
    this.terms.warn(kind, `line ${this.sax.line} ${text}`)
  }
}
