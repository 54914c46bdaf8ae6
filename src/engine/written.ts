import { StakegraphError } from '../errors.js'
import { formatResult } from '../results/format.js'
import type { RawResult } from '../results/raw.js'
import { readTriples } from '../results/solutions.js'
import type { Guard } from './guard.js'
import type { WrittenFormat } from './messages.js'
import { Evaluator } from './oxigraph.js'

// RDF/XML makes an element's name of the end of a predicate.
const ENDS_IN_NAME = /[\p{L}_][\p{L}\p{N}_.-]*>$/u
// biome-ignore lint/suspicious/noControlCharactersInRegex: XML 1.0 cannot hold them, and Oxigraph writes them anyway
const NOT_XML = /[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]/g

/** An answer as text. RDF/XML is for the clients of the endpoint that ask for nothing else. */
export async function writeAnswer(raw: RawResult, format: WrittenFormat, guard: Guard): Promise<string> {
  if (format !== 'rdfxml') return formatResult(raw, format)
  if (raw.type !== 'construct') throw new StakegraphError('input', 'RDF/XML holds only a CONSTRUCT or a DESCRIBE.')
  const nameless = readTriples(raw.ntriples).find(([, predicate]) => !ENDS_IN_NAME.test(predicate.slice(-200)))
  if (nameless) {
    throw new StakegraphError('input', `RDF/XML cannot write the predicate ${nameless[1]}. Ask for Turtle.`)
  }
  const evaluator = new Evaluator(guard)
  try {
    evaluator.add(raw.ntriples)
    return evaluator.dump('application/rdf+xml').replace(NOT_XML, '\uFFFD').replaceAll('\r', '&#13;')
  } finally {
    evaluator.free()
  }
}
