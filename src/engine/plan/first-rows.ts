import { isTripleTerm } from '../../rdf/terms.js'
import type { RawResult } from '../../results/raw.js'
import { asSelect, type Element, type Group, isVariable, leavesOf, type Query } from '../../sparql/ast.js'
import { isRepeatable } from '../../sparql/nondeterministic.js'
import { hasExists, isGrouped, projected } from '../../sparql/variables.js'
import type { Top } from '../../store/quads/quad-reader.js'
import { countRows, type Row, rowsOf } from '../oxigraph/solutions.js'
import type { Runner } from '../runner.js'
import { admits, type Domains, domainOf, isKey, lookUp, narrowed } from './domain.js'
import { namesTerm, restrictionsOf } from './filters.js'
import { cheapest } from './join-order.js'
import { graphsNamed } from './needs.js'
import { partsOf } from './normalise.js'
import { beyond, coreSelect, dropTies, optionalPattern, rankedPattern, type Split, splitForOrder } from './top-k.js'
import { termsAt } from './triple-terms.js'

/** What was learnt about a ranking at one revision of the store. It holds a bound, never an answer. */
export interface Guess {
  split?: Split
  /** The first attempt that has not failed. */
  attempt?: number
  top?: Top | undefined
}

// Rows pass between stages as query text, which stops paying at about this many.
const MAX_STAGED = 20_000
// Stages pay when the rows that they save are this many times those that they keep.
const WORTHWHILE = 4

/** How many times the wanted rows each attempt takes from the core, and how many times that the store ranks first. */
const ATTEMPTS = [
  { times: 1, ranked: 4 },
  { times: 1, ranked: 40 },
  { times: 8, ranked: 40 },
  { times: 1, ranked: 0 },
  { times: 8, ranked: 0 },
]

/** Whether the query searches text, or may have the store rank one pattern. */
export function isSelective(query: Query): boolean {
  const searches = (element: Element): boolean =>
    element.type === 'filter' && restrictionsOf(element.expression).some(([, { searched }]) => searched)
  const split = query.limit && query.orderBy.length > 0 && !isGrouped(query) ? splitForOrder(query) : undefined
  return (
    query.where.some(searches) || (split !== undefined && split.keys.length > 0 && rankedPattern(split) !== undefined)
  )
}

/**
 * Answers a query with a `LIMIT` from a few of its rows. The guess is always checked: rows that extend a prefix of the
 * order are the answer if they fill the limit. Otherwise it takes more, and in the end gives up.
 */
export function fromFirstRows(query: Query, runner: Runner, guess: Guess): RawResult | undefined {
  const limit = query.form === 'ASK' ? Math.min(query.limit ?? 1, 1) : query.limit
  if (!limit || limit + query.offset > MAX_STAGED || isGrouped(query) || query.values || !isRepeatable(query))
    return undefined
  const finish = (where: Group, complete: boolean): RawResult | undefined => {
    const result = runner.run(asSelect(query, { ...query, where, limit }))
    if (!complete && countRows(result) < limit) return undefined
    return query.form === 'SELECT' ? result : runner.run({ ...query, where })
  }
  const stage = query.orderBy.length > 0 ? topFirst : anyFirst
  return stage(query, limit + query.offset, runner, guess, finish)
}

/** The answer over `where`, if that has enough rows or is known to have all there are. */
type Finish = (where: Group, complete: boolean) => RawResult | undefined

