import type * as RDF from '@rdfjs/types'
import type { ViewOptions } from './view.js'

export type MatchOptions = ViewOptions
export type Position = RDF.Term | null | undefined
export type QuadPattern = readonly [subject: Position, predicate: Position, object: Position, graph: Position]

export async function* matchQuads(
  _directory: string,
  _pattern: QuadPattern,
  _options: MatchOptions,
): AsyncGenerator<RDF.Quad> {
  yield* []
}

export function countMatches(_directory: string, _pattern: QuadPattern, _options: MatchOptions): number {
  return 0
}
