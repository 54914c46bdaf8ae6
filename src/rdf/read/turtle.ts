import { EventEmitter } from 'node:events'
import { DataFactory, Parser, type Quad } from 'n3'
import type { StakegraphError } from '../../errors.js'
import { type ImportedTerms, PLACEHOLDER_BASE, type ReadQuad } from './terms.js'

const LABEL_PREFIX = '_'

// TriG contains Turtle, and N-Quads contains N-Triples, so a file with graphs under the narrower name still reads.
const GRAMMARS = { Turtle: 'TriG', TriG: 'TriG', 'N-Triples': 'N-Quads', 'N-Quads': 'N-Quads', RDF: '' }

export type Syntax = keyof typeof GRAMMARS

/** The parts of N3.js that it keeps private and that the repair below needs. */
interface Internals {
  _contextStack: { graph: Quad['graph'] | null }[]
  _emit(subject: unknown, predicate: unknown, object: unknown, graph: Quad['graph'] | null | undefined): void
}

export function turtleParser(syntax: Syntax, terms: ImportedTerms): Parser {
  const blankNode = (label?: string) => terms.blankNode(label?.slice(LABEL_PREFIX.length))
  const parser = new Parser({
    format: GRAMMARS[syntax],
    baseIRI: PLACEHOLDER_BASE,
    blankNodePrefix: `_:${LABEL_PREFIX}`,
    factory: { ...DataFactory, blankNode },
  })
  // N3.js forgets the graph while it reads a triple term, and puts what it states meanwhile in the default one.
  const internals = parser as unknown as Internals
  const emit = internals._emit.bind(parser)
  internals._emit = (subject, predicate, object, graph) =>
    emit(
      subject,
      predicate,
      object,
      graph?.value ? graph : internals._contextStack.findLast((outer) => outer.graph?.value)?.graph,
    )
  return parser
}

/** The Turtle family, streamed. The syntax `RDF` accepts any of them. */
export async function* readTurtle(
  text: AsyncIterable<string>,
  syntax: Syntax,
  terms: ImportedTerms,
): AsyncGenerator<ReadQuad[]> {
  const quads: ReadQuad[] = []
  let line = 1
  let sinceToken = 0
  let failure: StakegraphError | undefined

  const callbacks = {
    onToken(token: { line: number }): void {
      line = token.line
      sinceToken = 0
    },
    onQuad(error: (Error & { context?: { line?: number } }) | null, quad: Quad | null): void {
      if (failure) return
      try {
        if (error) throw error
        if (quad) quads.push(terms.quad(quad))
      } catch (problem) {
        failure = terms.failure(problem, syntax, error?.context?.line ?? line)
      }
    },
  }

  // N3.js parses each chunk within the event, so emitting by hand gives back-pressure without a stream.
  const input = new EventEmitter()
  turtleParser(syntax, terms).parse(input, callbacks)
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
