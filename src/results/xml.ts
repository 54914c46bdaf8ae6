import {
  iriOf,
  isTripleTerm,
  type LiteralParts,
  literalParts,
  type Term,
  tripleParts,
  XSD_STRING,
} from '../rdf/terms.js'
import type { ResultWriter } from './raw.js'

const ESCAPES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', '\r': '&#13;' }
// XML 1.0 has no way to write most control characters, not even as references, and a parser rejects them.
// biome-ignore lint/suspicious/noControlCharactersInRegex: finding them is the point
const SPECIAL = /[&<>"\x00-\x08\x0b-\x1f\ufffe\uffff]/g
const ITS = 'xmlns:its="http://www.w3.org/2005/11/its" its:version="2.0"'
const END = '\n</sparql>\n'

export function createXmlWriter(variables: string[]): ResultWriter {
  const names = variables.map(escaped)
  let head = `${start(names.map((name) => `<variable name="${name}"/>`).join(''))}<results>\n`
  return {
    write(rows) {
      let text = head
      head = ''
      for (const row of rows) {
        const bindings = row.map((term, i) => (term ? `<binding name="${names[i]}">${element(term)}</binding>` : ''))
        text += `<result>${bindings.join('')}</result>\n`
      }
      return text
    },
    end: () => `</results>${END}`,
  }
}

export function formatXmlBoolean(value: boolean): string {
  return `${start('')}<boolean>${value}</boolean>${END}`
}

function start(head: string): string {
  return `<?xml version="1.0"?>\n<sparql xmlns="http://www.w3.org/2005/sparql-results#">\n<head>${head}</head>\n`
}

function element(term: Term): string {
  if (term[0] === '_') return `<bnode>${escaped(term.slice(2))}</bnode>`
  if (isTripleTerm(term)) {
    const [s, p, o] = tripleParts(term).map(element)
    return `<triple><subject>${s}</subject><predicate>${p}</predicate><object>${o}</object></triple>`
  }
  if (term[0] === '<') return `<uri>${escaped(iriOf(term))}</uri>`
  const literal = literalParts(term)
  // Some parsers trim white space at the ends of an element unless it is a reference.
  const text = escaped(literal.value).replace(/^[ \t\n]|[ \t\n]$/g, (space) => `&#${space.charCodeAt(0)};`)
  return `<literal${attributes(literal)}>${text}</literal>`
}

function attributes({ language, datatype }: LiteralParts): string {
  if (!language) return datatype === XSD_STRING ? '' : ` datatype="${escaped(datatype)}"`
  const [tag, direction] = escaped(language).split('--')
  return ` xml:lang="${tag}"${direction ? ` its:dir="${direction}" ${ITS}` : ''}`
}

function escaped(text: string): string {
  return text.replace(SPECIAL, (character) => ESCAPES[character] ?? '\uFFFD')
}
