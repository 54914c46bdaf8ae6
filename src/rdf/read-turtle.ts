import { EventEmitter } from 'node:events'
import { DataFactory, Parser, type Quad } from 'n3'
import { messageOf, type StakegraphError } from '../errors.js'
import { type ImportedTerms, PLACEHOLDER_BASE, type ReadQuad } from './read-terms.js'

const LABEL_PREFIX = '_'

// TriG contains Turtle, and N-Quads contains N-Triples, so a file with graphs under the narrower name still reads.
const GRAMMARS = { Turtle: 'TriG', TriG: 'TriG', 'N-Triples': 'N-Quads', 'N-Quads': 'N-Quads', RDF: '' }

/** The Turtle family, streamed. The syntax `RDF` accepts any of them. */
export async function* readTurtle(
  text: AsyncIterable<string>,
  syntax: keyof typeof GRAMMARS,
  terms: ImportedTerms,
): AsyncGenerator<ReadQuad[]> {
  const quads: ReadQuad[] = []
  let line = 1
  let sinceToken = 0
  let failure: StakegraphError | undefined

  const blankNode = (label?: string) => terms.blankNode(label?.slice(LABEL_PREFIX.length))
  const parser = new Parser({
    format: GRAMMARS[syntax],
    baseIRI: PLACEHOLDER_BASE,
    blankNodePrefix: `_:${LABEL_PREFIX}`,
    factory: { ...DataFactory, blankNode },
  })
  const callbacks = {
    onToken(token: { line: number }): void {
      line = token.line
      sinceToken = 0
    },
    onQuad(error: (Error & { context?: { line?: number } }) | null, quad: Quad | null): void {
      if (failure) return
      try {
        if (error) throw new Error(messageOf(error).replace(/ on line \d+\.$/, ''))
        if (quad) quads.push(terms.quad(quad))
      } catch (problem) {
        failure = terms.failure(problem, syntax, error?.context?.line ?? line)
      }
    },
  }

  // N3.js parses each chunk within the event, so emitting by hand gives back-pressure without a stream.
  const input = new EventEmitter()
  parser.parse(input, callbacks)
  for await (const chunk of text) {
    sinceToken += chunk.length
    input.emit('data', chunk)
    if (failure) throw failure
    terms.checkUnfinished(sinceToken, line)
    yield quads.splice(0)
  }
  input.emit('end')
  if (failure) throw failure
  yield quads
}
