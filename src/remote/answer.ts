import { refuse, StakegraphError } from '../errors.js'
import { fromRdfJs } from '../rdf/rdfjs.js'
import { PREFIXES } from '../rdf/vocabulary.js'
import type { RawResult } from '../results/raw.js'
import type { Reply, Service } from './service.js'

// A longer text does not fit in a JavaScript string.
const MAX_BYTES = 500_000_000
const RESULTS = 'application/sparql-results+json'
export const TRIPLES = 'application/n-triples, text/turtle;q=0.9'

type JsonTerm = { type: string; value: unknown; datatype?: string }

/** Sends a query by the SPARQL protocol. */
export function askEndpoint(
  service: Service,
  query: string,
  type: RawResult['type'],
  params: readonly [name: string, value: string][] = [],
): Promise<Reply> {
  return service.call({
    method: 'POST',
    headers: { 'content-type': 'application/x-www-form-urlencoded', accept: type === 'construct' ? TRIPLES : RESULTS },
    body: new URLSearchParams([['query', query], ...params]).toString(),
    maxBytes: MAX_BYTES,
  })
}

/** Undefined when the reply is not the answer to a SELECT. */
export function hasRows({ text }: Reply): boolean | undefined {
  try {
    return JSON.parse(text).results.bindings.length > 0
  } catch {
    return undefined
  }
}

/** An endpoint's answer as our own engine would spell it, and its number of rows or triples. */
export async function readAnswer(
  { url }: Service,
  reply: Reply,
  type: RawResult['type'],
): Promise<{ result: RawResult; size: number }> {
  if (reply.cut) throw new StakegraphError('limit', `The answer from ${url.name} is over 500 MB. Add a LIMIT.`)
  // When its time is up, Virtuoso answers 200 with what it has so far, sums and counts included.
  if (reply.headers.get('x-sql-state') === 'S1TAT')
    throw new StakegraphError('timeout', `${url.name} ran out of time and gave part of the answer. Raise its limit.`)
  try {
    return type === 'construct' ? await readTriples(reply.text) : readResults(reply.text, type)
  } catch {
    const start = url.quote(reply.text.slice(0, 2000))
    refuse(`${url.name} did not answer as a SPARQL endpoint. Check the URL. It said: ${start}`)
  }
}

function readResults(text: string, type: 'select' | 'ask'): { result: RawResult; size: number } {
  const { head, results, boolean } = JSON.parse(text)
  if (type === 'ask') {
    // Virtuoso may answer an ASK with a table of one cell, or of none.
    const value = typeof boolean === 'boolean' ? boolean : results.bindings[0]?.__ASK_RETVAL.value === '1'
    return { result: { type, json: JSON.stringify({ head: {}, boolean: value }) }, size: 1 }
  }
  const bindings: Record<string, JsonTerm>[] = results.bindings
  const labels = new Map<unknown, string>()
  for (const term of bindings.flatMap((binding) => Object.values(binding))) {
    if (term.type === 'typed-literal') term.type = 'literal'
    if (!['uri', 'literal', 'bnode', 'triple'].includes(term.type)) throw new Error('not a term')
    if (term.datatype === `${PREFIXES.xsd}boolean`)
      term.value = { 0: 'false', 1: 'true' }[`${term.value}`] ?? term.value
    if (term.type !== 'bnode') continue
    if (!labels.has(term.value)) labels.set(term.value, `b${labels.size}`)
    term.value = labels.get(term.value)
  }
  const json = JSON.stringify({ head: { vars: [...head.vars] }, results: { bindings } })
  return { result: { type, json }, size: bindings.length }
}

async function readTriples(text: string): Promise<{ result: RawResult; size: number }> {
  const { Parser } = await import('n3')
  const quads = new Parser({ format: 'Turtle*' }).parse(text)
  const lines = new Set(quads.map((q) => `${[q.subject, q.predicate, q.object].map(fromRdfJs).join(' ')} .\n`))
  return { result: { type: 'construct', ntriples: [...lines].join('') }, size: lines.size }
}
