// SPARQL 1.1 Query §18, evaluated from the inside out as it is written there, with no optimiser.
import { termToId } from 'n3'
import { attempt, evaluate, truth } from './expressions.js'
import { groupBy, rdfGraph } from './paths.js'
import { meaning, order, Undetermined } from './values.js'

const MAX_ROWS = 2000

/** A step of the query has more rows than a quick test can afford. */
export class TooLarge extends Error {}

// A blank node in a pattern is a variable that cannot be selected.
const nameOf = ({ termType, value }) => ({ Variable: value, BlankNode: `_:${value}` })[termType]
const constantOf = (term) => (nameOf(term) ? undefined : termToId(term))
const only = (row, names) => Object.fromEntries(names.filter((name) => row[name]).map((name) => [name, row[name]]))
const compatible = (a, b) => Object.keys(b).every((name) => !a[name] || a[name] === b[name])
const isStar = ({ variables }) => variables?.[0].termType === 'Wildcard'
const distinct = (items, keyOf = JSON.stringify) =>
  [...groupBy(items, (item) => keyOf(item)).values()].map(([first]) => first)
const tableOf = (values) =>
  values.map((row) =>
    Object.fromEntries(Object.entries(row).flatMap(([name, term]) => (term ? [[name.slice(1), termToId(term)]] : []))),
  )

/** Gives a function that finds the rows of `right` that are compatible with a row of `left`. */
function partners(left, right) {
  const key = Object.keys(left[0] ?? {}).find((name) => [left, right].every((rows) => rows.every((row) => row[name])))
  const index = groupBy(right, (row) => row[key])
  return (row) => (index.get(row[key]) ?? []).filter((other) => compatible(row, other))
}

function join(left, right, keep = (merged, _row) => merged) {
  const find = partners(left, right)
  return left.flatMap((row) =>
    keep(
      find(row).map((other) => ({ ...row, ...other })),
      row,
    ),
  )
}

function bindings(terms, matches) {
  const names = terms.map(nameOf)
  return matches.flatMap((match) => {
    const row = {}
    for (const [i, name] of names.entries()) if (name) row[name] = match[i]
    return names.every((name, i) => !name || row[name] === match[i]) ? [row] : []
  })
}

function triple(rows, { subject, predicate, object }, graph) {
  if (predicate.type === 'path')
    return join(rows, bindings([subject, object], graph.pairs(constantOf(subject), predicate, constantOf(object))))
  const terms = [subject, predicate, object]
  return rows.flatMap((row) => {
    const matches = graph.match(...terms.map((term) => constantOf(term) ?? row[nameOf(term)]))
    return bindings(terms, matches).map((found) => ({ ...row, ...found }))
  })
}

/** §18.2.1 */
function inScope(pattern) {
  if (pattern.type === 'query') return columnsOf(pattern)
  if (pattern.type === 'minus') return []
  const terms = [pattern.name, pattern.variable, ...(pattern.triples ?? []).flatMap(Object.values)]
  return [
    ...terms.filter((term) => term?.termType === 'Variable').map(nameOf),
    ...Object.keys(pattern.values?.[0] ?? {}).map((name) => name.slice(1)),
    ...(pattern.patterns ?? []).flatMap(inScope),
  ]
}

export function columnsOf(query) {
  if (query.queryType === 'SELECT' && !isStar(query))
    return query.variables.map((item) => (item.variable ?? item).value)
  return [...new Set(inScope({ patterns: query.where, values: query.values }))]
}

// `at` has the active `graph`, the `named` graphs, and in `outer` the row that an EXISTS substitutes.
const scopeOf = (at, group = undefined) => ({
  group,
  exists: (patterns, outer) =>
    solve(
      patterns.flatMap((pattern) => (pattern.type === 'group' ? pattern.patterns : pattern)),
      { ...at, outer },
    ).length > 0,
})
const passes = (conditions, row, scope) =>
  conditions.every((condition) => attempt(() => truth(evaluate(condition, row, scope))))
const filtersOf = (patterns) => patterns.filter(({ type }) => type === 'filter').map(({ expression }) => expression)

function extend(row, { variable, expression }, scope) {
  const term = attempt(() => evaluate(expression, row, scope))
  return term && variable ? { ...row, [variable.value]: term } : row
}

function step(rows, pattern, at) {
  const { patterns } = pattern
  switch (pattern.type) {
    case 'bgp':
      return pattern.triples.reduce((found, each) => bounded(triple(found, each, at.graph)), rows)
    case 'group':
      return join(rows, solve(patterns, at))
    case 'union':
      return join(
        rows,
        patterns.flatMap((branch) => solve(branch.type === 'group' ? branch.patterns : [branch], at)),
      )
    case 'optional':
      return join(rows, unfiltered(patterns, at), (merged, row) => {
        const kept = merged.filter((each) => passes(filtersOf(patterns), each, scopeOf(at)))
        return kept.length > 0 ? kept : [row]
      })
    case 'minus': {
      const find = partners(rows, solve(patterns, at))
      return rows.filter((row) => !find(row).some((other) => Object.keys(other).some((name) => row[name])))
    }
    case 'graph': {
      const names = [...at.named.keys()].filter((name) => nameOf(pattern.name) || name === pattern.name.value)
      const within = (name) =>
        join(solve(patterns, { ...at, graph: at.named.get(name) }), bindings([pattern.name], [[name]]))
      return join(rows, names.flatMap(within))
    }
    case 'bind':
      return rows.map((row) => extend(row, pattern, scopeOf(at)))
    case 'values':
      return join(rows, tableOf(pattern.values))
    case 'query':
      return join(rows, slice(select(pattern, { ...at, outer: only(at.outer, columnsOf(pattern)) })))
    case 'filter':
      return rows
  }
  throw new Error(`The judge lacks ${pattern.type}.`)
}

