import { request } from 'node:http'
import { text } from 'node:stream/consumers'
import { afterAll } from 'vitest'
import { openGraph } from '../../src/index.js'

/** Counts more rows than any machine gets through, in little memory. */
export const RUNAWAY = `SELECT (COUNT(*) AS ?n) {
  ?p sg:shares ?a LATERAL { ?q sg:shares ?b LATERAL { ?r sg:shares ?c LATERAL { ?s sg:shares ?d } } }
  FILTER (?a + ?b < ?c + ?d) }`

/** The sample graph, which closes after the test file. */
export async function sampleGraph() {
  const graph = await openGraph()
  afterAll(() => graph.close())
  await graph.sync({ network: 'sample' })
  return graph
}

/** A request with exactly these headers, which `fetch` would not allow. */
export function call(url, { body = undefined, ...options } = {}) {
  return new Promise((resolve, reject) => {
    request(url, options, (response) =>
      text(response).then(
        (read) => resolve({ status: response.statusCode, headers: response.headers, text: read }),
        reject,
      ),
    )
      .on('error', reject)
      .end(body)
  })
}

export const withParameters = (url, parameters) => `${url}?${new URLSearchParams(parameters)}`

/** The rows of SPARQL results JSON, with each term's value. */
export function valuesIn(json) {
  return JSON.parse(json).results.bindings.map((row) =>
    Object.fromEntries(Object.entries(row).map(([name, { value }]) => [name, value])),
  )
}
