import { isTripleTerm, type Term, tripleParts } from '../rdf/terms.js'
import type { ResultWriter } from './raw.js'

/** SPARQL results JSON, spelt as Oxigraph spells it. */
export function createJsonWriter(variables: string[]): ResultWriter {
  const keys = variables.map((name) => `${JSON.stringify(name)}:`)
  let head = `{"head":{"vars":${JSON.stringify(variables)}},"results":{"bindings":[`
  let separator = ''
  return {
    write(rows) {
      let text = head
      head = ''
      for (const row of rows) {
        let binding = ''
        for (let i = 0; i < keys.length; i++) {
          const term = row[i]
          if (term) binding += (binding && ',') + keys[i] + object(term)
        }
        text += `${separator}{${binding}}`
        separator = ','
      }
      return text
    },
    end: () => ']}}',
  }
}

// A valid IRI holds nothing that JSON must escape, and the quoted part of a literal is already a JSON string.
function object(term: Term): string {
  if (term[0] === '_') return `{"type":"bnode","value":"${term.slice(2)}"}`
  if (isTripleTerm(term)) {
    const [s, p, o] = tripleParts(term).map(object)
    return `{"type":"triple","value":{"subject":${s},"predicate":${p},"object":${o}}}`
  }
  if (term[0] === '<') return `{"type":"uri","value":"${term.slice(1, -1)}"}`
  const end = term.lastIndexOf('"') + 1
  const start = `{"type":"literal","value":${term.slice(0, end)}`
  if (end === term.length) return `${start}}`
  if (term[end] === '^') return `${start},"datatype":"${term.slice(end + 3, -1)}"}`
  const [language, direction] = term.slice(end + 1).split('--')
  return `${start},"xml:lang":"${language}"${direction ? `,"its:dir":"${direction}"` : ''}}`
}
