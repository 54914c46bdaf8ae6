import type { Pool } from '../engine/pool.js'
import type { PartReader, WrittenFormat } from '../engine/thread/messages.js'
import { checkOptions } from '../library/options.js'
import { requestFor } from '../library/query.js'
import { withOptionsAs } from '../option-names.js'
import { parseHeader } from '../queries/header.js'
import type { ParamTerm } from '../queries/param-text.js'
import { readParamTexts } from '../queries/params.js'
import { shippedQuery } from '../queries/shipped.js'
import { iri } from '../rdf/terms.js'
import type { Dataset } from '../sparql/ast.js'
import { queryForm, skeleton } from '../sparql/tokens.js'
import type { Exchange } from './exchange.js'
import { GRAPH_FORMATS, negotiate, SOLUTION_FORMATS } from './media-types.js'
import type { Settings } from './options.js'
import type { Parameters } from './parameters.js'
import { begin, quoted, Refusal, send, sendLastPart, sendPart, warningHeaders } from './responses.js'
import { descriptionQuery } from './service-description.js'

/** The query operation of the SPARQL 1.1 Protocol. A GET with no parameters gets the service description. */
export async function answerQuery(exchange: Exchange, pool: Pool, settings: Settings): Promise<void> {
  const { request, response, parameters, signal } = exchange
  if (request.method === 'POST') await parameters.read(request, settings.maxQueryBytes)
  const text = request.method !== 'POST' && parameters.empty ? descriptionQuery(request) : textOf(parameters)
  const timeout = Math.min(parameters.number('timeout') ?? settings.timeout, settings.timeout)
  const options = {
    ...parameters.view(),
    params: paramsOf(text, parameters),
    limit: parameters.number('limit'),
    timeout,
  }
  const query = withOptionsAs('parameters', () => requestFor(text, checkOptions('query', options)))
  const { format, type } = negotiate(request, parameters, formatsFor(query.text))
  const onPart: PartReader<Uint8Array> = ({ result, warnings }) => {
    if (!response.headersSent) begin(response, 200, type, warningHeaders(warnings))
    if (request.method !== 'HEAD') return sendPart(response, result)
    // That closes the response, which stops the query.
    return void response.end()
  }
  try {
    const last = await pool.run({ ...query, dataset: datasetOf(parameters), format }, timeout, signal, onPart)
    if (!response.headersSent) send(response, 200, type, last.result, warningHeaders(last.warnings))
    else if (!response.writableEnded) sendLastPart(response, last.result)
  } catch (error) {
    if (response.writableEnded) return
    // HTTP/1.0 has no chunks, so only a reset tells its client that the body broke off.
    if (response.headersSent && !response.chunkedEncoding) response.socket?.resetAndDestroy()
    throw error
  }
}

function textOf(parameters: Parameters): string {
  const [text, name] = [parameters.one('query'), parameters.one('name')]
  if (text !== undefined && name !== undefined) throw new Refusal(400, 'Give "query" or "name", not both.')
  if (text !== undefined) return text
  if (name === undefined) throw new Refusal(400, 'There is no query. Give "query", or the "name" of a shipped one.')
  const shipped = shippedQuery(name)
  if (!shipped) throw new Refusal(400, `There is no shipped query ${quoted(name)}. /queries lists them.`)
  return shipped.text
}

function paramsOf(text: string, parameters: Parameters): Record<string, ParamTerm> {
  const given = parameters.bindings()
  const { params } = parseHeader(text)
  return readParamTexts(given, params.length > 0 ? { name: parameters.one('name') ?? 'given', params } : undefined)
}

/** Read from the first keyword, so that an answer nobody accepts is not worked out. The worker reports bad syntax. */
function formatsFor(text: string): readonly WrittenFormat[] {
  const form = queryForm(skeleton(text))
  if (form === undefined) return [...SOLUTION_FORMATS, ...GRAPH_FORMATS]
  return form === 'SELECT' || form === 'ASK' ? SOLUTION_FORMATS : GRAPH_FORMATS
}

function datasetOf(parameters: Parameters): Dataset | undefined {
  const dataset = {
    default: parameters.iris('default-graph-uri').map(iri),
    named: parameters.iris('named-graph-uri').map(iri),
  }
  return dataset.default.length + dataset.named.length > 0 ? dataset : undefined
}
