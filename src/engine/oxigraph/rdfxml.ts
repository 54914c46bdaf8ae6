import { StakegraphError } from '../../errors.js'
import type { Formatter } from '../../results/format.js'
import type { RawResult, RowStream } from '../../results/raw.js'
import { readTriples } from '../../results/solutions.js'
import type { Guard } from '../thread/guard.js'
import { Evaluator } from './evaluator.js'

// RDF/XML makes an element's name of the end of a predicate.
const ENDS_IN_NAME = /[\p{L}_][\p{L}\p{N}_.-]*>$/u
// biome-ignore lint/suspicious/noControlCharactersInRegex: XML 1.0 cannot hold them, and Oxigraph writes them anyway
const NOT_XML = /[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]/g
const MAX_CHARACTERS = 200_000_000

/** RDF/XML is for the clients of the endpoint that ask for nothing else. Oxigraph writes it, all at once. */
export function rdfXmlFormatter(guard: Guard): Formatter {
  return (result) => [rdfXml(ntriplesOf(result), guard)]
}

function ntriplesOf(result: RawResult | RowStream): string {
  if (result.type === 'construct') return result.ntriples
  if (result.type !== 'rows' || result.form !== 'construct')
    throw new StakegraphError('input', 'RDF/XML holds only a CONSTRUCT or a DESCRIBE.')
  let ntriples = ''
  for (const row of result.rows) {
    ntriples += `${row.join(' ')} .\n`
    if (ntriples.length > MAX_CHARACTERS)
      throw new StakegraphError('limit', 'This answer is too large for RDF/XML. Ask for Turtle or N-Triples.')
  }
  return ntriples
}

function rdfXml(ntriples: string, guard: Guard): string {
  const nameless = readTriples(ntriples).find(([, predicate]) => !ENDS_IN_NAME.test(predicate.slice(-200)))
  if (nameless) {
    throw new StakegraphError('input', `RDF/XML cannot write the predicate ${nameless[1]}. Ask for Turtle.`)
  }
  const evaluator = new Evaluator(guard)
  try {
    evaluator.add(ntriples)
    return evaluator.dump('application/rdf+xml').replace(NOT_XML, '\uFFFD').replaceAll('\r', '&#13;')
  } finally {
    evaluator.free()
  }
}
