import type { Pool } from '../engine/pool.js'
import type { Answer, QueryRequest, Rows } from '../engine/thread/messages.js'
import { refuse } from '../errors.js'
import type { ViewOptions } from '../graph/view.js'
import { checkOptions } from '../library/options.js'
import { requestFor } from '../library/query.js'
import { parseHeader } from '../queries/header.js'
import { readParamTexts } from '../queries/params.js'
import { shippedQuery } from '../queries/shipped.js'
import { type Row, toRows } from '../results/rows.js'
import { queryForm, skeleton } from '../sparql/tokens.js'

export interface Question extends ViewOptions {
  /** SPARQL, or the name of a shipped query. */
  query: string
  params?: Record<string, string | number | boolean> | undefined
  offset: number
  limit: number
}

export interface Page {
  rows: Row[]
  /** Whether the answer goes on after these rows. */
  more: boolean
  warnings: string[]
}

// The caller's signal keeps the time, since a call also waits for the store to open.
const NO_TIMEOUT = 2 * 86_400

/** One page of a query's answer. The query is stopped as soon as it is known whether there is more. */
export async function askPage(pool: Pool, question: Question, signal: AbortSignal): Promise<Page> {
  const { query, params = {}, offset, limit, ...view } = question
  const shipped = shippedQuery(query)
  const declared = shipped ?? { name: 'given', params: parseHeader(query).params }
  const texts = Object.fromEntries(Object.entries(params).map(([name, value]) => [name, paramText(name, value)]))
  const terms = readParamTexts(texts, shipped || declared.params.length > 0 ? declared : undefined)
  const maxRows = offset + limit + 1
  // A shipped query's own LIMIT would cut its answer with no word of it.
  const options = checkOptions('query', { ...view, params: terms, limit: shipped && maxRows })
  const request = { ...requestFor(query, options), maxRows }
  // A DESCRIBE is evaluated whole. Its first solutions fill the page, unless they repeat or have no statements.
  const code = skeleton(request.text)
  if (queryForm(code) === 'DESCRIBE' && limitIn(code) > maxRows) {
    const page = await readPage(pool, { ...request, limit: maxRows }, offset, limit, signal)
    if (page.more) return page
  }
  return readPage(pool, request, offset, limit, signal)
}

/** The LIMIT of the query itself, not of a subquery. */
function limitIn(code: string): number {
  let depth = 0
  for (const [token, count] of code.matchAll(/[{}]|(?<![\w?$:@-])LIMIT\s*(\d+)/gi)) {
    if (!count) depth += token === '{' ? 1 : -1
    else if (depth === 0) return Number(count)
  }
  return Infinity
}

async function readPage(
  pool: Pool,
  request: QueryRequest,
  offset: number,
  limit: number,
  signal: AbortSignal,
): Promise<Page> {
  const maxRows = offset + limit + 1
  const rows: Row[] = []
  const warnings: string[] = []
  const enough = new AbortController()
  let seen = 0
  const take = (part: Answer<Rows>): undefined => {
    if (enough.signal.aborted) return
    warnings.push(...part.warnings)
    for (const row of toRows(firstOf(part.result, maxRows - seen))) if (seen++ >= offset) rows.push(row)
    // A SELECT ends by itself, and so keeps its worker and gives its last warnings.
    if (seen === maxRows && part.result.type === 'rows' && part.result.form === 'construct') enough.abort()
  }
  try {
    take(await pool.run(request, NO_TIMEOUT, AbortSignal.any([signal, enough.signal]), take))
  } catch (error) {
    if (!enough.signal.aborted) throw error
  }
  return { rows: rows.slice(0, limit), more: rows.length > limit, warnings }
}

function paramText(name: string, value: string | number | boolean): string {
  // A double keeps 15 digits for sure.
  if (typeof value === 'number' && Number(value.toPrecision(15)) !== value)
    refuse(`\`params\` has a number for "${name}" that may have lost digits. Write it as a string.`)
  return String(value)
}

/** No LIMIT bounds the triples of a CONSTRUCT or a DESCRIBE, and reading millions would hold up the other calls. */
function firstOf(part: Rows, count: number): Rows {
  if (part.type === 'rows') return { ...part, rows: part.rows.slice(0, count) }
  return part.type === 'construct' ? { ...part, ntriples: part.ntriples.split('\n', count).join('\n') } : part
}
