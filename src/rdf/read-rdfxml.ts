import type * as RDF from '@rdfjs/types'
import { DataFactory } from 'n3'
import { type IActiveTag, RdfXmlParser } from 'rdfxml-streaming-parser'
import { messageOf, StakegraphError } from '../errors.js'
import { type ImportedTerms, PLACEHOLDER_BASE, type ReadQuad } from './read-terms.js'

// Entities in RDF/XML abbreviate namespaces, so real ones are short and add less text than the file has.
const MAX_ENTITY_CHARACTERS = 4096
const MAX_EXPANSION = 10
const FREE_EXPANSION = 2 ** 20
const MAX_DEPTH = 256

const ENTITY = /<!ENTITY\s+([^\s%<]+)\s+(?:"([^"]*)"|'([^']*)')\s*>/g
const REFERENCE = /&(#x?)?([^\s&;]+);/g
const TEXT_ESCAPES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;' }

/** The parts of the library's state that it keeps private and that its gaps, mended below, make necessary. */
interface Internals {
  saxParser: { line: number; ENTITIES: Record<string, string>; write(text: string): void; close(): void }
  activeTagStack: IActiveTag[]
}

class Parser extends RdfXmlParser {
  readonly quads: ReadQuad[] = []
  readonly #terms: ImportedTerms
  readonly #sax = (this as unknown as Internals).saxParser
  readonly #tags = (this as unknown as Internals).activeTagStack
  #allowance = FREE_EXPANSION
  #sinceTag = 0

  constructor(terms: ImportedTerms) {
    const dataFactory = { ...DataFactory, blankNode: terms.blankNode } as RDF.DataFactory
    super({ dataFactory, baseIRI: PLACEHOLDER_BASE, validateUri: false })
    this.#terms = terms
    this.on('error', (error) => {
      throw error
    })
  }

  /** Without `text`, ends the document. The library never does, and so would accept a truncated file. */
  feed(text?: string): void {
    this.#allowance += MAX_EXPANSION * (text?.length ?? 0)
    this.#sinceTag += text?.length ?? 0
    try {
      if (text === undefined) this.#sax.close()
      else this.#sax.write(text)
      this.#terms.checkUnfinished(this.#sinceTag, this.#sax.line)
    } catch (error) {
      const problem = error instanceof StakegraphError ? error : messageOf(error).replace(/^\d+:\d+: /, '')
      throw this.#terms.failure(problem, 'RDF/XML', this.#sax.line)
    }
  }

  override push(quad: RDF.Quad): boolean {
    this.quads.push(this.#terms.quad(quad))
    return true
  }

  protected override onTag(tag: Parameters<RdfXmlParser['onTag']>[0]): void {
    if (this.#tags.length >= MAX_DEPTH) throw this.#limit(`nests deeper than the limit of ${MAX_DEPTH} levels`)
    this.#sinceTag = 0
    super.onTag(tag)
  }

  // The library keeps only the last piece of text that CDATA or a comment splits, and unescapes XML literals.
  protected override onText(text: string): void {
    const tag = this.#tags.at(-1)
    if (tag?.childrenStringTags) super.onText(text.replace(/[&<>]/g, (c) => TEXT_ESCAPES[c]!))
    else super.onText((tag?.text ?? '') + text)
  }

  // External and parameter entities are never read, so using one is an error.
  protected override onDoctype(doctype: string): void {
    const entities = this.#sax.ENTITIES
    for (const [, name = '', double, single] of doctype.matchAll(ENTITY)) {
      if (name in entities) continue
      const value = (double ?? single ?? '').replace(REFERENCE, (reference, numeric, inner) => {
        if (numeric) return String.fromCodePoint(Number.parseInt(inner, numeric === '#x' ? 16 : 10))
        const known = entities[inner]
        if (typeof known !== 'string') throw new Error(`${reference} is used before it is declared`)
        return known
      })
      if (value.length > MAX_ENTITY_CHARACTERS) {
        throw this.#limit(`declares &${name}; longer than the limit of ${MAX_ENTITY_CHARACTERS} characters`)
      }
      Object.defineProperty(entities, name, { get: () => this.#spend(value) })
    }
  }

  #spend(value: string): string {
    this.#allowance -= value.length
    if (this.#allowance < 0) throw this.#limit(`expands entities past the limit of ${MAX_EXPANSION} times its size`)
    return value
  }

  #limit(problem: string): StakegraphError {
    return new StakegraphError('limit', `${this.#terms.path} line ${this.#sax.line} ${problem}. Convert it to Turtle.`)
  }
}

/** RDF/XML, streamed. */
export async function* readRdfXml(text: AsyncIterable<string>, terms: ImportedTerms): AsyncGenerator<ReadQuad[]> {
  const parser = new Parser(terms)
  for await (const chunk of text) {
    parser.feed(chunk)
    yield parser.quads.splice(0)
  }
  parser.feed()
  yield parser.quads
}
