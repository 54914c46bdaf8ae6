import { refuse, StakegraphError } from '../errors.js'
import { namesDerived } from '../graph/derived.js'
import type { View } from '../graph/snapshot.js'
import { option } from '../option-names.js'
import { afterSeconds } from '../progress.js'
import { fromRdfJs } from '../rdf/rdfjs.js'
import { iriOf, type Term } from '../rdf/terms.js'
import { normaliseIri, PREFIXES, sg } from '../rdf/vocabulary.js'
import type { RawResult } from '../results/raw.js'
import { readSolutions } from '../results/solutions.js'
import { type Dataset, type Query, selectOf } from '../sparql/ast.js'
import { checkGrouping } from '../sparql/check.js'
import { namedTerms } from '../sparql/named-terms.js'
import { substituteParams } from '../sparql/params.js'
import { checkLimits, parseQuery } from '../sparql/parse.js'
import { printQuery } from '../sparql/print.js'
import { SEARCH_PROPERTIES } from '../sparql/search-patterns.js'
import { QuerySyntaxError } from '../sparql/syntax-error.js'
import { keyword, queryForm, replaceIris, skeleton } from '../sparql/tokens.js'
import { projected } from '../sparql/variables.js'
import { linkAbort } from '../transport/http/linked-abort.js'
import { askEndpoint, hasRows, readAnswer } from './answer.js'
import { asSet } from './as-set.js'
import { type AccessOptions, type Reply, Service, ServiceFailure } from './service.js'
import { type Ask, walkPaths } from './walk-paths.js'

export interface EndpointOptions extends AccessOptions {
  /** Runs the query on this SPARQL endpoint, not on the store. */
  endpoint?: string | undefined
}

interface Options extends EndpointOptions {
  /** In seconds. */
  timeout?: number | undefined
  signal?: AbortSignal | undefined
  onWarning?: ((message: string) => void) | undefined
}

interface QueryRequest {
  text: string
  params: Record<string, Term>
  limit: number | undefined
  view: View
}

type Params = [name: string, value: string][]

const TYPES = { SELECT: 'select', ASK: 'ask', CONSTRUCT: 'construct', DESCRIBE: 'construct' } as const
// Where stores cut an answer by default, or are usually set to.
const USUAL_CAPS = [1000, 10_000, 100_000, 1_000_000, 1_048_576]
const VIRTUOSO_GRAPHS = ['http://www.openlinksw.com/schemas/virtrdf#', 'http://www.w3.org/ns/ldp#', PREFIXES.owl]

export async function queryEndpoint(request: QueryRequest, options: Options): Promise<RawResult> {
  const { timeout = Number.POSITIVE_INFINITY } = options
  const { controller, release } = linkAbort(options.signal)
  const late = new StakegraphError(
    'timeout',
    `The endpoint did not answer in ${timeout} s. Raise ${option('timeout')}.`,
  )
  const timer = afterSeconds(timeout, () => controller.abort(late))
  try {
    return await run(request, { ...options, signal: controller.signal })
  } finally {
    clearTimeout(timer)
    release()
  }
}

async function run(request: QueryRequest, options: Options): Promise<RawResult> {
  const service = new Service(options.endpoint!, 'The endpoint', options)
  const text = request.text.replace(/^\ufeff/, '')
  const parsed = parse(text, request)
  const probe = await askEndpoint(service, 'SELECT ?s WHERE { ?s ?p ?o } LIMIT 1', 'select')
  const server = probe.headers.get('server') ?? ''
  const virtuoso = /^virtuoso/i.test(server)
  const params = viewParams(request.view)
  const ours = /^stakegraph/i.test(server) || (params.length > 0 && !virtuoso && (await listsQueries(options)))
  if (params.length > 0 && !ours) {
    refuse(
      `Lenses, ${option('asOf')} and ${option('vocabulary')} need a Stakegraph endpoint, and ${service.url.name} is none. ` +
        'Give them to `stakegraph push`, or query the store.',
    )
  }
  if (ours && request.view.derived !== undefined) params.push(['derived', String(request.view.derived)])
  const terms = parsed.query ? [...namedTerms(parsed.query)] : termsIn(text)
  if (!ours && terms.some((term) => SEARCH_PROPERTIES.includes(term))) {
    options.onWarning?.(
      `Only Stakegraph answers sg:matches, and ${service.url.name} does not say that it is one, so it may find nothing. ` +
        'Query the store, or use FILTER with CONTAINS, as the shipped query `search` does.',
    )
  }
  if (!ours && (request.view.derived || namesDerived(terms))) {
    options.onWarning?.(
      `This query reads derived values, which ${service.url.name} has only if they were pushed with ` +
        `${option('derived')}, and as they were then.`,
    )
  }
  const hasDataset = keyword('FROM').test(skeleton(text))
  if (parsed.query?.dataset) params.push(...datasetParams(parsed.query.dataset))
  else if (!ours && !hasDataset && hasRows(probe) === false) params.push(...(await everyGraph(service)))
  // Excluding graphs overflows Virtuoso's optimiser on a large query. One that uses our terms finds little in them.
  const usesOurTerms = /\bsg:|<urn:stakegraph:/.test(text)
  const prologue = (virtuoso && !hasDataset && !usesOurTerms ? VIRTUOSO_GRAPHS : [])
    .map((graph) => `DEFINE input:default-graph-exclude <${graph}> DEFINE input:named-graph-exclude <${graph}> `)
    .join('')
  const send = async (query: string, type: RawResult['type'], limit?: number): Promise<RawResult> => {
    const reply = await askEndpoint(service, prologue + query, type, params)
    const { result, size } = await readAnswer(service, reply, type)
    const warning = ours ? reply.headers.get('stakegraph-warning') : size !== limit && capWarning(service, reply, size)
    if (warning) options.onWarning?.(warning)
    return result
  }
  if (!parsed.query) {
    return send(asWritten(text), parsed.type).catch((error) => {
      // Our own message gives the line and the column.
      throw error instanceof ServiceFailure && error.status === 400 ? (parsed.problem ?? error) : error
    })
  }
  const ask: Ask = async (variables, where) => {
    const select = selectOf(where, { modifier: 'DISTINCT', projection: variables.map((variable) => ({ variable })) })
    return rowsOf(await send(printQuery({ ...parsed.query!, ...select, form: 'SELECT' }), 'select'))
  }
  const walked = virtuoso ? await walkPaths(parsed.query, ask) : parsed.query
  return send(printQuery(ours ? walked : asSet(walked)), parsed.type, walked.limit)
}

