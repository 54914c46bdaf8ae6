import { StakegraphError } from '../../errors.js'
import { iriOf, isTripleTerm, type Quad, type Term } from '../terms.js'
import { PREFIXES, rdf } from '../vocabulary.js'
import { prefixedName, remembered } from './names.js'
import type { RdfWriter } from './writer.js'

const HEADER = `{"@context":${JSON.stringify(PREFIXES)},"@graph":[`
const RDF_TYPE = rdf('type')
// JSON-LD would read an IRI such as <schema:name>, whose scheme is one of the prefixes, as a prefixed name.
const CLASH = new RegExp(`^<(?:${Object.keys(PREFIXES).join('|')}):`)
// A subject with more values goes on in a second node object, so that memory and line length stay bounded.
const MAX_NODE_VALUES = 1000

type Naming = (term: Term) => string

// A valid IRI holds nothing that JSON must escape.
const full: Naming = (term) => (term[0] === '<' ? iriOf(term) : term)
const compact: Naming = (term) => prefixedName(full(term)) ?? full(term)

/** Flat node objects, one a line, in named graphs. Every value is a string, so that no reader rounds a number. */
export function createJsonLdWriter(): RdfWriter {
  const vocabulary = remembered(compact)
  const properties = new Map<string, string[]>()
  let header = HEADER
  let separator = '\n'
  let graph = ''
  let subject = ''
  let values = 0

  function element(json: string): string {
    const text = separator + json
    separator = ',\n'
    return text
  }

  function closeNode(): string {
    if (values === 0) return ''
    let node = `{"@id":"${compact(subject)}"`
    for (const [key, list] of properties) node += `,"${key}":${list.length === 1 ? list[0] : `[${list.join(',')}]`}`
    properties.clear()
    values = 0
    return element(`${node}}`)
  }

  function enter(next: Term): string {
    let text = closeNode() + (graph && '\n]}')
    graph = next
    if (next) {
      text += element(`{"@id":"${compact(next)}","@graph":[`)
      separator = '\n'
    }
    return text
  }

  function write(quads: readonly Quad[]): string {
    let text = header
    header = ''
    for (const quad of quads) {
      if (quad.some(clashes)) {
        text += enter('') + element(withoutPrefixes(quad))
        continue
      }
      if (quad[3] !== graph) text += enter(quad[3])
      if (quad[0] !== subject || values === MAX_NODE_VALUES) text += closeNode()
      subject = quad[0]
      const isType = quad[1] === RDF_TYPE && quad[2][0] !== '"' && quad[2][1] !== '<'
      const key = isType ? '@type' : vocabulary(quad[1])
      const json = isType ? `"${vocabulary(quad[2])}"` : value(quad[2], compact, vocabulary)
      const list = properties.get(key)
      if (list) list.push(json)
      else properties.set(key, [json])
      values++
    }
    return text
  }

  return { write, end: () => `${write([])}${enter('')}\n]}\n` }
}

function clashes(term: Term): boolean {
  return CLASH.test(term[0] === '"' && term.endsWith('>') ? term.slice(term.lastIndexOf('<')) : term)
}

function withoutPrefixes([subject, predicate, object, graph]: Quad): string {
  const node = `"@id":"${full(subject)}","${full(predicate)}":${value(object, full, full)}`
  return graph ? `{"@context":null,"@id":"${full(graph)}","@graph":[{${node}}]}` : `{"@context":null,${node}}`
}

function value(term: Term, id: Naming, datatype: Naming): string {
  if (isTripleTerm(term)) {
    throw new StakegraphError('input', 'JSON-LD cannot hold an RDF 1.2 triple term. Use the turtle or ntriples format.')
  }
  if (term[0] !== '"') return `{"@id":"${id(term)}"}`
  // The quoted part of a term is already a JSON string.
  const end = term.lastIndexOf('"') + 1
  if (end === term.length) return term
  if (term[end] === '^') return `{"@value":${term.slice(0, end)},"@type":"${datatype(term.slice(end + 2))}"}`
  const [language, direction] = term.slice(end + 1).split('--')
  return `{"@value":${term.slice(0, end)},"@language":"${language}"${direction ? `,"@direction":"${direction}"` : ''}}`
}
