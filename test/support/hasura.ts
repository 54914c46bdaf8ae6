import { text } from 'node:stream/consumers'
import {
  buildSchema,
  execute,
  getNamedType,
  NoSchemaIntrospectionCustomRule,
  parse,
  specifiedRules,
  validate,
} from 'graphql'
import { onTestFinished } from 'vitest'
import { startLoopback } from './loopback.js'

const RULES = [...specifiedRules, NoSchemaIntrospectionCustomRule]
const COMPARISONS = {
  _eq: (order) => order === 0,
  _gt: (order) => order > 0,
  _gte: (order) => order >= 0,
  _lt: (order) => order < 0,
  _lte: (order) => order <= 0,
}

const plainly = (a, b) => (a < b ? -1 : a > b ? 1 : 0)

/** Numbers are decimal strings, as on the wire. Text sorts as in a Postgres locale: letter case comes last. */
function comparator(type, column) {
  if (!['numeric', 'bigint'].includes(getNamedType(type.getFields()[column].type).name)) {
    return (a, b) => plainly(a.toLowerCase(), b.toLowerCase()) || plainly(b, a)
  }
  return (a, b) => String(a).length - String(b).length || plainly(String(a), String(b))
}

function predicate(type, where = {}) {
  const tests = Object.entries(where).flatMap(([column, given]) => {
    if (column === '_and') return given.map((part) => predicate(type, part))
    if (column === '_or') {
      const parts = given.map((part) => predicate(type, part))
      return (row) => parts.some((part) => part(row))
    }
    const compare = comparator(type, column)
    return Object.entries(given).map(([operator, value]) => {
      if (operator === '_nlike') {
        const like = new RegExp(
          `^${value
            .replace(/[^\w%]/g, '\\$&')
            .replaceAll('_', '.')
            .replaceAll('%', '.*')}$`,
          's',
        )
        return (row) => !like.test(row[column])
      }
      const values = operator === '_in' && new Set(value)
      return (row) => (values ? values.has(row[column]) : COMPARISONS[operator](compare(row[column], value)))
    })
  })
  return (row) => tests.every((passes) => passes(row))
}

function sorted(type, rows, orderBy = []) {
  const keys = orderBy
    .flatMap(Object.entries)
    .map(([column, direction]) => [column, comparator(type, column), direction === 'desc' ? -1 : 1])
  return rows.toSorted((a, b) => {
    for (const [column, compare, sign] of keys) {
      const order = compare(a[column], b[column])
      if (order) return sign * order
    }
    return 0
  })
}

function memoised(make) {
  const made = new Map()
  return (key) => made.get(key) ?? made.set(key, make(key)).get(key)
}

const apiOf = memoised((sdl) => {
  const schema = buildSchema(sdl)
  const check = memoised((query) => {
    const document = parse(query)
    return { document, invalid: validate(schema, document, RULES) }
  })
  return { schema, check }
})

function aggregate(rows) {
  // Postgres could not hold a malformed amount. Tests plant them all the same.
  const total = (column) => rows.reduce((sum, row) => sum + (/^\d+$/.test(row[column]) ? BigInt(row[column]) : 0n), 0n)
  const sum = new Proxy({}, { get: (_, column) => (rows.length > 0 && column !== 'then' ? `${total(column)}` : null) })
  return { aggregate: { count: rows.length, sum } }
}

/**
 * A Hasura on 127.0.0.1 that validates and executes queries against `sdl`, with introspection off. `tables` and `caps`
 * may be changed at any time. It stops when the test ends.
 */
export async function startHasura(sdl: string, tables, caps = {}) {
  const { schema, check } = apiOf(sdl)

  async function answer({ query, variables }) {
    const { document, invalid } = check(query)
    if (invalid.length > 0)
      return { errors: [{ message: invalid[0].message, extensions: { code: 'validation-failed' } }] }
    const selections = new Map()
    const select = (name) => (args, _, info) => {
      if (hasura.beforeField?.(name, info.path.key)) selections.clear()
      const table = name.replace(/_aggregate$/, '')
      const type = schema.getType(table)
      const id = JSON.stringify([table, args.where, args.order_by])
      if (!selections.has(id)) {
        selections.set(
          id,
          sorted(type, (hasura.tables[table] ?? []).filter(predicate(type, args.where)), args.order_by),
        )
      }
      if (table !== name) return aggregate(selections.get(id))
      const { offset = 0, limit = Infinity } = args
      const rows = selections.get(id).slice(offset, offset + Math.min(limit, hasura.caps[table] ?? Infinity))
      hasura.rowsServed += rows.length
      return rows
    }
    const rootValue = Object.fromEntries(
      Object.keys(schema.getQueryType().getFields()).map((name) => [name, select(name)]),
    )
    const result = await execute({ schema, document, rootValue, variableValues: variables })
    return result.errors ? { errors: result.errors } : result
  }

  const server = await startLoopback(async (request, response) => {
    const body = JSON.parse(await text(request))
    hasura.queries.push(body.query)
    if (await hasura.intercept?.(body, response)) return
    response
      .writeHead(200, { 'content-type': 'application/json; charset=utf-8' })
      .end(JSON.stringify(await answer(body)))
  })
  onTestFinished(server.stop)
  const hasura = {
    url: `${server.url}/v1/graphql`,
    tables,
    caps,
    queries: [],
    rowsServed: 0,
    /** Sees each request first. Returns true if it has dealt with it. */
    intercept: undefined,
    /** Runs before each root field, which Hasura reads in a statement of its own. Returns true if it changed rows. */
    beforeField: undefined,
  }
  return hasura
}
