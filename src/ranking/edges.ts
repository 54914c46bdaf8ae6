import { refuse, StakegraphError } from '../errors.js'
import { isIri, literalParts, type Term } from '../rdf/terms.js'
import { abbreviate, PREFIXES } from '../rdf/vocabulary.js'
import type { TermRow } from '../results/raw.js'

/** Edge `i` runs from node `from[i]` to node `to[i]`. Nodes are numbered from 0, and every weight is above zero. */
export interface Edges {
  nodes: number
  from: Int32Array
  to: Int32Array
  weight: Float64Array
}

export interface EdgeLimits {
  edges: number
  nodes: number
}

// An edge takes 16 bytes, and a node its IRI and about 100 more.
const LIMITS: EdgeLimits = { edges: 20_000_000, nodes: 3_000_000 }
const COLUMNS = ['from', 'to', 'weight']
const NUMERIC = ['integer', 'decimal', 'double', 'float'].map((name) => PREFIXES.xsd + name)
const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i

/** Gathers a query's rows, batch by batch, as edges between numbered nodes. */
export class EdgeList {
  /** Each node's IRI, by its number. */
  readonly terms: Term[] = []
  /** The rows read. One of weight zero gives its nodes but no edge. */
  rows = 0
  readonly #numbers = new Map<Term, number>()
  readonly #limits: EdgeLimits
  #from = new Int32Array(1024)
  #to = new Int32Array(1024)
  #weight = new Float64Array(1024)
  #count = 0

  constructor(limits = LIMITS) {
    this.#limits = limits
  }

  add(variables: readonly string[], rows: Iterable<TermRow>): void {
    const [from, to, weight] = columnsIn(variables)
    for (const row of rows) {
      if (++this.rows > this.#limits.edges) throw tooMany(this.#limits.edges, 'edges')
      if (this.#count === this.#from.length) this.#grow()
      const at = this.#count
      this.#from[at] = this.#end(row[from], 'from')
      this.#to[at] = this.#end(row[to], 'to')
      this.#weight[at] = this.#weightOf(row[weight])
      if (this.#weight[at]! > 0) this.#count++
    }
  }

  has(term: Term): boolean {
    return this.#numbers.has(term)
  }

  /** The number of a node, which is added if it is new. */
  node(term: Term): number {
    let number = this.#numbers.get(term)
    if (number === undefined) {
      if (this.terms.length === this.#limits.nodes) throw tooMany(this.#limits.nodes, 'nodes')
      number = this.terms.push(term) - 1
      this.#numbers.set(term, number)
    }
    return number
  }

  get edges(): Edges {
    const count = this.#count
    return {
      nodes: this.terms.length,
      from: this.#from.subarray(0, count),
      to: this.#to.subarray(0, count),
      weight: this.#weight.subarray(0, count),
    }
  }

  #end(term: Term | null | undefined, column: string): number {
    if (term && isIri(term)) return this.node(term)
    return this.#refuse(column, term, `an IRI, such as <ethereum:0x…>. Leave it out with FILTER (isIRI(?${column}))`)
  }

  #weightOf(term: Term | null | undefined): number {
    const parts = term?.[0] === '"' ? literalParts(term) : undefined
    const weight = parts && NUMERIC.includes(parts.datatype) && NUMBER.test(parts.value) ? Number(parts.value) : -1
    if (weight >= 0 && weight < Infinity) return weight
    return this.#refuse('weight', term, 'a finite number, 0 or more. Cast it, or leave it out with a FILTER')
  }

  #refuse(column: string, term: Term | null | undefined, wanted: string): never {
    const found = term ? abbreviate(term).slice(0, 120) : 'unbound'
    refuse(`In row ${this.rows} of the edges, ?${column} is ${found}. It must be ${wanted}.`)
  }

  #grow(): void {
    const size = 2 * this.#count
    const [from, to, weight] = [new Int32Array(size), new Int32Array(size), new Float64Array(size)]
    from.set(this.#from)
    to.set(this.#to)
    weight.set(this.#weight)
    this.#from = from
    this.#to = to
    this.#weight = weight
  }
}

function columnsIn(variables: readonly string[]): [from: number, to: number, weight: number] {
  const missing = COLUMNS.filter((name) => !variables.includes(name))
  if (missing.length > 0) {
    const hint = missing.includes('weight') ? ' For equal weights, select (1 AS ?weight).' : ''
    refuse(`The edges must be a SELECT of ?from ?to ?weight, and this query gives no ?${missing.join(' or ?')}.${hint}`)
  }
  return COLUMNS.map((name) => variables.indexOf(name)) as [number, number, number]
}

function tooMany(limit: number, what: string): StakegraphError {
  return new StakegraphError(
    'limit',
    `A ranking takes up to ${limit.toLocaleString('en-US')} ${what}. Narrow the query.`,
  )
}
