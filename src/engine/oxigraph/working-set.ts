import type { Quad, Term } from '../../rdf/terms.js'
import { rdf } from '../../rdf/vocabulary.js'
import type { Query } from '../../sparql/ast.js'
import { printQuery } from '../../sparql/print.js'
import type { Pattern } from '../../store/quads/pattern.js'
import type { QuadReader } from '../../store/quads/quad-reader.js'
import { type LoadedQuads, type Need, partitionOf } from '../plan/needs.js'
import type { Graphs } from '../plan/planner.js'
import { repair } from '../repairs/index.js'
import { HeldKinds } from '../repairs/kinds.js'
import type { Guard } from '../thread/guard.js'
import { Evaluator } from './evaluator.js'
import { OversizedNumbers } from './oversized.js'
import { Rankings } from './rankings.js'

// Remembering a quad saves loading it again, at about the memory that Oxigraph itself takes for it.
const MAX_REMEMBERED = 400_000
const MAX_PLANS = 200
const TYPE = rdf('type')

/** A query as it was last planned. Its quads are loaded. */
export interface Plan {
  query: Query
  /** The quads of its largest pattern. */
  largest: number
  /** It outlives a change to the store only if these partitions are held, since they follow the change. */
  partitions: readonly string[]
}

/** The part of one dataset that Oxigraph holds. Every quad in it is in the store's current revision. */
export class WorkingSet implements LoadedQuads {
  readonly evaluator: Evaluator
  readonly graphs: Graphs
  readonly rankings: Rankings
  readonly oversized = new OversizedNumbers()
  reader: QuadReader
  /** Quads ever loaded. Oxigraph never frees a deleted one, so this is what takes its memory. */
  footprint = 0
  /** About how many of them were deleted. */
  dead = 0
  readonly #partitions = new Set<string>()
  readonly #sizes = new Map<string, { size: number; capped: boolean }>()
  readonly #plans = new Map<string, Plan>()
  readonly #kinds = new HeldKinds()
  readonly #texts = new WeakMap<Query, { text: string; version: number }>()
  /** Predicate → subject → the rest of each line, for quads loaded outside a partition. */
  readonly #remembered = new Map<Term, Map<Term, string | Set<string>>>()
  #rememberedCount = 0
  #namedGraphs: Term[] | undefined

  constructor(reader: QuadReader, graphs: Graphs, guard: Guard) {
    this.reader = reader
    this.graphs = graphs
    this.rankings = new Rankings(graphs.default)
    this.evaluator = new Evaluator(guard)
  }

