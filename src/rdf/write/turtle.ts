import { iriOf, type Quad, type Term } from '../terms.js'
import { PREFIXES, rdf, xsd } from '../vocabulary.js'
import { prefixedName, remembered } from './names.js'
import type { RdfWriter } from './writer.js'

const HEADER = Object.entries(PREFIXES)
  .map(([prefix, namespace]) => `@prefix ${prefix}: <${namespace}> .\n`)
  .join('')
const RDF_TYPE = rdf('type')

// The values that Turtle reads back with the same datatype and spelling when they stand without quotes.
const BARE_VALUES = new Map([
  [xsd('integer'), /^[+-]?\d+$/],
  [xsd('decimal'), /^[+-]?\d*\.\d+$/],
  [xsd('double'), /^[+-]?(?:\d+\.?\d*|\.\d+)[eE][+-]?\d+$/],
  [xsd('boolean'), /^(?:true|false)$/],
])

/** A number or boolean without its quotes and datatype, where Turtle allows that. */
export function bareValue(value: string, datatype: Term): string | undefined {
  return BARE_VALUES.get(datatype)?.test(value) ? value : undefined
}

function name(term: Term): string {
  return term[0] === '<' ? (prefixedName(iriOf(term)) ?? term) : term
}

/** Turtle, which drops graph names, or with `graphs` TriG. */
export function createTurtleWriter(graphs: boolean): RdfWriter {
  const verb = remembered((term) => (term === RDF_TYPE ? 'a' : name(term)))
  const datatypeName = remembered(name)
  let header = HEADER
  let graph = ''
  let indent = ''
  let subject = ''
  let predicate = ''

  function object(term: Term): string {
    if (term[0] !== '"') return name(term)
    if (!term.endsWith('>')) return term
    const quote = term.lastIndexOf('"')
    const datatype = term.slice(quote + 3)
    return bareValue(term.slice(1, quote), datatype) ?? term.slice(0, quote + 3) + datatypeName(datatype)
  }

  function enter(next: Term): string {
    const text = `${subject && ' .\n'}${graph && '}\n'}${next && `\n${name(next)} {`}`
    graph = next
    indent = next && '  '
    subject = ''
    return text
  }

  function write(quads: readonly Quad[]): string {
    let text = header
    header = ''
    for (const quad of quads) {
      if (graphs && quad[3] !== graph) text += enter(quad[3])
      if (quad[0] !== subject) text += `${subject && ' .\n'}\n${indent}${name(quad[0])} ${verb(quad[1])} `
      else if (quad[1] !== predicate) text += ` ;\n${indent}  ${verb(quad[1])} `
      else text += `,\n${indent}    `
      text += object(quad[2])
      subject = quad[0]
      predicate = quad[1]
    }
    return text
  }

  return { write, end: () => write([]) + enter('') }
}
