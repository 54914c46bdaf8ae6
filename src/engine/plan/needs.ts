import { StakegraphError } from '../../errors.js'
import { option } from '../../option-names.js'
import { isIri, type Quad, type Term } from '../../rdf/terms.js'
import { abbreviate, rdf } from '../../rdf/vocabulary.js'
import { isVariable, type Node } from '../../sparql/ast.js'
import { allows, type Keys, type Pattern } from '../../store/quads/pattern.js'
import type { QuadReader } from '../../store/quads/quad-reader.js'
import type { Guard } from '../thread/guard.js'
import { ANY, admits, type Domain, domainOf } from './domain.js'

/** Where in the dataset a pattern looks. */
export interface Scope {
  /** Inside `GRAPH`. Otherwise the default graph, which merges `graphs`. */
  named: boolean
  graphs: Keys
  /** Inside `GRAPH <name>`, where `graphs` is not all the named graphs of the dataset. */
  partial?: boolean
}

/** Quads that a query must have in the engine. */
export interface Need {
  /** The pattern that needs them, as the user wrote it. */
  label: string
  scope: Scope
  /** Set when they are all the quads of a predicate, of a class or of the dataset: see `partitionOf`. */
  partition: string | undefined
  count: number
  /** How many of a partition's quads the pattern itself matches. */
  narrowed?: number
  quads(): Iterable<Quad>
}

/** What planning may ask of the engine's current contents. */
export interface LoadedQuads {
  reader: QuadReader
  has(partition: string): boolean
  /** The size of a whole partition, at least roughly, or `cap` if that is less. */
  sizeOf(partition: string, pattern: Pattern, cap: number): number
}

export type Position = 's' | 'p' | 'o'
export type Bindings = Record<Position, Domain>

/** The cheapest way to read a pattern, and about how many quads it gives. */
export interface Access {
  pattern: Pattern
  count: number
}

const TYPE = rdf('type')
const POSITIONS = ['s', 'p', 'o'] as const

// Keys and rows cost a few hundred bytes each. Past these counts a variable goes unnarrowed and rows are read twice.
const MAX_KEYS = 1_000_000
const MAX_KEPT_ROWS = 2_000_000
const CHECK_EVERY = 4096

/** Names all quads of a scope with this predicate and class; an absent one means any. */
export function partitionOf(named: boolean, predicate = '', type = ''): string {
  return `${named ? 'named' : 'default'} ${predicate} ${type}`
}

/** Finds, counts and lists the quads of each pattern of one query, without loading any. */
export class Needs {
  readonly list: Need[] = []
  readonly #loaded: LoadedQuads
  readonly #guard: Guard
  readonly #maxQuads: number
  readonly #maxCount: number
  #total = 0
  #kept = 0

  /** With `failFast`, a refusal is not for the user, so nothing is counted past `maxQuads`. */
  constructor(loaded: LoadedQuads, guard: Guard, maxQuads: number, failFast: boolean) {
    this.#maxCount = failFast ? maxQuads + 1 : Number.POSITIVE_INFINITY
    this.#loaded = loaded
    this.#guard = guard
    this.#maxQuads = maxQuads
  }

