import { termToId } from 'n3'
import { afterAll, beforeAll, expect } from 'vitest'
import { openGraph } from '../../src/index.js'
import { SEPARATOR } from './judge/compare.js'
import { meaning } from './judge/values.js'

/** A query's result with its explanation. Throws if SQLite tried and failed. */
export async function explained(graph, query, options = {}) {
  let explanation = { sql: [], notes: [] }
  const result = await graph.query(query, { ...options, onExplain: (given) => (explanation = given) })
  const failure = explanation.notes.find((note) => note.includes('SQLite could not answer'))
  if (failure) throw new Error(failure)
  return { result, explanation }
}

/** The same, for a query that SQLite must answer. */
export async function inSql(graph, query, options = {}) {
  const answer = await explained(graph, query, options)
  expect(answer.explanation.sql, 'the SQL that ran').not.toEqual([])
  return answer
}

/** A column named `rough…` is a sum of doubles, and one named `extreme…` may have any of the terms that tie. */
function cell(name, term) {
  if (!term) return { exact: 'unbound' }
  const id = termToId(term)
  if (name.startsWith('list')) return { exact: `${term.value.split(SEPARATOR).sort()} ${term.datatype.value}` }
  if (name.startsWith('rough') && id.endsWith('#double') && Number.isFinite(Number(term.value)))
    return { exact: 'double', rough: Number(term.value) }
  if (!name.startsWith('extreme')) return { exact: id }
  const { kind, value, text } = meaning(id)
  return { exact: kind === 'number' ? Number(text) : kind === 'dateTime' ? value : id }
}

/** How two results of a SELECT differ, or undefined. Terms count with their text and datatype. */
export function differenceOf(actual, expected, ordered = false) {
  if (actual.variables.join() !== expected.variables.join())
    return `columns ${actual.variables}, not ${expected.variables}`
  const [ours, theirs] = [actual, expected].map(({ variables, bindings }) => {
    const rows = bindings.map((binding) => {
      const cells = variables.map((name) => cell(name, binding[name]))
      return {
        exact: cells.map(({ exact }, i) => `${variables[i]}=${exact}`).join(' '),
        rough: cells.flatMap(({ rough }) => rough ?? []),
      }
    })
    return ordered ? rows : rows.sort((a, b) => Number(a.exact > b.exact) - Number(a.exact < b.exact))
  })
  const isClose = (a, b) => Math.abs(a - b) <= 1e-9 * Math.max(Math.abs(b), 1)
  const show = (row) => (row ? `${row.exact} ${row.rough}`.slice(0, 600) : 'missing')
  for (let i = 0; i < Math.max(ours.length, theirs.length); i++) {
    const [a, b] = [ours[i], theirs[i]]
    if (a?.exact !== b?.exact || !a.rough.every((value, k) => isClose(value, b.rough[k])))
      return `row ${i + 1} of ${ours.length} is ${show(a)}\nand not, of ${theirs.length}, ${show(b)}`
  }
}

/** Expects SQLite on `graph` to answer as Oxigraph does on all of `whole`. Gives the result and its explanation. */
export async function expectAsLoaded({ graph, whole }, query, { ordered = false, ...options } = {}) {
  const answer = await inSql(graph, query, options)
  const expected = await whole.query(query, { ...options, load: 'all' })
  expect(differenceOf(answer.result, expected, ordered), query.slice(0, 600)).toBeUndefined()
  return answer
}

/** Two graphs on one store with the sample. `graph` may load so few quads that SQLite has to answer. */
export function sampleGraphs(store, prepare = async (_whole) => {}) {
  const graphs = { graph: undefined, whole: undefined }
  beforeAll(async () => {
    graphs.whole = await openGraph({ store })
    await graphs.whole.sync({ network: 'sample' })
    await prepare(graphs.whole)
    graphs.graph = await openGraph({ store, maxQuads: 50 })
  })
  afterAll(() => Promise.all([graphs.graph?.close(), graphs.whole?.close()]))
  return graphs
}
