import type { CallToolResult, McpServer } from '@modelcontextprotocol/server'
import * as z from 'zod'
import { StakegraphError } from '../errors.js'
import { didYouMean } from '../spelling.js'
import { askPage, type Question } from './ask.js'
import type { Bounds } from './bounds.js'
import { describeStore, describeTerm } from './describe.js'
import { failureText } from './failure.js'
import { pageText } from './page.js'
import { listQueries, queryNamed, showQuery } from './shipped.js'
import type { ServedStore } from './store.js'

type Asked = Omit<Question, 'offset' | 'limit'> & {
  offset?: number | undefined
  limit?: number | undefined
  timeout?: number | undefined
}

const READ_ONLY = { readOnlyHint: true, destructiveHint: false, idempotentHint: true, openWorldHint: false }
const SHIPPED_ROWS = 20
const MAX_OFFSET = 100_000

const offset = z.int().min(0).max(MAX_OFFSET).optional().describe('Where to go on, as an answer that was cut says')
const params = z
  .record(z.string(), z.union([z.string(), z.number(), z.boolean()], 'takes text, a number or a boolean'))
  .optional()
const VIEW = {
  asOf: z
    .union([z.string(), z.int()], 'takes a block number or a date; otherwise leave it out')
    .optional()
    .describe('The graph as it stood at a block number, or a date such as 2026-03-01'),
  supported: z.boolean().optional().describe('Lens: only direct edges of claims with more support than opposition'),
  minSupport: z
    .union([z.string(), z.number()], 'takes a number of tokens; otherwise leave it out')
    .optional()
    .describe('Lens: only direct edges of claims with at least this many tokens of support, such as "0.5"'),
  trust: z
    .union([z.string(), z.array(z.string())], 'takes addresses or the name of a ranking; otherwise leave it out')
    .optional()
    .describe('Lens: only direct edges of claims held by one of these addresses, or by those of a saved ranking'),
}

const IF_EMPTY = {
  find:
    'Nothing has all these words. Try fewer words, the start of a word, or another spelling. ' +
    'An id is not searched: run_query "term" takes one.',
  shipped:
    'No rows. Read any warnings. A label in `params` must be exact, so take an id from find. describe shows what the store holds.',
  sparql:
    'No rows. Read any warnings. Text must match exactly, so take an id from find; check names with describe; ' +
    'then drop one pattern, FILTER, lens or `asOf` at a time.',
}