/** With no `query`, only the endpoint may be able to read the text: it has SERVICE, or is in that store's dialect. */
function parse(
  text: string,
  { params, limit }: QueryRequest,
): { type: RawResult['type']; query?: Query; problem?: Error } {
  checkLimits(text)
  const code = skeleton(text)
  let query: Query
  try {
    query = parseQuery(text)
  } catch (error) {
    const problem = error instanceof QuerySyntaxError ? error : undefined
    const form = queryForm(code)
    // Some stores run an update that is sent as a query.
    const writes = keyword('INSERT|DELETE|LOAD|CLEAR|DROP|CREATE|ADD|MOVE|COPY|MODIFY').test(code)
    if (!form || writes || !(problem || keyword('SERVICE').test(code))) throw error
    if (Object.keys(params).length === 0 && limit === undefined) return { type: TYPES[form], problem }
    throw (
      problem ??
      new StakegraphError('input', `Parameters and ${option('limit')} do not work with SERVICE. Use VALUES and LIMIT.`)
    )
  }
  query = substituteParams(query, params)
  checkGrouping(query, text)
  // Stores order the columns of `SELECT *` as they like.
  const columns = query.form === 'SELECT' && !query.projection ? projected(query) : []
  if (columns.length > 0) query.projection = columns.map((variable) => ({ variable }))
  return { type: TYPES[query.form], query: { ...query, limit: limit ?? query.limit } }
}

/** The IRIs and `sg:` names in a query that only the endpoint can parse. */
function termsIn(text: string): Term[] {
  return Array.from(text.matchAll(/<[^<>\s]*>|\bsg:(\w+)/g), ([iri, name]) => (name ? sg(name) : iri))
}

/** Tells our own server where a proxy has replaced its `Server` header. */
async function listsQueries(options: Options): Promise<boolean> {
  const service = new Service(new URL('queries', options.endpoint).href, 'The endpoint', options)
  const reply = await service.once({ method: 'GET' }).catch((error) => {
    if (!(error instanceof ServiceFailure)) throw error
  })
  return Boolean(reply?.text.startsWith('[{') && reply.text.includes(PREFIXES.sg))
}

/** Some stores refuse a prefix that is declared twice. */
function asWritten(text: string): string {
  const code = skeleton(text)
  const missing = Object.entries(PREFIXES).filter(([prefix]) => !new RegExp(`PREFIX\\s+${prefix}:`, 'i').test(code))
  return missing.map(([prefix, iri]) => `PREFIX ${prefix}: <${iri}> `).join('') + replaceIris(text, normaliseIri)
}

function viewParams({ asOf, lens, vocabulary }: View): Params {
  const values = {
    'as-of': asOf && ('block' in asOf ? String(asOf.block) : new Date(1000 * asOf.time).toISOString()),
    supported: lens?.supported ? 'true' : undefined,
    'min-support': lens?.minSupport,
    trust: lens?.trust?.join(),
    vocabulary: vocabulary ? 'true' : undefined,
  }
  return Object.entries(values).filter((entry): entry is [string, string] => entry[1] !== undefined)
}

function datasetParams(dataset: Dataset): Params {
  return [
    ...dataset.default.map((graph): Params[0] => ['default-graph-uri', iriOf(graph)]),
    ...dataset.named.map((graph): Params[0] => ['named-graph-uri', iriOf(graph)]),
  ]
}

/** For a store whose default graph is empty, and not the union of its graphs. */
async function everyGraph(service: Service): Promise<Params> {
  const reply = await askEndpoint(service, 'SELECT DISTINCT ?g WHERE { GRAPH ?g {} }', 'select')
  const graphs = rowsOf((await readAnswer(service, reply, 'select')).result).flat()
  return datasetParams({ default: graphs, named: graphs })
}

function rowsOf(result: RawResult): Term[][] {
  return readSolutions(result).rows.map((row) => row.map((term) => fromRdfJs(term!)))
}

function capWarning({ url }: Service, { headers }: Reply, size: number): string | undefined {
  if (headers.has('x-sparql-maxrows'))
    return `${url.name} stopped at ${size} rows, so the answer may lack some. Raise its ResultSetMaxRows, or use LIMIT and OFFSET.`
  if (!USUAL_CAPS.includes(size)) return undefined
  return `${url.name} gave exactly ${size} rows, which may be its limit and not the whole answer. Check with COUNT.`
}