/** Sorts the rows before it adds their other columns, some of which are costly to compute. */
function topFirst(query: Query, wanted: number, runner: Runner, guess: Guess, finish: Finish): RawResult | undefined {
  if (query.orderBy.some(({ expression }) => hasExists(expression))) return undefined
  guess.split ??= splitForOrder(withoutAbsentKey(query, runner))
  const { split } = guess
  if (split.keys.length === 0 || split.columns.length === 0) return undefined
  const pattern = rankedPattern(split)
  const descending = split.keys[0]!.descending
  const next = (attempt: number): void => void Object.assign(guess, { attempt, top: undefined })

  for (guess.attempt ??= 0; guess.attempt < ATTEMPTS.length; next(guess.attempt + 1)) {
    const { times, ranked } = ATTEMPTS[guess.attempt]!
    const count = Math.min(times * (split.decisive ? wanted : 2 * wanted + 2), 2 * MAX_STAGED)
    let known: Domains | undefined
    if (ranked) {
      guess.top ??=
        pattern &&
        runner.set.rankings.top(runner.set.reader, pattern.p, descending, Math.min(ranked * count, 4 * MAX_STAGED))
      if (!guess.top) continue
      known = new Map([[pattern!.s, domainOf(guess.top.subjects)]])
    } else if (split.rest.length === 0) return undefined
    const core = asSelect(query, coreSelect(split, count, guess.top ? beyond(pattern!.o, guess.top, descending) : []))
    const plan = runner.plan(core, known)
    if (!ranked && plan.largest <= WORTHWHILE * wanted) return undefined

    const found = rowsOf(runner.evaluate(plan.query), projected(core))
    const cut = found.length === count
    const rows = (cut && !split.decisive ? dropTies(found, split.columns.length) : found).map((row) =>
      row.slice(0, split.columns.length),
    )
    const complete = !cut && !ranked
    const result =
      (complete || rows.length > 0) &&
      finish([{ type: 'values', variables: split.columns, rows }, ...split.rest], complete)
    if (!result) continue
    if (ranked) runner.trace.note(`The store ranked ${pattern!.o}, and only its first rows were loaded.`)
    runner.trace.note(`Rows were sorted first, and the other columns were read for ${rows.length} of them.`)
    return result
  }
  return undefined
}

/** A first sort key that the store has no value for, as the time in logs without any, leaves the order to the others. */
function withoutAbsentKey(query: Query, { set }: Runner): Query {
  const [first, ...others] = query.orderBy
  const pattern = others.length > 0 && optionalPattern(query.where, first!.expression)
  const isAbsent = pattern && set.reader.count({ p: new Set([pattern.p]), g: set.graphs.default }, 1) === 0
  return isAbsent ? { ...query, orderBy: others } : query
}

/** With no order, any rows will do: the first matches of the most selective pattern stand in for all of them. */
function anyFirst(query: Query, wanted: number, runner: Runner, _guess: Guess, finish: Finish): RawResult | undefined {
  const { joined, tail, filters } = partsOf(query.where)
  if (joined.length === 0 || filters.some(namesTerm)) return undefined
  const restrictions = filters.flatMap(({ expression }) => restrictionsOf(expression))
  const needs = runner.needs()
  const scope = { named: false, graphs: runner.set.graphs.default }
  const first = cheapest(joined, { needs, scope, domains: new Map(), shared: new Set() })
  const named = first.type === 'graph' && first.group.length === 1 ? first : undefined
  const seed = named?.group[0] ?? first
  if (seed.type !== 'triple' || typeof seed.p !== 'string') return undefined
  const nodes = [seed.s, seed.p, seed.o, named?.name ?? '']
  const leaves = nodes.flatMap(leavesOf)
  const variables = leaves.filter(isVariable)
  const domains = narrowed(new Map(), restrictions)
  const [s, p, o] = nodes.map((node) => lookUp(domains, node))
  if (new Set(variables).size < variables.length || isTripleTerm(seed.s)) return undefined
  if (leavesOf(seed.o).some((leaf) => !isVariable(leaf) && !isKey(leaf))) return undefined
  if (named) scope.graphs = graphsNamed(named.name, runner.set.graphs.named)

  for (let count = wanted; count <= MAX_STAGED; count *= 10) {
    const access = needs.access({ s: s!, p: p!, o: o! }, scope, WORTHWHILE * count + 1)
    if (access.count <= WORTHWHILE * count) break
    const rows = new Map<string, Row>()
    for (const quad of runner.set.reader.scan({ ...access.pattern, o: o!.keys })) {
      const object = termsAt(seed.o, quad[2])
      if (!object || (isTripleTerm(seed.o) && !admits(o!, quad[2]))) continue
      const row = [quad[0], quad[1], ...object, quad[3]].filter((_, i) => isVariable(leaves[i]!))
      if (rows.set(row.join(' '), row).size >= count) break
    }
    const others = joined.filter((element) => element !== first)
    const result = finish(
      [{ type: 'values', variables, rows: [...rows.values()] }, ...others, ...tail, ...filters],
      false,
    )
    if (!result) continue
    runner.trace.note(`With no ORDER BY, the first ${rows.size} matches of one pattern were enough.`)
    return result
  }
  return undefined
}