  /** Counts no further than `cap`. */
  access({ s, p, o }: Bindings, scope: Scope, cap: number): Access {
    this.#guard.check()
    const base = { p: p.keys, g: scope.graphs }
    // A subject has about one object for a predicate, and about ten predicates.
    const bySubject = {
      pattern: { ...base, s: s.keys },
      count: s.keys ? s.size * (p.keys?.size ?? 10) : Number.POSITIVE_INFINITY,
    }
    if (s.keys && (bySubject.count <= 100 || !o.keys || o.size >= s.size)) return bySubject
    const limit = Math.min(cap, bySubject.count, this.#maxCount)
    const pattern = { ...base, o: o.keys, range: o.range, triple: o.triple }
    const partition = o.range || o.triple ? undefined : this.#wholePartition(pattern, scope)
    const tooManyKeys = o.keys !== undefined && o.size > limit
    const count = tooManyKeys
      ? limit
      : partition
        ? this.#loaded.sizeOf(partition, pattern, limit)
        : this.#loaded.reader.count(pattern, limit)
    return s.keys && count >= limit ? bySubject : { pattern: { ...pattern, contains: o.contains }, count }
  }

  /** Adds the quads of one pattern, and gives the domains that they leave for the `wanted` positions. */
  add(label: string, bindings: Bindings, scope: Scope, wanted: readonly Position[]): Bindings & { count: number } {
    const access = this.access(bindings, scope, Number.POSITIVE_INFINITY)
    const filtered = POSITIONS.some((position) => bindings[position].keep && !bindings[position].keys)
    if (!filtered && access.count >= this.#maxCount) throw new TooManyQuads('')
    const read = (): Iterable<Quad> => this.#matches(access.pattern, bindings)
    const whole = this.#promotion(access, scope, filtered)
    const held = whole !== undefined && this.#loaded.has(whole.partition)

    let count = access.count
    let rows: Quad[] | undefined
    const found = new Map(wanted.map((position) => [position, new Set<Term>()]))
    // Subjects that are known already, and are half of all that have this predicate, would narrow little further.
    const narrows = wanted.some(
      (position) => position !== 's' || !bindings.s.keys || !whole || filtered || bindings.o.keys,
    )
    const readsNow = (filtered && !held) || (count <= MAX_KEYS && (narrows || !whole))
    if (readsNow) {
      rows = whole ? undefined : []
      count = 0
      for (const quad of read()) {
        if (++count > MAX_KEYS) found.clear()
        if (count > this.#maxQuads) break
        if (rows && this.#kept + rows.push(quad) > MAX_KEPT_ROWS) rows = undefined
        for (const [position, keys] of found) keys.add(quad[POSITIONS.indexOf(position)]!)
      }
      this.#kept += rows?.length ?? 0
    } else found.clear()

    this.#push(
      whole
        ? {
            label,
            scope,
            partition: whole.partition,
            count: whole.count,
            narrowed: count,
            quads: () => this.#loaded.reader.scan(whole.pattern),
          }
        : { label, scope, partition: undefined, count, quads: () => rows ?? read() },
    )
    const domain = (position: Position): Domain => {
      const keys = found.get(position)
      return keys ? { ...domainOf(keys), witnessed: !scope.named && position !== 'p' } : { size: count }
    }
    return { s: domain('s'), p: domain('p'), o: domain('o'), count }
  }

  reifiesEdgesOnly(predicate: Term): boolean {
    return this.#loaded.reader.reifiesEdgesOnly(predicate)
  }

  addAll(label: string, scope: Scope): void {
    this.add(label, { s: ANY, p: ANY, o: ANY }, scope, [])
  }

  /** Adds one quad for each of these terms that has any: Oxigraph matches a path of length zero only at such a node. */
  witness(label: string, terms: Iterable<Term>, scope: Scope): void {
    const rows: Quad[] = []
    for (const term of terms) {
      this.#guard.check()
      const key = new Set([term])
      for (const g of scope.named
        ? [...(scope.graphs ?? this.#loaded.reader.graphs())].map((graph) => new Set([graph]))
        : [scope.graphs]) {
        const [asSubject] = isIri(term) ? this.#loaded.reader.scan({ s: key, g }) : []
        const [quad] = asSubject ? [asSubject] : this.#loaded.reader.scan({ o: key, g })
        if (quad) rows.push(quad)
      }
    }
    this.#push({ label, scope, partition: undefined, count: rows.length, quads: () => rows })
  }

  #push(need: Need): void {
    if (need.partition && this.list.some(({ partition }) => partition === need.partition)) return
    this.list.push(need)
    this.#total += need.count
    if (this.#total > this.#maxQuads) throw tooLarge(this.list, this.#maxQuads)
  }

  *#matches(pattern: Pattern, { s, p, o }: Bindings): Generator<Quad> {
    let seen = 0
    for (const quad of this.#loaded.reader.scan(pattern)) {
      if (++seen % CHECK_EVERY === 0) this.#guard.check()
      if (admits(s, quad[0]) && admits(o, quad[2]) && admits(p, quad[1])) yield quad
    }
  }

  /** The partition that the pattern is, if it is exactly one. */
  #wholePartition({ s, p, o }: Pattern, scope: Scope): string | undefined {
    const [[predicate], [type]] = [p ?? [], o ?? []]
    if (s || (p && p.size !== 1) || (o && (o.size !== 1 || predicate !== TYPE))) return undefined
    return scope.partial ? undefined : partitionOf(scope.named, predicate, type)
  }

  /** Half of a partition or more is loaded whole: that costs little more, and later queries and changes reuse it. */
  #promotion(
    { pattern, count }: Access,
    scope: Scope,
    filtered: boolean,
  ): (Access & { partition: string }) | undefined {
    const wide = { p: pattern.p, g: pattern.g }
    const whole = this.#wholePartition({ ...wide, o: pattern.o }, scope) ? { ...wide, o: pattern.o } : wide
    const partition = this.#wholePartition(whole, scope)
    if (!partition) return undefined
    if (this.#loaded.has(partition))
      return { partition, pattern: whole, count: this.#loaded.sizeOf(partition, whole, Number.POSITIVE_INFINITY) }
    if (filtered) return undefined
    const size = this.#loaded.sizeOf(partition, whole, 2 * count + 1)
    // A pattern with no keys is its partition; with keys, the partition must not be what makes the query too large.
    const fits = size === count || this.#total + size <= this.#maxQuads / 2
    return size <= 2 * count && fits ? { partition, pattern: whole, count: size } : undefined
  }
}

export class TooManyQuads extends StakegraphError {
  constructor(message: string) {
    super('limit', message)
  }
}

export function tooLarge(needs: readonly Pick<Need, 'label' | 'count'>[], maxQuads: number): TooManyQuads {
  const figure = (count: number): string => count.toLocaleString('en-US')
  const largest = needs.toSorted((a, b) => b.count - a.count).slice(0, 3)
  const lines = largest.map(({ label, count }) => `\n  ${figure(count)} for ${abbreviate(label)}`)
  return new TooManyQuads(
    `The query needs more than the ${figure(maxQuads)} quads that the engine may hold:${lines.join('')}\n` +
      'Joins, filters and aggregates run in SQLite at any size. A path with *, +, ? or !, a triple term, a random or ' +
      'new value, LATERAL, DESCRIBE, VALUES after GROUP BY and the rarer forms in docs/engine.md need their quads loaded. Tie that pattern to one term or account, or ' +
      `add a FILTER on an amount or a date. ${option('maxQuads')} raises the limit, up to about 10 million.`,
  )
}

/** The graphs that `GRAPH name` looks in, given the dataset's named graphs. */
export function graphsNamed(name: Node, named: Keys): Keys {
  return isVariable(name) ? named : new Set(allows(named, name) ? [name] : [])
}
