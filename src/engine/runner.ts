import type { Term } from '../rdf/terms.js'
import { abbreviate } from '../rdf/vocabulary.js'
import type { RawResult } from '../results/raw.js'
import type { Query } from '../sparql/ast.js'
import { printQuery } from '../sparql/print.js'
import type { Trace } from './explanation.js'
import type { Plan, WorkingSet } from './oxigraph/working-set.js'
import type { WorkingSetKey, WorkingSets } from './oxigraph/working-sets.js'
import type { Domains } from './plan/domain.js'
import { Needs, tooLarge } from './plan/needs.js'
import { Planner } from './plan/planner.js'
import type { Guard } from './thread/guard.js'

/** What one query runs with. */
export interface ExecutionContext {
  sets: WorkingSets
  setKey: WorkingSetKey
  revision: number
  usesGraphs: boolean
  maxQuads: number
  guard: Guard
  trace: Trace
  onLoad(loaded: number, total: number): void
}

const REPORT_EVERY = 20_000

/** Loads what a query needs into its working set, and has Oxigraph evaluate it there. */
export class Runner {
  readonly trace: Trace
  readonly #context: ExecutionContext
  #set: WorkingSet
  /** While it is set, planning gives up as soon as it needs more quads than this. */
  #budget: number | undefined

  constructor(context: ExecutionContext) {
    this.#context = context
    this.trace = context.trace
    this.#set = context.sets.get(context.setKey, context.revision)
  }

  get set(): WorkingSet {
    return this.#set
  }

  get guard(): Guard {
    return this.#context.guard
  }

  /** For counting only. */
  needs(): Needs {
    const { guard, maxQuads } = this.#context
    return new Needs(this.#set, guard, Math.min(this.#budget ?? maxQuads, maxQuads), this.#budget !== undefined)
  }

  /** Runs `work`, which throws `TooManyQuads` without delay if a plan needs more than `budget`. */
  within<Result>(budget: number, work: () => Result): Result {
    this.#budget = budget
    try {
      return work()
    } finally {
      this.#budget = undefined
    }
  }

  /** For a term that SQL computes with, so that a number out of range gets its warning. */
  noteTerm(term: Term): Term {
    this.#set.oversized.noteComputed(term)
    return term
  }

  /** Loads for a normalised query and orders its joins, unless that was done before and still holds. */
  plan(query: Query, known: Domains = new Map(), key = printQuery(query)): Plan {
    let plan = this.#set.plan(key)
    if (!plan) {
      let planned = query
      let partitions: string[] = []
      let largest = 0
      this.#load((needs) => {
        const planner = new Planner(needs, this.#set.graphs)
        planned = planner.plan(query, known)
        partitions = [...planner.partitions]
        largest = needs.list.reduce((most, { count, narrowed }) => Math.max(most, narrowed ?? count), 0)
      })
      plan = { query: planned, largest, partitions }
      this.#set.keepPlan(key, plan)
    }
    return plan
  }

  run(query: Query, known?: Domains): RawResult {
    return this.evaluate(this.plan(query, known).query)
  }

  loadAll(label: string): void {
    this.#load((needs) => {
      needs.addAll(label, { named: false, graphs: this.#set.graphs.default })
      if (this.#context.usesGraphs) needs.addAll(label, { named: true, graphs: this.#set.graphs.named })
    })
  }

  /** Evaluates a query whose quads are loaded. Only one that is `shown` is part of the explanation. */
  evaluate(query: Query, shown = true): RawResult {
    const text = this.#set.textOf(query)
    if (this.#context.usesGraphs) this.#set.createGraphs()
    this.trace.enter('evaluate')
    if (shown) this.trace.explanation.queries.push(text)
    const result = this.#set.evaluator.query(text, query.form)
    this.trace.enter('plan')
    return result
  }

  #load(gather: (needs: Needs) => void): void {
    const { sets, setKey, revision, guard, maxQuads, onLoad } = this.#context
    const needs = this.needs()
    gather(needs)
    const missing = needs.list.filter(({ partition }) => !partition || !this.#set.has(partition))
    const total = missing.reduce((sum, { count }) => sum + count, 0)
    if (!sets.makeRoom(this.#set, total)) {
      this.trace.note('The engine was emptied to stay within its memory.')
      this.#set = sets.get(setKey, revision)
      this.#load(gather)
      return
    }
    this.trace.enter('load')
    if (this.#context.usesGraphs) this.#set.createGraphs()
    let read = 0
    const tick = (): void => {
      if (++read % REPORT_EVERY > 0) return
      guard.check()
      // Some counts are estimates.
      if (read > 1.2 * maxQuads) throw tooLarge(needs.list, maxQuads)
      onLoad(read, Math.max(total, read))
    }
    try {
      for (const need of needs.list) this.trace.pattern(abbreviate(need.label), need.count, this.#set.load(need, tick))
    } catch (error) {
      // Half a partition would not follow the store's changes.
      sets.discard(setKey)
      throw error
    }
    this.trace.enter('plan')
  }
}
