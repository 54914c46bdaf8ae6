import { text } from 'node:stream/consumers'
import { namedNode, Store } from 'oxigraph'
import { onTestFinished } from 'vitest'
import { startLoopback } from './loopback.js'

const QUADS = { format: 'application/n-quads' }

export const linesOf = (store: Store) => store.dump(QUADS).split('\n').filter(Boolean).sort()

/** N-Quads as Oxigraph spells them. */
export function respelled(nquads: string) {
  const store = new Store()
  store.load(nquads, QUADS)
  return linesOf(store)
}

/**
 * Plain Oxigraph behind `/sparql` (queries and updates) and `/store` (Graph Store), until the test ends.
 * `before` may answer a request in its place, and `after` once it has been applied.
 */
export async function oxigraphEndpoint({ union = false } = {}) {
  const store = new Store()
  const remote = {
    store,
    writes: [],
    before: undefined,
    after: undefined,
    sparql: '',
    graphStore: '',
    lines: () => linesOf(store),
  }

  function answer({ method, headers }, url: URL, body: string) {
    const graph = url.searchParams.get('graph')
    if (url.pathname === '/store' && graph) {
      const triples = { format: 'application/n-triples' }
      const exists = store.query(`ASK { GRAPH <${graph}> { ?s ?p ?o } }`)
      if (method !== 'POST' && !exists) return [404]
      if (method === 'GET') return [200, store.dump({ ...triples, from_graph_name: namedNode(graph) })]
      if (method === 'DELETE') store.update(`DROP GRAPH <${graph}>`)
      else store.load(body, { ...triples, to_graph_name: namedNode(graph) })
    } else if (url.pathname !== '/sparql') {
      return [404]
    } else if (headers['content-type'] === 'application/sparql-update') {
      store.update(body)
    } else {
      const form = new URLSearchParams(body)
      const given = (name) => (form.has(name) ? form.getAll(name).map(namedNode) : undefined)
      const dataset = form.has('default-graph-uri')
        ? { default_graph: given('default-graph-uri'), named_graphs: given('named-graph-uri') ?? [] }
        : { use_default_graph_as_union: union }
      return [200, store.query(form.get('query'), { results_format: headers.accept.split(',')[0], ...dataset })]
    }
    remote.writes.push({ method, path: url.pathname, body })
    return [204]
  }

  const server = await startLoopback(async (request, response) => {
    const body = await text(request).catch(() => '')
    let reply = remote.before?.(request, body)
    try {
      reply ??= answer(request, new URL(request.url, server.url), body)
    } catch (error) {
      reply = [400, error.message]
    }
    const [status, content, headers] = remote.after?.(request, body) ?? reply
    response.writeHead(status, headers).end(content)
  })
  onTestFinished(() => server.stop())
  return Object.assign(remote, { sparql: `${server.url}/sparql`, graphStore: `${server.url}/store` })
}
