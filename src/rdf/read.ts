import { extname } from 'node:path'
import { StakegraphError } from '../errors.js'
import { prepend } from '../files/bytes.js'
import { streamText, type TextOptions } from '../files/text.js'
import { isDump, withDots } from './read-dump.js'
import { ImportedTerms, type ReadQuad } from './read-terms.js'
import { RDF_FORMATS } from './write.js'

export type { ReadQuad }

export const IMPORT_FORMATS = [...RDF_FORMATS, 'rdfxml', 'nextgraph'] as const
export type ImportFormat = (typeof IMPORT_FORMATS)[number]

export interface ReadOptions extends TextOptions {
  /** Without it, the extension tells, or else the content. */
  format?: ImportFormat | undefined
  /** A bare IRI, different for each file, under which blank nodes and relative IRIs get stable IRIs. */
  scope: string
}

// `.owl` and `.rdf` are left to the content: both are used for Turtle as well as for RDF/XML.
const EXTENSIONS: Record<string, ImportFormat> = {
  '.nq': 'nquads',
  '.nquads': 'nquads',
  '.nt': 'ntriples',
  '.ntriples': 'ntriples',
  '.ttl': 'turtle',
  '.turtle': 'turtle',
  '.trig': 'trig',
  '.jsonld': 'jsonld',
  '.json': 'jsonld',
  '.rdfxml': 'rdfxml',
  '.xml': 'rdfxml',
}

// Turtle can start with `<`, `{` and `[` too, but not with an attribute, a quoted key or an array of objects.
const CONTENTS: [RegExp, ImportFormat][] = [
  [/^\s*<(?:\?xml\s|!--|!DOCTYPE\s|[\w.:-]+\s+[\w.:-]+\s*=)/, 'rdfxml'],
  [/^\s*(?:\{\s*(?:"|\}\s*$)|\[\s*(?:\{|\]\s*$))/, 'jsonld'],
]

const TURTLE_SYNTAXES = { nquads: 'N-Quads', ntriples: 'N-Triples', turtle: 'Turtle', trig: 'TriG' } as const

/** The quads of an RDF file, in chunks, as terms that the store can keep. A quad may come more than once. */
export async function* readRdf(path: string, options: ReadOptions): AsyncGenerator<ReadQuad[]> {
  if (options.format !== undefined && !IMPORT_FORMATS.includes(options.format)) {
    const choices = IMPORT_FORMATS.join(', ')
    throw new StakegraphError('input', `"${options.format}" is not an import format. Use one of: ${choices}.`)
  }
  const terms = new ImportedTerms(path, options.scope, options.onWarning)
  const chunks = streamText(path, options)
  try {
    const head = await chunks.next()
    if (head.done) return terms.warn('empty', 'is empty.')
    let count = 0
    const format =
      options.format ??
      (isDump(head.value) ? 'nextgraph' : undefined) ??
      EXTENSIONS[extname(path.toLowerCase().replace(/\.gz$/, ''))] ??
      CONTENTS.find(([start]) => start.test(head.value))?.[1]
    for await (const quads of await parse(prepend(head.value, chunks), format, terms)) {
      options.signal?.throwIfAborted()
      count += quads.length
      if (quads.length > 0) yield quads
    }
    if (count === 0) terms.warn('empty', 'holds no statements.')
  } finally {
    await chunks.return(undefined)
  }
}

async function parse(
  text: AsyncIterable<string>,
  format: ImportFormat | undefined,
  terms: ImportedTerms,
): Promise<AsyncIterable<ReadQuad[]>> {
  if (format === 'jsonld') return (await import('./read-jsonld.js')).readJsonLd(text, terms)
  if (format === 'rdfxml') return (await import('./read-rdfxml.js')).readRdfXml(text, terms)
  const { readTurtle } = await import('./read-turtle.js')
  if (format === 'nextgraph') return readTurtle(withDots(text), 'N-Quads', terms)
  return readTurtle(text, format ? TURTLE_SYNTAXES[format] : 'RDF', terms)
}