export function addTools(server: McpServer, store: ServedStore, bounds: Bounds): void {
  const { maxRows, maxBytes } = bounds
  const paging = (rows: number) => ({
    limit: z.int().min(1).optional().describe(`The most rows: ${rows} by default, up to ${maxRows}`),
    offset,
    timeout: z.number().positive().optional().describe(`Seconds, to stop sooner than after ${bounds.timeout}`),
  })
  const shippedRows = Math.min(SHIPPED_ROWS, maxRows)

  function add<Shape extends z.ZodRawShape>(
    name: string,
    title: string,
    description: string,
    shape: Shape,
    work: (given: z.infer<z.ZodObject<Shape>>, signal: AbortSignal) => string | Promise<string>,
  ): void {
    const inputSchema: z.ZodType = strictArguments(shape)
    const config = { title, description, inputSchema, annotations: READ_ONLY }
    server.registerTool(name, config, async (given, { mcpReq }): Promise<CallToolResult> => {
      const seconds = Math.min((given as Asked).timeout ?? bounds.timeout, bounds.timeout)
      try {
        const text = await within(seconds, store, mcpReq.signal, (signal) => work(given as never, signal))
        return { content: [{ type: 'text', text }] }
      } catch (error) {
        return { content: [{ type: 'text', text: failureText(error, store.directory, maxBytes) }], isError: true }
      }
    })
  }

  async function answer(asked: Asked, rows: number, ifEmpty: string, signal: AbortSignal): Promise<string> {
    const { offset = 0, limit = rows, timeout: _, ...question } = asked
    const { pool } = await store.readers()
    const page = await askPage(pool, { ...question, offset, limit: Math.min(limit, maxRows) }, signal)
    return pageText(page, { offset, maxRows, maxBytes, ifEmpty })
  }

  add(
    'describe',
    'Describe the graph',
    'Start here. What this store holds and how fresh it is, its classes and properties, and SPARQL examples that run on it.',
    { term: z.string().optional().describe('Only define this class or property, such as "sg:Vault"'), offset },
    async ({ term, offset = 0 }, signal) =>
      term ? describeTerm(term, offset, maxBytes) : describeStore(await store.readers(), offset, maxBytes, signal),
  )
  add(
    'find',
    'Find terms by words',
    'Find terms whose label, name, description or URL has all the words, in any order and letter case, ranked by ' +
      'relevance and stake. Gives the id that other queries take. Several terms may have the same label.',
    { text: z.string().describe('Plain words, with no search syntax'), ...paging(shippedRows) },
    ({ text, ...rest }, signal) =>
      answer({ ...rest, query: 'find', params: { text } }, shippedRows, IF_EMPTY.find, signal),
  )
  add(
    'list_queries',
    'List the shipped queries',
    'The ready-made queries for run_query, with their parameters: holders, claims, portfolios, activity, follows and more.',
    { name: z.string().optional().describe("Show this query's description and SPARQL, to read or adapt"), offset },
    ({ name, offset = 0 }) => (name ? showQuery(name, offset, maxBytes) : listQueries(offset, maxBytes)),
  )
  add(
    'run_query',
    'Run a shipped query',
    'Run a query from list_queries. Prefer it to your own SPARQL where one fits. Amounts are exact strings, in tokens.',
    {
      name: z.string().describe('As list_queries gives it'),
      params: params.describe('Its parameters, such as {"term": "Rust"}'),
      ...VIEW,
      ...paging(shippedRows),
    },
    ({ name, ...rest }, signal) =>
      answer({ ...rest, query: queryNamed(name).name }, shippedRows, IF_EMPTY.shipped, signal),
  )
  add(
    'sparql',
    'Run SPARQL',
    'Run a SPARQL SELECT, ASK, CONSTRUCT or DESCRIBE on the store; no update and no SERVICE. Call describe first for the ' +
      'vocabulary. Rows hold plain values: IRIs, text and exact amounts are strings, and null is unbound. CONSTRUCT and ' +
      'DESCRIBE give subject, predicate and object. A long answer is cut and says so, so count and sum in the query.',
    {
      query: z.string().describe('SPARQL text. sg:, schema:, rdf:, rdfs:, xsd: and owl: are predeclared'),
      params: params.describe(
        'Values for $variables, each read as one term: an address, <iri>, a number, or text. Text in double quotes ' +
          'is always text. Pass text from an answer here, never inside `query`',
      ),
      ...VIEW,
      ...paging(maxRows),
    },
    (asked, signal) => answer(asked, maxRows, IF_EMPTY.sparql, signal),
  )
}

/** A misspelt lens that was ignored would give an unfiltered answer. */
function strictArguments(shape: z.ZodRawShape): z.ZodType {
  const names = Object.keys(shape)
  return z.strictObject(shape, {
    error(issue) {
      if (issue.code !== 'unrecognized_keys') return undefined
      const key = issue.keys[0]!.slice(0, 40)
      return `There is no argument ${JSON.stringify(key)}.${didYouMean(key, names)} This tool takes: ${names.join(', ')}.`
    },
  })
}

/** Ends on time even where the work cannot be stopped, as with a migration. */
async function within<Result>(
  seconds: number,
  store: ServedStore,
  cancelled: AbortSignal,
  work: (signal: AbortSignal) => Result | Promise<Result>,
): Promise<Result> {
  const late = new AbortController()
  const signal = AbortSignal.any([cancelled, late.signal])
  const overdue = (): StakegraphError =>
    store.opening
      ? new StakegraphError(
          'locked',
          `The store did not open within ${seconds} s. One of an older format is migrated first.`,
        )
      : new StakegraphError(
          'timeout',
          `The call was stopped at its limit of ${seconds} s, waiting for other calls included.`,
        )
  const timer = setTimeout(() => late.abort(overdue()), seconds * 1000)
  try {
    signal.throwIfAborted()
    const stopped = new Promise<never>((_, reject) => signal.addEventListener('abort', () => reject(signal.reason)))
    return await Promise.race([work(signal), stopped])
  } finally {
    clearTimeout(timer)
  }
}
