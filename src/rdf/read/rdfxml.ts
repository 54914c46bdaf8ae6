import type * as RDF from '@rdfjs/types'
import { messageOf, StakegraphError } from '../../errors.js'
import { RdfXmlGrammar, type Tag } from './rdfxml-grammar.js'
import type { ImportedTerms, ReadQuad } from './terms.js'

// Entities in RDF/XML abbreviate namespaces, so real ones are short and add less text than the file has.
const MAX_ENTITY_CHARACTERS = 4096
const MAX_EXPANSION = 10
const FREE_EXPANSION = 2 ** 20
const MAX_DEPTH = 256

// Comments, instructions and quoted values are matched too, so that a declaration inside one is passed over.
const ENTITY = /<!ENTITY\s+([^\s%<]+)\s+(?:"([^"]*)"|'([^']*)')\s*>|<!--.*?(?:-->|$)|<\?.*?(?:\?>|$)|"[^"]*"|'[^']*'/gs
const REFERENCE = /&(#x?)?([^\s&;]+);/g

/** Adds entities, limits and the places of errors to the grammar. */
class Parser extends RdfXmlGrammar {
  readonly quads: ReadQuad[] = []
  #allowance = FREE_EXPANSION
  #sinceTag = 0

  constructor(terms: ImportedTerms) {
    super(terms)
    this.on('error', (error) => {
      throw error
    })
  }

  /** Without `text`, ends the document. */
  feed(text?: string): void {
    this.#allowance += MAX_EXPANSION * (text?.length ?? 0)
    this.#sinceTag += text?.length ?? 0
    try {
      if (text === undefined) this.finish()
      else this.sax.write(text)
      this.terms.checkUnfinished(this.#sinceTag, this.sax.line)
    } catch (error) {
      const problem = error instanceof StakegraphError ? error : messageOf(error).replace(/^\d+:\d+: /, '')
      throw this.terms.failure(problem, 'RDF/XML', this.sax.line)
    }
  }

  override push(quad: RDF.Quad): boolean {
    this.quads.push(this.terms.quad(quad))
    return true
  }

  protected override onTag(tag: Tag): void {
    if (this.tags.length >= MAX_DEPTH) throw this.#limit(`nests deeper than the limit of ${MAX_DEPTH} levels`)
    this.#sinceTag = 0
    super.onTag(tag)
  }

  // External and parameter entities are never read, so using one is an error.
  protected override onDoctype(doctype: string): void {
    const entities = this.sax.ENTITIES
    for (const [, name, double, single] of doctype.matchAll(ENTITY)) {
      if (name === undefined || name in entities) continue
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
    return new StakegraphError('limit', `${this.terms.path} line ${this.sax.line} ${problem}. Convert it to Turtle.`)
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
