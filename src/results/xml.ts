import type * as RDF from '@rdfjs/types'
import { XSD_STRING } from '../rdf/terms.js'
import type { Solutions } from './solutions.js'

const ESCAPES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', '\r': '&#13;' }
// XML 1.0 has no way to write most control characters, not even as references, and a parser rejects them.
// biome-ignore lint/suspicious/noControlCharactersInRegex: finding them is the point
const SPECIAL = /[&<>"\x00-\x08\x0b-\x1f\ufffe\uffff]/g
const ITS = 'xmlns:its="http://www.w3.org/2005/11/its" its:version="2.0"'

export function formatXml({ variables, rows }: Solutions): string {
  const names = variables.map(escaped)
  let results = ''
  for (const row of rows) {
    const bindings = row.map((term, i) => (term ? `<binding name="${names[i]}">${element(term)}</binding>` : ''))
    results += `<result>${bindings.join('')}</result>\n`
  }
  return document(names.map((name) => `<variable name="${name}"/>`).join(''), `<results>\n${results}</results>`)
}

export function formatXmlBoolean(value: boolean): string {
  return document('', `<boolean>${value}</boolean>`)
}

function document(head: string, body: string): string {
  const root = '<sparql xmlns="http://www.w3.org/2005/sparql-results#">'
  return `<?xml version="1.0"?>\n${root}\n<head>${head}</head>\n${body}\n</sparql>\n`
}

function element(term: RDF.Term): string {
  switch (term.termType) {
    case 'NamedNode':
      return `<uri>${escaped(term.value)}</uri>`
    case 'Literal': {
      // Some parsers trim white space at the ends of an element unless it is a reference.
      const text = escaped(term.value).replace(/^[ \t\n]|[ \t\n]$/g, (space) => `&#${space.charCodeAt(0)};`)
      return `<literal${attributes(term)}>${text}</literal>`
    }
    case 'Quad': {
      const parts = (['subject', 'predicate', 'object'] as const).map((at) => `<${at}>${element(term[at])}</${at}>`)
      return `<triple>${parts.join('')}</triple>`
    }
    default:
      return `<bnode>${escaped(term.value)}</bnode>`
  }
}

function attributes({ language, direction, datatype }: RDF.Literal): string {
  if (language) return ` xml:lang="${escaped(language)}"${direction ? ` its:dir="${direction}" ${ITS}` : ''}`
  return datatype.value === XSD_STRING ? '' : ` datatype="${escaped(datatype.value)}"`
}

function escaped(text: string): string {
  return text.replace(SPECIAL, (character) => ESCAPES[character] ?? '\uFFFD')
}