function bounded(rows) {
  if (rows.length > MAX_ROWS) throw new TooLarge()
  return rows
}

const unfiltered = (patterns, at) => patterns.reduce((rows, pattern) => bounded(step(rows, pattern, at)), [at.outer])
const solve = (patterns, at) => unfiltered(patterns, at).filter((row) => passes(filtersOf(patterns), row, scopeOf(at)))

function groups(query, rows, at) {
  const scope = scopeOf(at)
  if (!query.group) {
    const aggregates = JSON.stringify([query.variables, query.having, query.order]).includes('"type":"aggregate"')
    return aggregates ? [{ row: {}, scope: scopeOf(at, rows) }] : rows.map((row) => ({ row, scope }))
  }
  const names = query.group.flatMap(({ variable, expression }) => nameOf(variable ?? expression) ?? [])
  const extended = rows.map((row) => query.group.reduce((each, key) => extend(each, key, scope), row))
  const keyOf = (row) =>
    JSON.stringify(query.group.map(({ expression }) => attempt(() => evaluate(expression, row, scope))))
  return [...groupBy(extended, keyOf).values()].map((group) => ({
    row: only(group[0], names),
    scope: scopeOf(at, group),
  }))
}

/** Every row with its sort `keys`, in no order, and the slice that is asked for. */
function select(query, at) {
  const { order: sort = [], having = [], offset = 0, limit = Infinity } = query
  const variables = columnsOf(query)
  const aliases = (query.variables ?? []).filter(({ expression }) => expression)
  const rows = groups(query, solve(query.where ?? [], at), at)
    .filter(({ row, scope }) => passes(having, row, scope))
    .flatMap(({ row, scope }) =>
      join([row], query.values ? tableOf(query.values) : [{}]).map((joined) => {
        const full = aliases.reduce((each, alias) => extend(each, alias, scope), joined)
        const keys = sort.map(({ expression }) => attempt(() => evaluate(expression, full, scope)))
        return { row: only(full, variables), keys }
      }),
    )
  const unique = query.distinct ? distinct(rows) : rows
  if (query.distinct && distinct(unique.map(({ row }) => row)).length < unique.length)
    throw new Undetermined('DISTINCT with a sort key that is not selected')
  return { variables, rows: unique, descending: sort.map(({ descending }) => descending), offset, limit }
}

/** The rows of a subquery, if its order leaves no choice of them. */
function slice({ rows, descending, offset, limit }) {
  const sign = (a, b) => order(a.keys, b.keys, descending)
  const sorted = rows.toSorted((a, b) => sign(a, b) || 0)
  const settled = (a, b) => sign(a, b) < 0 || JSON.stringify(a) === JSON.stringify(b)
  for (const cut of [offset, offset + limit]) {
    const after = sorted.slice(cut)
    if (!sorted.slice(0, cut).every((a) => after.every((b) => settled(a, b))))
      throw new Undetermined('LIMIT in a subquery')
  }
  return sorted.slice(offset, offset + limit).map(({ row }) => row)
}

/** The default graph is the set of all triples, unless the query has FROM or FROM NAMED. */
export function datasetOf(quads, from = undefined) {
  const graphs = groupBy(quads, (quad) => quad[3])
  const names = (list) => list.map(({ value }) => value)
  const graph = rdfGraph(from ? names(from.default).flatMap((name) => graphs.get(name) ?? []) : quads)
  // §13.2 leaves open what a name with no graph gives. Here it adds no graph, not an empty one.
  const named = from ? names(from.named).filter((name) => graphs.has(name)) : [...graphs.keys()]
  return {
    graph,
    named: new Map(named.map((name) => [name, rdfGraph(graphs.get(name))])),
  }
}

/** All that a right answer may hold. An ASK has one empty row or none, and a graph has a row for each triple. */
export function allowedAnswers(query, dataset) {
  const found = select(query, { ...dataset, outer: {} })
  if (query.queryType === 'SELECT') return found
  const whole = (rows) => ({ rows: distinct(rows).map((row) => ({ row, keys: [] })), offset: 0, limit: Infinity })
  const graph = (triples) => whole(triples.map(([subject, predicate, object]) => ({ subject, predicate, object })))
  const rows = slice(found)
  const fill = (terms, row) => terms.map((term) => constantOf(term) ?? row[nameOf(term)])
  if (query.queryType === 'ASK') return whole(rows.map(() => ({})))
  if (query.queryType === 'DESCRIBE') {
    const described = new Set([{}, ...rows].flatMap((row) => fill(query.variables, row)))
    return graph(dataset.graph.triples.filter(([s]) => described.has(s)))
  }
  const made = rows.flatMap((row) =>
    query.template.map(({ subject, predicate, object }) => fill([subject, predicate, object], row)),
  )
  return graph(made.filter(([s, p, o]) => s && p && o && meaning(s).kind === 'iri' && meaning(p).kind === 'iri'))
}
