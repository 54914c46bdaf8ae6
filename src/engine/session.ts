import { StakegraphError } from '../errors.js'
import type { View } from '../graph/snapshot.js'
import { option } from '../option-names.js'
import type { RawResult, RowStream } from '../results/raw.js'
import { Advice } from './advice/advice.js'
import { Trace } from './explanation.js'
import { WorkingSets, type Workload } from './oxigraph/working-sets.js'
import { isSelective } from './plan/first-rows.js'
import { type Normalised, normalise } from './plan/normalise.js'
import { asksAboutReifiers } from './plan/reifier-use.js'
import { asksAboutVocabulary } from './plan/vocabulary-use.js'
import { type Prepared, prepare } from './prepare.js'
import { Runner } from './runner.js'
import { type Choices, execute } from './strategy.js'
import type { Guard } from './thread/guard.js'
import type { Answer, EngineSetup, Part, QueryRequest } from './thread/messages.js'
import type { Cutter } from './thread/parts.js'

interface Known {
  prepared: Prepared
  advice: Advice
  normalised: Normalised
  workload: Workload
  view: View
  choices: Choices
  revision: number
}

/** Where an answer goes as it is worked out. */
export interface Outlet {
  onLoad(loaded: number, total: number): void
  cut: Cutter
  /** Takes each part but the last, and returns when there is room for another. */
  send(part: Answer): void
}

const MAX_KNOWN = 200
const MAX_KNOWN_LENGTH = 100_000

/** Answers queries in the worker, each from one snapshot of the store. */
export class Session {
  readonly #sets: WorkingSets
  readonly #guard: Guard
  readonly #maxQuads: number
  readonly #known = new Map<string, Known>()

  constructor({ directory, maxQuads }: EngineSetup, guard: Guard) {
    this.#sets = new WorkingSets(directory, guard, maxQuads)
    this.#guard = guard
    this.#maxQuads = maxQuads
  }

  /** Returns the answer's last part. */
  answer(request: QueryRequest, { onLoad, cut, send }: Outlet): Answer {
    const trace = new Trace()
    const known = this.#recall(request)
    const { query, usesGraphs } = known.prepared
    const graphs = {
      default: query.dataset && new Set(query.dataset.default),
      named: query.dataset && new Set(query.dataset.named),
    }
    trace.enter('plan')
    const setKey = { graphs, view: known.view, workload: request.load === 'all' ? 'all' : known.workload } as const
    let warnings: string[] = []
    let explain = request.explain
    const answerOf = (result: Part): Answer => {
      trace.enter('plan')
      const held = this.#sets.footprint
      const answer = { result, held, warnings, explanation: explain ? { ...trace.explanation, held } : undefined }
      warnings = []
      explain = false
      return answer
    }
    const deliver = (result: RawResult | RowStream): Answer => answerOf(cut(result, (part) => send(answerOf(part))))
    const outcome = this.#sets.snapshot((revision) => {
      if (known.revision !== revision) Object.assign(known, { revision, choices: {} })
      const [sets, guard, maxQuads] = [this.#sets, this.#guard, this.#maxQuads]
      const runner = new Runner({ sets, setKey, revision, usesGraphs, maxQuads, guard, trace, onLoad })
      const result = run(known, request, runner)
      try {
        const { reader, oversized } = runner.set
        const ofStore = sets.warnings(request.view, known.advice.readsData)
        warnings = [...known.advice.warnings(reader), ...oversized.warnings(query), ...ofStore]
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

  #recall(request: QueryRequest): Known {
    const key = JSON.stringify([request.text, request.params, request.limit, request.view, request.dataset])
    let known = this.#known.get(key)
    if (!known) {
      const prepared = prepare(request, this.#guard)
      const normalised = normalise(prepared.query)
      const workload = isSelective(normalised.query) ? 'selective' : 'main'
      const vocabulary = request.view.vocabulary ?? asksAboutVocabulary(prepared.query)
      const view = { ...request.view, vocabulary, reifiers: asksAboutReifiers(prepared.query) }
      const advice = new Advice(prepared.query, request.view)
      known = { prepared, advice, normalised, workload, view, choices: {}, revision: -1 }
      if (this.#known.size >= MAX_KNOWN) this.#known.delete(this.#known.keys().next().value!)
      if (key.length <= MAX_KNOWN_LENGTH) this.#known.set(key, known)
    }
    return known
  }
}

function run(known: Known, { load }: QueryRequest, runner: Runner): RawResult | RowStream {
  const { prepared } = known
  if (load === 'all') runner.loadAll(`the whole graph, which ${option('load', 'all')} reads`)
  else {
    const { query, rewritable } = known.normalised
    if (rewritable || query.form === 'DESCRIBE') {
      try {
        return execute(query, runner, known.choices)
      } catch (error) {
        // If the query is at fault, Oxigraph says so again below, about the query as it was written.
        if (!(error instanceof StakegraphError) || error.code !== 'input' || query.form === 'DESCRIBE') throw error
      }
    }
    runner.trace.note('The query ran as written.')
    runner.plan(query)
  }
  return runner.evaluate(prepared.query)
}
