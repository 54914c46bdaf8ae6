import { abbreviate } from '../rdf/vocabulary.js'
import type { RawResult } from '../results/raw.js'
import type { Query } from '../sparql/ast.js'
import { printQuery } from '../sparql/print.js'
import type { Trace } from './explanation.js'
import type { Guard } from './guard.js'
import type { Domains } from './plan/domain.js'
import { Needs, tooLarge } from './plan/needs.js'
import { Planner } from './plan/planner.js'
import type { Plan, WorkingSet } from './working-set.js'
import type { Outlook, WorkingSets } from './working-sets.js'

/** What one query runs with. */
export interface Surroundings {
  sets: WorkingSets
  outlook: Outlook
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
  readonly #around: Surroundings
  #set: WorkingSet

  constructor(surroundings: Surroundings) {
    this.#around = surroundings
    this.trace = surroundings.trace
    this.#set = surroundings.sets.get(surroundings.outlook, surroundings.revision)
  }

  get set(): WorkingSet {
    return this.#set
  }

  /** For counting only. */
  needs(): Needs {
    return new Needs(this.#set, this.#around.guard, this.#around.maxQuads)
  }

  /** Loads for a normalised query and orders its joins, unless that was done before and still holds. */
  plan(query: Query, known: Domains = new Map(), key = printQuery(query)): Plan {
    let plan = this.#set.plan(key)
    if (!plan) {
      let planned = query
      let shares: string[] = []
      const { list } = this.#load((needs) => {
        const planner = new Planner(needs, this.#set.graphs)
        planned = planner.plan(query, known)
        shares = [...planner.shares]
      })
      const largest = list.reduce((most, { count, narrowed }) => Math.max(most, narrowed ?? count), 0)
      plan = { query: planned, largest, shares }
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
      if (this.#around.usesGraphs) needs.addAll(label, { named: true, graphs: this.#set.graphs.named })
    })
  }

  /** Evaluates a query whose quads are loaded. */
  evaluate(query: Query): RawResult {
    const text = this.#set.textOf(query)
    if (this.#around.usesGraphs) this.#set.createGraphs()
    this.trace.enter('evaluate')
    this.trace.explanation.queries.push(text)
    const result = this.#set.evaluator.query(text, query.form)
    this.trace.enter('plan')
    return result
  }

  #load(gather: (needs: Needs) => void): Needs {
    const { sets, outlook, revision, guard, maxQuads, onLoad } = this.#around
    const needs = this.needs()
    gather(needs)
    const missing = needs.list.filter(({ share }) => !share || !this.#set.has(share))
    const total = missing.reduce((sum, { count }) => sum + count, 0)
    if (!sets.makeRoom(this.#set, total)) {
      this.trace.note('The engine was emptied to stay within its memory.')
      this.#set = sets.get(outlook, revision)
      return this.#load(gather)
    }
    this.trace.enter('load')
    if (this.#around.usesGraphs) this.#set.createGraphs()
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
      // Half a share would not follow the store's changes.
      sets.discard(outlook)
      throw error
    }
    this.trace.enter('plan')
    return needs
  }
}
