import { refuse } from '../errors.js'
import { option } from '../option-names.js'
import { iri, iriOf, type Term } from '../rdf/terms.js'
import { askEndpoint, hasRows, readAnswer, TRIPLES } from '../remote/answer.js'
import { type Call, type Service, ServiceFailure } from '../remote/service.js'
import { inSparql } from '../sparql/escapes.js'
import { Batches, type Sending, type Step } from './batches.js'

// Virtuoso compiles an update into SQL, which makes a large one slow and then an error. A document is only parsed.
const UPDATE_QUADS = 500
const DOCUMENT_QUADS = 20_000
const TIMEOUT_MS = 240_000
// What a URL answers to a kind of request that it does not take.
const UNREADABLE = [400, 403, 404, 405, 406, 415, 501]

export interface Services {
  update: Service | undefined
  graphStore: Service | undefined
  /** For queries. By default they go to `update`. */
  query: Service | undefined
}

/** The other store, written through SPARQL Update, the Graph Store protocol, or both. */
export class RemoteStore {
  readonly name: string
  readonly #services: Services
  readonly #updates: Batches | undefined
  readonly #documents: Batches | undefined

  constructor(services: Services, sending: Sending) {
    const { update, graphStore } = services
    this.name = (update ?? graphStore)!.url.name
    this.#services = services
    this.#updates =
      update && new Batches(sending.batchSize ?? UPDATE_QUADS, sending, (steps) => update.once(asUpdate(text(steps))))
    this.#documents =
      graphStore && new Batches(sending.batchSize ?? DOCUMENT_QUADS, sending, (steps) => graphStore.once(asPost(steps)))
  }

  /** False when the least that it can delete is a whole graph. */
  get clearsSubjects(): boolean {
    return this.#updates !== undefined
  }

  /** Takes the steps in order. With `bulk`, they only add, and go as documents where that is possible. */
  async write(steps: readonly Step[], bulk: boolean): Promise<void> {
    if (this.#updates && !(bulk && this.#documents)) return this.#updates.send(steps)
    for (const ofGraph of byGraph(steps).values()) await this.#documents!.send(ofGraph)
  }

  async drop(graph: Term): Promise<void> {
    const { update, graphStore } = this.#services
    if (update) await update.call(asUpdate(`DROP SILENT GRAPH ${graph}`))
    else await graphStore!.call({ method: 'DELETE', ...about(graph) }).catch(unless(404, 410))
  }

  /** Whether a graph has statements. Undefined when the store's URLs take no reads. */
  async holds(graph: Term): Promise<boolean | undefined> {
    const { query: service, graphStore } = this.#services
    const query = `SELECT ?s WHERE { GRAPH ${graph} { ?s ?p ?o } } LIMIT 1`
    const answer = await (service && askEndpoint(service, query, 'select').catch(unless(500, ...UNREADABLE)))
    const found = answer && hasRows(answer)
    if (found !== undefined || !graphStore) return found
    const headers = { accept: TRIPLES }
    const reply = await graphStore.call({ method: 'GET', ...about(graph), headers }).catch(unless(500, ...UNREADABLE))
    return reply?.text.split('\n').some((line) => !/^\s*($|#|@?(prefix|base)\s)/i.test(line))
  }

  async count(graph: Term): Promise<number> {
    const [count = 0] = await this.#column(`SELECT (COUNT(*) AS ?v) WHERE { GRAPH ${graph} { ?s ?p ?o } }`)
    return Number(count)
  }

  async subjects(graph: Term): Promise<Set<Term>> {
    return new Set((await this.#column(`SELECT ?v WHERE { GRAPH ${graph} { ?v ?p ?o } }`)).map(iri))
  }

  /** The values of `?v`. */
  async #column(query: string): Promise<string[]> {
    const service = this.#services.query
    const reply = await (service && askEndpoint(service, query, 'select').catch(unless(...UNREADABLE)))
    if (!service || !reply || hasRows(reply) === undefined)
      return refuse(
        `${service?.url.name ?? this.name} takes no queries, so what the loader did cannot be checked. ` +
          `Give the store's SPARQL query URL with ${option('endpoint')}.`,
      )
    const { result } = await readAnswer(service, reply, 'select')
    const rows: { v: { value: string } }[] = 'json' in result ? JSON.parse(result.json).results.bindings : []
    return rows.map(({ v }) => v.value)
  }
}

function unless(...statuses: number[]): (error: unknown) => undefined {
  return (error) => {
    if (error instanceof ServiceFailure && statuses.includes(error.status!)) return undefined
    throw error
  }
}

function about(graph: Term): Pick<Call, 'params' | 'timeoutMs'> {
  return { params: { graph: iriOf(graph) }, timeoutMs: TIMEOUT_MS }
}

function asUpdate(body: string): Call {
  return { method: 'POST', headers: { 'content-type': 'application/sparql-update' }, body, timeoutMs: TIMEOUT_MS }
}

/** The steps all add to one graph. */
function asPost(steps: readonly Step[]): Call {
  const body = steps.map(([s, p, o]) => `${s} ${p} ${o} .\n`).join('')
  return { method: 'POST', ...about(steps[0]![3]), headers: { 'content-type': 'application/n-triples' }, body }
}

/** Deleting by subject needs no literal to match: the store may have rounded or respelled it. */
function text(steps: readonly Step[]): string {
  const deletions = [...byGraph(steps.filter(([, p]) => p === undefined))].map(([graph, cleared]) => {
    const all = `GRAPH ${graph} { ?s ?p ?o }`
    return `DELETE { ${all} } WHERE { VALUES ?s { ${cleared.map(([s]) => s).join(' ')} } ${all} }`
  })
  const insertions = [...byGraph(steps.filter(([, p]) => p !== undefined))].map(([graph, quads]) => {
    const lines = quads.map(([s, p, o]) => `${s} ${p} ${inSparql(o!)} .\n`)
    return `INSERT DATA { GRAPH ${graph} {\n${lines.join('')}} }`
  })
  return [...deletions, ...insertions].join(' ;\n')
}

function byGraph(steps: readonly Step[]): Map<Term, Step[]> {
  const groups = new Map<Term, Step[]>()
  for (const step of steps) {
    if (!groups.get(step[3])?.push(step)) groups.set(step[3], [step])
  }
  return groups
}