  has(partition: string): boolean {
    const [scope, predicate] = partition.split(' ')
    const named = scope === 'named'
    return [partition, partitionOf(named, predicate), partitionOf(named)].some((wider) => this.#partitions.has(wider))
  }

  sizeOf(partition: string, pattern: Pattern, cap: number): number {
    let known = this.#sizes.get(partition)
    if (!known || (known.capped && known.size < cap)) {
      const size = this.reader.count(pattern, cap)
      known = { size, capped: size >= cap }
      this.#sizes.set(partition, known)
    }
    return Math.min(known.size, cap)
  }

  plan(key: string): Plan | undefined {
    return this.#plans.get(key)
  }

  keepPlan(key: string, plan: Plan): void {
    if (this.#plans.size >= MAX_PLANS) this.#plans.delete(this.#plans.keys().next().value!)
    this.#plans.set(key, plan)
  }

  /** The text that Oxigraph gets. Repairs come last, since they depend on the kinds of values that are loaded. */
  textOf(query: Query): string {
    const { version } = this.#kinds
    let known = this.#texts.get(query)
    if (known?.version !== version) {
      known = { text: printQuery(repair(query, this.#kinds)), version }
      this.#texts.set(query, known)
    }
    return known.text
  }

  /** Loads what it lacks of a need, and gives how many quads that was. `tick` is called for each quad read. */
  load({ partition, scope, quads }: Need, tick: () => void): number {
    if (partition && this.has(partition)) return 0
    const before = this.footprint
    for (const quad of quads()) {
      tick()
      if (partition || (!this.#inPartition(quad, scope.named) && this.#remember(quad, scope.named)))
        this.#add(quad, scope.named)
    }
    this.evaluator.flush()
    if (partition) this.#partitions.add(partition)
    return this.footprint - before
  }

  /** `GRAPH ?g {}` matches a graph none of whose quads are loaded, so each has to exist. */
  createGraphs(): void {
    if (this.#namedGraphs) return
    this.#namedGraphs = this.#currentGraphs()
    if (this.#namedGraphs.length > 0)
      this.evaluator.update(this.#namedGraphs.map((graph) => `CREATE SILENT GRAPH ${graph}`).join(';'))
  }

  /** Moves to a later revision, in which these subjects changed. False when starting afresh is needed or better. */
  follow(reader: QuadReader, changed: ReadonlySet<Term>): boolean {
    this.reader = reader
    if (this.has(partitionOf(false)) || this.has(partitionOf(true))) return false
    if (this.#namedGraphs && this.#namedGraphs.join() !== this.#currentGraphs().join()) return false

    this.rankings.follow(reader, changed)
    const volatile = reader.volatile()
    this.oversized.forget(changed, volatile)
    for (const predicate of volatile) this.#dropPredicate(predicate)
    const stale = [...changed].filter((subject) => this.#forget(subject) || this.#partitions.size > 0)
    if (stale.length > 0) this.#delete(`VALUES ?s { ${stale.join(' ')} }`, '?s ?p ?o')
    const before = this.footprint
    for (const named of [false, true]) {
      const p = new Set(
        [...this.#partitions]
          .filter((partition) => partition.startsWith(partitionOf(named).trim()))
          .map((partition) => partition.split(' ')[1]!),
      )
      const quads = p.size > 0 ? reader.scan({ s: changed, p, g: named ? this.graphs.named : this.graphs.default }) : []
      for (const quad of quads) if (this.#inPartition(quad, named)) this.#add(quad, named)
    }
    this.dead += this.footprint - before
    // A size only guides planning, but a small one is quick to count again and may have grown manyfold.
    for (const [partition, { size }] of this.#sizes) if (size < 10 * changed.size) this.#sizes.delete(partition)
    for (const [key, { partitions }] of this.#plans)
      if (!partitions.every((partition) => this.has(partition))) this.#plans.delete(key)
    return true
  }

  #currentGraphs(): Term[] {
    return this.reader.graphs().filter((graph) => this.graphs.named?.has(graph) ?? true)
  }

  #inPartition([, p, o]: Quad, named: boolean): boolean {
    if (this.#partitions.size === 0) return false
    return (
      this.#partitions.has(partitionOf(named, p)) ||
      this.#partitions.has(partitionOf(named)) ||
      (p === TYPE && this.#partitions.has(partitionOf(named, p, o)))
    )
  }

  #add(quad: Quad, named: boolean): void {
    const [s, p, o, g] = quad
    this.#kinds.note(p, o)
    this.oversized.note(quad)
    this.evaluator.add(named ? `${s} ${p} ${o} ${g} .\n` : `${s} ${p} ${o} .\n`)
    this.footprint++
  }

  /** False if the quad is known to be loaded already. */
  #remember([s, p, o, g]: Quad, named: boolean): boolean {
    let subjects = this.#remembered.get(p)
    if (!subjects) {
      subjects = new Map()
      this.#remembered.set(p, subjects)
    }
    const rest = named ? o + g : o
    const known = subjects.get(s)
    if (known === rest || (known instanceof Set && known.has(rest))) return false
    if (++this.#rememberedCount > MAX_REMEMBERED) return true
    if (known instanceof Set) known.add(rest)
    else subjects.set(s, known === undefined ? rest : new Set([known, rest]))
    return true
  }

  /** Whether any quad of the subject may have been loaded outside a partition. */
  #forget(subject: Term): boolean {
    const before = this.dead
    for (const subjects of this.#remembered.values()) if (subjects.delete(subject)) this.dead++
    return this.dead > before || this.#rememberedCount > MAX_REMEMBERED
  }

  #dropPredicate(predicate: Term): void {
    const partitions = [...this.#partitions].filter((partition) => partition.split(' ')[1] === predicate)
    for (const partition of partitions) this.#partitions.delete(partition)
    this.dead += partitions.reduce(
      (sum, partition) => sum + (this.#sizes.get(partition)?.size ?? 0),
      this.#remembered.get(predicate)?.size ?? 0,
    )
    if (this.#remembered.delete(predicate) || partitions.length > 0) this.#delete('', `?s ${predicate} ?o`)
  }

  #delete(values: string, triple: string): void {
    const from = (pattern: string): string => `DELETE { ${pattern} } WHERE { ${values} LATERAL { ${pattern} } }`
    this.evaluator.update(this.#namedGraphs ? `${from(triple)}; ${from(`GRAPH ?g { ${triple} }`)}` : from(triple))
  }
}
