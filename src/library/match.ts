import { setImmediate } from 'node:timers/promises'
import type * as RDF from '@rdfjs/types'
import { refuse } from '../errors.js'
import { derivedWith, namesDerived } from '../graph/derived.js'
import { type View, warnOfView } from '../graph/snapshot.js'
import { SnapshotPool } from '../graph/snapshot-pool.js'
import { type ViewOptions, viewOf } from '../graph/view.js'
import { canonicalLiteral } from '../rdf/canonical.js'
import { fromRdfJs, toRdfJsQuad } from '../rdf/rdfjs.js'
import { iri, isTripleTerm, type Term, tripleParts, tripleTerm, XSD_STRING } from '../rdf/terms.js'
import { normaliseIri, rdf } from '../rdf/vocabulary.js'
import { SEARCH_PROPERTIES } from '../sparql/search-patterns.js'
import { explainFailure } from '../store/failure.js'
import { storeFile } from '../store/open.js'
import type { Pattern } from '../store/quads/pattern.js'

export type MatchOptions = ViewOptions
/** A variable matches anything, as does no term at all. */
export type Position = RDF.Term | null | undefined
export type QuadPattern = readonly [subject: Position, predicate: Position, object: Position, graph: Position]

const PLACES = ['subject', 'predicate', 'object', 'graph'] as const
const BATCH = 1000
// A planner needs to know only that a pattern is large, and counting it whole can take seconds.
const MAX_COUNT = 100_000

const pools = new Map<string, SnapshotPool>()

/** The default graph is the union of the named ones, as a set. A wildcard graph gives the named ones. */
export async function* matchQuads(
  directory: string,
  terms: QuadPattern,
  options: MatchOptions,
): AsyncGenerator<RDF.Quad> {
  for (const batch of batches(directory, terms, options)) {
    yield* batch
    // A consumer that never waits must not keep signals and timers from running.
    if (batch.length === BATCH) await setImmediate()
  }
}

/** Exact with a subject or a triple term, else an estimate, up to `MAX_COUNT`. Engines take 0 as proof of no match. */
export function countMatches(directory: string, terms: QuadPattern, options: MatchOptions): number {
  const pattern = patternOf(terms)
  const view = viewFor(pattern, options)
  if (!pattern) return 0
  const pool = poolOf(directory)
  try {
    const snapshot = pool.borrow()
    try {
      const quads = snapshot.read(view)
      const isWholeTriple = pattern.o && terms[2]?.termType === 'Quad'
      if (!pattern.s && !isWholeTriple) return quads.reader.count(pattern, MAX_COUNT)
      let count = 0
      for (const [, , o] of quads.scan(pattern, isUnion(terms)))
        if (fitsObject(terms, o) && ++count === MAX_COUNT) break
      return count
    } finally {
      pool.giveBack(snapshot)
    }
  } catch (error) {
    throw explainFailure(error, storeFile(directory))
  }
}

/** Closes the connection that is kept for the next match, without waiting for it to be idle. */
export function closeMatches(directory: string): void {
  pools.get(directory)?.closeSpare()
}

/** The last batch comes after the snapshot is given back, so a short stream holds nothing even if it is never read. */
function* batches(directory: string, terms: QuadPattern, options: MatchOptions): Generator<RDF.Quad[]> {
  const [pattern, union] = [patternOf(terms), isUnion(terms)]
  const view = viewFor(pattern, options)
  if (!pattern) return
  const pool = poolOf(directory)
  let batch: RDF.Quad[] = []
  try {
    const snapshot = pool.borrow()
    try {
      const quads = snapshot.read(view)
      const warnOfRest = warnOfView(snapshot.connection, view, options.onWarning)
      for (const [s, p, o, g] of quads.scan(pattern, union)) {
        if (!fitsObject(terms, o)) continue
        if (batch.push(toRdfJsQuad([s, p, o, union ? '' : g])) < BATCH) continue
        yield batch
        batch = []
      }
      warnOfRest()
    } finally {
      pool.giveBack(snapshot)
    }
  } catch (error) {
    throw explainFailure(error, storeFile(directory))
  }
  yield batch
}

function viewFor(pattern: Pattern | undefined, options: MatchOptions): View {
  const { s, p, o, g } = pattern ?? {}
  if (SEARCH_PROPERTIES.some((property) => p?.has(property)))
    refuse('No quad has sg:matches or its relevance: the engine computes them. Search with `query`, not `match`.')
  const { derived = namesDerived([s, p, o, g].flatMap((keys) => [...(keys ?? [])])), ...view } = viewOf(options)
  const matched = p?.has(rdf('type')) ? o : p
  return { ...view, derived, derivedTerms: derived && matched ? derivedWith(matched) : undefined }
}

function poolOf(directory: string): SnapshotPool {
  let pool = pools.get(directory)
  if (!pool) {
    pool = new SnapshotPool(directory, () => pools.delete(directory))
    pools.set(directory, pool)
  }
  return pool
}

function isUnion(terms: QuadPattern): boolean {
  return terms[3]?.termType === 'DefaultGraph'
}

/** Undefined when a term is of a kind that the store never holds in its place, such as a blank node. */
function patternOf(terms: QuadPattern): Pattern | undefined {
  const keys: (Set<Term> | undefined)[] = []
  for (const [i, place] of PLACES.entries()) {
    const term = terms[i]
    if (term === null || term === undefined || term.termType === 'Variable') continue
    if (typeof term.termType !== 'string' || typeof term.value !== 'string') {
      const example = "{ termType: 'NamedNode', value: 'http://schema.org/name' }"
      refuse(`The ${place} to match must be null or an RDF/JS term, such as ${example}.`)
    }
    if (place === 'graph' && term.termType === 'DefaultGraph') continue
    if (place !== 'object' && term.termType !== 'NamedNode') return undefined
    const key = stored(term)
    if (key) keys[i] = new Set([key])
    else if (!isOpen(term)) return undefined
  }
  const [s, p, o, g] = keys
  return { s, p, o, g }
}

/** Undefined for a variable or a blank node, and for a triple term that holds one. */
function stored(term: RDF.Term): Term | undefined {
  if (term.termType === 'NamedNode') return iri(normaliseIri(term.value))
  if (term.termType === 'Literal') return storedLiteral(term)
  if (term.termType !== 'Quad') return undefined
  const [s, p, o] = [term.subject, term.predicate, term.object].map(stored)
  return s && p && o && tripleTerm(s, p, o)
}

/** Whether it is a variable, or a triple term that lacks only the values of variables. */
function isOpen(term: RDF.Term): boolean {
  if (term.termType !== 'Quad') return term.termType === 'Variable'
  return [term.subject, term.predicate, term.object].every((part) => stored(part) || isOpen(part))
}

/** The store cannot look up a triple term that has variables in it, so its parts are compared here. */
function fitsObject([, , object]: QuadPattern, found: Term): boolean {
  return object?.termType !== 'Quad' || fits(object, found)
}

function fits(term: RDF.Term, found: Term): boolean {
  if (term.termType !== 'Quad') return term.termType === 'Variable' || stored(term) === found
  const parts = [term.subject, term.predicate, term.object]
  return isTripleTerm(found) && tripleParts(found).every((part, i) => fits(parts[i]!, part))
}

function storedLiteral(term: RDF.Literal): Term {
  return term.language
    ? fromRdfJs(term)
    : canonicalLiteral(term.value, normaliseIri(term.datatype?.value ?? XSD_STRING))
}
