import { StakegraphError } from '../errors.js'
import { derivedMatchedBy, viewForQuery } from '../graph/asked.js'
import type { View } from '../graph/snapshot.js'
import { option } from '../option-names.js'
import type { RawResult, RowStream } from '../results/raw.js'
import { hasSearch } from '../sparql/search-patterns.js'
import { Advice } from './advice/advice.js'
import { Trace } from './explanation.js'
import { type WorkingSetKey, WorkingSets, type Workload } from './oxigraph/working-sets.js'
import { isSelective } from './plan/first-rows.js'
import { type Normalised, normalise } from './plan/normalise.js'
import { type Prepared, prepare } from './prepare.js'
import { Runner } from './runner.js'
import { execute, type PlanChoices } from './strategy.js'
import { TextSearch } from './text-search.js'
import type { Guard } from './thread/guard.js'
import type { Answer, EngineSetup, Part, QueryRequest } from './thread/messages.js'
import type { Chunker } from './thread/parts.js'

interface CachedQuery {
  prepared: Prepared
  advice: Advice
  normalised: Normalised
  workload: Workload
  view: View
  choices: PlanChoices
  revision: number
  hasSearch: boolean
  /** Its matches at that revision. */
  search?: TextSearch | undefined
}

/** Where an answer goes as it is worked out. */
export interface AnswerSink {
  onLoad(loaded: number, total: number): void
  cut: Chunker
  /** Takes each part but the last, and returns when there is room for another. */
  send(part: Answer): void
}

const MAX_CACHED = 200
const MAX_CACHED_LENGTH = 100_000

/** Answers queries in the worker, each from one snapshot of the store. */
export class Session {
  readonly #sets: WorkingSets
  readonly #guard: Guard
  readonly #maxQuads: number
  readonly #cache = new Map<string, CachedQuery>()

  constructor({ directory, maxQuads }: EngineSetup, guard: Guard) {
    this.#sets = new WorkingSets(directory, guard, maxQuads)
    this.#guard = guard
    this.#maxQuads = maxQuads
  }

  /** Returns the answer's last part. */
  answer(request: QueryRequest, { onLoad, cut, send }: AnswerSink): Answer {
    const trace = new Trace()
    const cached = this.#lookUp(request)
    const { query, usesGraphs } = cached.prepared
    const graphs = {
      default: query.dataset && new Set(query.dataset.default),
      named: query.dataset && new Set(query.dataset.named),
    }
    trace.enter('plan')
    const { view, advice } = cached
    // On demand, a derived table that is not read costs nothing, so one working set serves for all of them.
    const setKey: WorkingSetKey =
      request.load === 'all'
        ? { graphs, view, workload: 'all' }
        : { graphs, view: { ...view, derivedTerms: undefined }, workload: cached.workload }
    const warnings = new Set<string>()
    let told = 0
    let explain = request.explain
    const answerOf = (result: Part): Answer => {
      trace.enter('plan')
      const held = this.#sets.footprint
      const explanation = explain ? { ...trace.explanation, held } : undefined
      const answer = { result, held, warnings: [...warnings].slice(told), explanation }
      told = warnings.size
      explain = false
      return answer
    }
    const deliver = (result: RawResult | RowStream): Answer => {
      const answer = (part: Part): Answer => {
        // SQLite computes derived values as the rows are taken, and only then finds that some are missing.
        if (result.type === 'rows' && advice.readsData)
          for (const text of this.#sets.derivedWarnings(view)) warnings.add(text)
        return answerOf(part)
      }
      return answer(cut(result, (part) => send(answer(part)), this.#sets.nameFinder()))
    }
    const outcome = this.#sets.snapshot((revision) => {
      if (cached.revision !== revision) Object.assign(cached, { revision, choices: {}, search: undefined })
      const [sets, guard, maxQuads] = [this.#sets, this.#guard, this.#maxQuads]
      const runner = new Runner({ sets, setKey, revision, usesGraphs, maxQuads, guard, trace, onLoad })
      const result = run(cached, request, runner)
      try {
        const { reader, oversized } = runner.set
        const ofStore = sets.warnings(view, advice.readsData)
        const ofQuery = [...advice.warnings(reader), ...(cached.search?.warnings ?? []), ...oversized.warnings(query)]
        for (const text of [...ofQuery, ...ofStore]) warnings.add(text)
        if (result.type !== 'rows') return result
        trace.enter('evaluate')
        return deliver(result)
      } finally {
        if (result.type === 'rows') result.rows.return?.()
      }
    })
    // Oxigraph's answer is complete, so its reader need not hold the snapshot.
    return 'type' in outcome ? deliver(outcome) : outcome
  }

  close(): void {
    this.#sets.close()
  }

  #lookUp(request: QueryRequest): CachedQuery {
    const { text, params, limit, maxRows, dataset, load } = request
    const key = JSON.stringify([text, params, limit, maxRows, request.view, dataset, load])
    let cached = this.#cache.get(key)
    if (!cached) {
      const prepared = prepare(request, this.#guard)
      const normalised = normalise(prepared.query)
      const workload = isSelective(normalised.query) ? 'selective' : 'main'
      const view = viewForQuery(request.view, prepared.query)
      if (view.derived) view.derivedTerms = derivedMatchedBy(prepared.query)
      const advice = new Advice(prepared.query, request.view)
      cached = {
        prepared,
        advice,
        normalised,
        workload,
        view,
        choices: {},
        revision: -1,
        hasSearch: hasSearch(prepared.query),
      }
      if (this.#cache.size >= MAX_CACHED) this.#cache.delete(this.#cache.keys().next().value!)
      if (key.length <= MAX_CACHED_LENGTH) this.#cache.set(key, cached)
    }
    return cached
  }
}

function run(cached: CachedQuery, { load }: QueryRequest, runner: Runner): RawResult | RowStream {
  if (cached.hasSearch) {
    const options = { isPast: cached.view.asOf !== undefined, cuts: load !== 'all' }
    cached.search ??= new TextSearch(cached.normalised.query, runner, options)
  }
  if (load === 'all') runner.loadAll(`the whole graph, which ${option('load', 'all')} reads`)
  else {
    const { query, rewritable } = { ...cached.normalised, ...(cached.search && { query: cached.search.query }) }
    if (rewritable || query.form === 'DESCRIBE') {
      try {
        return execute(query, runner, cached.choices)
      } catch (error) {
        // If the query is at fault, Oxigraph says so again below, about the query as it was written.
        if (!(error instanceof StakegraphError) || error.code !== 'input' || query.form === 'DESCRIBE') throw error
      }
    }
    runner.trace.note('The query ran as written.')
    runner.plan(query)
  }
  return runner.evaluate(cached.search?.query ?? cached.prepared.query)
}
