import type { IncomingMessage } from 'node:http'
import Negotiator from 'negotiator'
import type { WrittenFormat } from '../engine/thread/messages.js'
import type { Parameters } from './parameters.js'
import { quoted, Refusal } from './responses.js'

interface Spellings {
  /** The first is the format's own. */
  types: readonly string[]
  /** What other clients call it in `format=`. */
  aliases?: readonly string[]
}

const PARQUET = 'application/vnd.apache.parquet'

const FORMATS: Record<WrittenFormat, Spellings> = {
  json: { types: ['application/sparql-results+json', 'application/json'] },
  xml: { types: ['application/sparql-results+xml', 'application/xml', 'text/xml'] },
  csv: { types: ['text/csv'] },
  tsv: { types: ['text/tab-separated-values'] },
  spreadsheet: { types: ['text/csv'] },
  parquet: { types: [PARQUET, 'application/x-parquet', 'application/parquet'] },
  table: { types: ['text/plain'] },
  turtle: { types: ['text/turtle', 'application/x-turtle', 'text/n3'], aliases: ['ttl', 'n3'] },
  ntriples: { types: ['application/n-triples', 'text/plain'], aliases: ['nt'] },
  nquads: { types: ['application/n-quads'], aliases: ['nq'] },
  trig: { types: ['application/trig'] },
  jsonld: { types: ['application/ld+json', 'application/json'], aliases: ['json-ld', 'json'] },
  rdfxml: { types: ['application/rdf+xml', 'application/xml'], aliases: ['rdf+xml', 'rdf', 'xml'] },
}

// Each in the order of preference.
export const SOLUTION_FORMATS = ['json', 'xml', 'csv', 'tsv', 'spreadsheet', 'table', 'parquet'] as const
export const GRAPH_FORMATS = ['turtle', 'ntriples', 'jsonld', 'rdfxml', 'nquads', 'trig', 'table', 'parquet'] as const

export interface Choice<Format> {
  format: Format
  type: string
}

/** The format that `format=` names, or else the one that `Accept` likes best in the first of the lists that has one. */
export function negotiate<Format extends WrittenFormat>(
  request: IncomingMessage,
  parameters: Parameters,
  ...lists: (readonly Format[])[]
): Choice<Format> {
  const formats = lists.flat()
  // SPARQLWrapper gives some formats twice, by name and by type.
  const name = parameters.all('format')[0]?.toLowerCase()
  if (name !== undefined) {
    const format = formats.find((one) => [one, ...FORMATS[one].types, ...(FORMATS[one].aliases ?? [])].includes(name))
    if (format) return { format, type: withCharset(FORMATS[format].types[0]!) }
    throw new Refusal(400, `This answer cannot be written as ${quoted(name)}. Use one of: ${formats.join(', ')}.`)
  }
  // A JSON-LD profile or an RDF version is a wish, which must not rule out the type itself.
  const accept = request.headers.accept?.replace(/;\s*(profile|version)=("[^"]*"|[^,;]*)/gi, '') || '*/*'
  const negotiator = new Negotiator({ headers: { accept } })
  for (const list of lists) {
    const offers = list.flatMap((format) => FORMATS[format].types.map((type) => ({ format, type: withCharset(type) })))
    const best = negotiator.mediaType(offers.map(({ type }) => type))
    if (best) return offers.find(({ type }) => type === best)!
  }
  const types = new Set(formats.map((format) => FORMATS[format].types[0]))
  throw new Refusal(406, `This answer has none of the types in Accept. It can be: ${[...types].join(', ')}.`)
}

function withCharset(type: string): string {
  return FORMATS.parquet.types.includes(type) ? type : `${type}; charset=utf-8`
}
