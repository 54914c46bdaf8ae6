import { extname } from 'node:path'
import { StakegraphError } from '../../errors.js'
import { prepend } from '../../files/bytes.js'
import { DAMAGED, streamText, type TextOptions } from '../../files/text.js'
import { option } from '../../option-names.js'
import { RDF_FORMATS } from '../write/write.js'
import { isDump, isLineBased, withDots } from './dump.js'
import type { LocalContexts } from './local-contexts.js'
import { ImportedTerms, type ReadQuad } from './terms.js'

export type { ReadQuad }

export const IMPORT_FORMATS = [...RDF_FORMATS, 'rdfxml', 'nextgraph'] as const
export type ImportFormat = (typeof IMPORT_FORMATS)[number]

export interface ReadOptions extends TextOptions {
  /** Without it, the extension tells, or else the content. */
  format?: ImportFormat | undefined
  /** A bare IRI, different for each file, under which blank nodes and relative IRIs get stable IRIs. */
  scope: string
  /** Leaves out the invalid lines of a file that has one statement a line. */
  skipInvalid?: boolean | undefined
  onSkipped?: ((lines: number) => void) | undefined
  contexts?: LocalContexts | undefined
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

const TURTLE_SYNTAXES = {
  nextgraph: 'N-Quads',
  nquads: 'N-Quads',
  ntriples: 'N-Triples',
  turtle: 'Turtle',
  trig: 'TriG',
} as const

/** The quads of an RDF file, in chunks, as terms that the store can keep. A quad may come more than once. */
export async function* readRdf(path: string, options: ReadOptions): AsyncGenerator<ReadQuad[]> {
  if (options.format !== undefined && !IMPORT_FORMATS.includes(options.format)) {
    const choices = IMPORT_FORMATS.join(', ')
    throw new StakegraphError('input', `"${options.format}" is not an import format. Use one of: ${choices}.`)
  }
  const terms = new ImportedTerms(path, options.scope, options.onWarning)
  const chunks = streamText(path, { ...options, markDamage: options.skipInvalid })
  try {
    const head = await chunks.next()
    if (head.done) return terms.warn('empty', 'is empty.')
    let count = 0
    const format =
      options.format ??
      (isDump(head.value) ? 'nextgraph' : undefined) ??
      EXTENSIONS[extname(path.toLowerCase().replace(/\.gz$/, ''))] ??
      CONTENTS.find(([start]) => start.test(head.value))?.[1]
    for await (const quads of await parse(head.value, chunks, format, terms, options)) {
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
  head: string,
  rest: AsyncIterable<string>,
  format: ImportFormat | undefined,
  terms: ImportedTerms,
  { skipInvalid, onSkipped, contexts }: ReadOptions,
): Promise<AsyncIterable<ReadQuad[]>> {
  let text = format === 'nextgraph' ? withDots(prepend(head, rest)) : prepend(head, rest)
  const syntax = format === 'jsonld' || format === 'rdfxml' ? undefined : format ? TURTLE_SYNTAXES[format] : 'RDF'
  if (syntax && (syntax.startsWith('N-') || isLineBased(head))) {
    if (skipInvalid) return (await import('./lines.js')).readValidLines(text, syntax, terms, onSkipped)
    terms.remedy = `Fix the file and import it again, or pass ${option('skipInvalid')} to import its valid lines.`
  } else if (skipInvalid) {
    const reason = `does not have one statement a line, so ${option('skipInvalid')} does not apply to it.`
    terms.warn('skip', reason)
    terms.remedy += ` It ${reason}`
    text = undamaged(text, terms.path)
  }
  if (syntax) return (await import('./turtle.js')).readTurtle(text, syntax, terms)
  if (format === 'rdfxml') return (await import('./rdfxml.js')).readRdfXml(text, terms)
  return (await import('./jsonld.js')).readJsonLd(text, terms, undefined, contexts)
}

async function* undamaged(text: AsyncIterable<string>, path: string): AsyncGenerator<string> {
  for await (const chunk of text) {
    if (chunk.includes(DAMAGED))
      throw new StakegraphError('input', `${path} is only partly UTF-8. Save it again as UTF-8.`)
    yield chunk
  }
}
