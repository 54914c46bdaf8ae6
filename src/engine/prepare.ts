import { StakegraphError } from '../errors.js'
import { normaliseIri, PREFIXES } from '../rdf/vocabulary.js'
import { repairArithmetic } from '../sparql/arithmetic.js'
import type { Query } from '../sparql/ast.js'
import { checkGrouping } from '../sparql/check.js'
import { substituteParams } from '../sparql/params.js'
import { checkLimits, parseQuery } from '../sparql/parse.js'
import { someElement } from '../sparql/rewrite.js'
import { QuerySyntaxError } from '../sparql/syntax-error.js'
import { keyword, queryForm, replaceIris, skeleton } from '../sparql/tokens.js'
import { projected } from '../sparql/variables.js'
import type { Guard } from './guard.js'
import type { QueryRequest } from './messages.js'
import { syntaxProblem } from './oxigraph.js'

/** A request as the engine runs it: parsed, or as text when only Oxigraph can read it (SPARQL 1.2). */
export type Prepared = { form: Query['form']; usesGraphs: boolean; warnings: string[] } & (
  | { query: Query }
  | { query?: undefined; text: string }
)

// On one line with the query's first, so that line numbers hold.
const PROLOGUE = Object.entries(PREFIXES)
  .map(([prefix, iri]) => `PREFIX ${prefix}: <${iri}> `)
  .join('')

export function prepare(request: QueryRequest, guard: Guard): Prepared {
  const text = request.text.replace(/^\ufeff/, '')
  checkLimits(text)
  let query: Query
  try {
    query = guard.interruptible(() => parseQuery(text))
  } catch (error) {
    const whole = PROLOGUE + replaceIris(text, normaliseIri)
    if (!(error instanceof QuerySyntaxError) || syntaxProblem(whole, guard)) throw error
    return unparsed(whole, request)
  }
  query = substituteParams(query, request.params)
  checkGrouping(query, text)
  query = repairArithmetic(query)
  if (request.limit !== undefined) query.limit = request.limit
  if (request.dataset) query.dataset = request.dataset
  // Oxigraph would sort the columns of `SELECT *` by name.
  const columns = query.form === 'SELECT' && !query.projection && query.groupBy.length === 0 ? projected(query) : []
  if (columns.length > 0) query.projection = columns.map((variable) => ({ variable }))
  return { query, form: query.form, usesGraphs: someElement(query, ({ type }) => type === 'graph'), warnings: [] }
}

function unparsed(text: string, { params, limit, dataset }: QueryRequest): Prepared {
  const code = skeleton(text)
  if (Object.keys(params).length > 0 || limit !== undefined || dataset || keyword('FROM').test(code)) {
    throw new StakegraphError(
      'input',
      'Parameters, --limit and FROM work only in SPARQL 1.1, and this query goes beyond it. Use VALUES, LIMIT and GRAPH.',
    )
  }
  return {
    text,
    form: queryForm(code)!,
    usesGraphs: keyword('GRAPH').test(code),
    warnings: [
      'This query goes beyond SPARQL 1.1, so it runs as written, on the whole graph. Put parentheses around each ' +
        'arithmetic step, and cast to xsd:double before * and /: on decimals Oxigraph may leave them unbound.',
    ],
  }
}
