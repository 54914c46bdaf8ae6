import { createHash } from 'node:crypto'
import { refuse } from '../errors.js'
import type { Part, PartOptions, Snapshot } from '../exporter.js'
import { iriOf, type Term } from '../rdf/terms.js'
import { OWN_IRIS } from '../rdf/vocabulary.js'
import { inSparql } from '../sparql/escapes.js'
import { writeRdf } from './rdf.js'
import { refuseRdf12 } from './rdf12.js'

const MAX_NAME = 80

/**
 * One document for each named graph. NextGraph names a document's graph itself, and would copy blank nodes on every
 * insert: these have neither a graph name nor a blank node.
 */
export async function* nextGraphParts(snapshot: Snapshot, options: PartOptions): AsyncGenerator<Part> {
  const graphs = [...(snapshot.graphs ?? snapshot.reader.graphs())].sort()
  if (graphs.length === 0) refuse('The store is empty, so there is no document to write.')
  refuseRdf12(snapshot, 'NextGraph')
  const isUpdate = options.format === 'nextgraph-update'
  for (const [i, graph] of graphs.entries()) {
    const rdf = writeRdf(
      { ...snapshot, graphs: new Set([graph]) },
      { ...options, format: isUpdate ? 'ntriples' : 'turtle' },
    )
    async function* content(): AsyncGenerator<string | Uint8Array> {
      yield `# ${graph}\n${isUpdate ? 'INSERT DATA {\n' : ''}`
      // A chunk ends with a line.
      for await (const chunk of rdf) yield isUpdate ? inSparql(chunk.toString()) : chunk
      if (isUpdate) yield '}\n'
    }
    const name = `${fileStem(graph)}.${isUpdate ? 'ru' : 'ttl'}`
    yield { name, graph: iriOf(graph), isLast: i === graphs.length - 1, content: content() }
  }
}

/** Safe on any file system, whatever the IRI. The hash keeps apart those that read alike. */
function fileStem(graph: Term): string {
  const words =
    iriOf(graph)
      .replace(OWN_IRIS, '')
      .toLowerCase()
      .match(/[a-z\d]+/g) ?? []
  const readable = words.join('-').slice(-MAX_NAME).replace(/^-/, '')
  return `${readable}-${createHash('sha256').update(graph).digest('hex').slice(0, 12)}`
}
