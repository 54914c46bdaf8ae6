import { json } from 'node:stream/consumers'
import { buildSchema, execute, NoSchemaIntrospectionCustomRule, parse, specifiedRules, validate } from 'graphql'
import type { PinnedAtom } from './data/pinning.js'
import type { Service } from './service.js'

type Column = 'term_id' | 'data'
type Row = Record<Column, string> & { atom: PinnedAtom }
type Where = { _and?: Where[] } & { [Name in Column]?: { _in?: string[]; _eq?: string; _gt?: string } }

interface Selection {
  where?: Where
  order_by?: { term_id?: string }[]
  offset?: number
  limit?: number
}

const ROW_CAP = 250
const RULES = [...specifiedRules, NoSchemaIntrospectionCustomRule]

/**
 * Intuition's API, for the atoms on IPFS. Queries are validated and executed against `sdl`. Atoms are found by id or
 * data, as by an index; any other filter is an error, so that a change of query is never measured on a wrong answer.
 */
export function indexer(sdl: string, atoms: readonly PinnedAtom[]): Service {
  const schema = buildSchema(sdl, { assumeValid: true })
  const rows = atoms.map((atom): Row => ({ term_id: atom.id, data: `ipfs://${atom.cid}`, atom }))
  const indexes = new Map(
    (['term_id', 'data'] as const).map((column) => [column, new Map(rows.map((row) => [row[column], row]))]),
  )

  function matching(where: Where, among?: Row[]): Row[] | undefined {
    const { _and = [], ...columns } = where
    for (const [column, { _in, _eq, _gt, ...others }] of Object.entries(columns) as [Column, Where[Column] & {}][]) {
      const index = indexes.get(column)
      if (!index || Object.keys(others).length > 0) throw new Error(`The imitation lacks this filter on ${column}.`)
      const keys = _in ?? (_eq === undefined ? undefined : [_eq])
      if (keys)
        among = among?.filter((row) => keys.includes(row[column])) ?? keys.flatMap((key) => index.get(key) ?? [])
      if (_gt !== undefined) among = (among ?? rows).filter((row) => row[column] > _gt)
    }
    return _and.reduce((left, part) => matching(part, left), among)
  }

  function select({ where = {}, order_by, offset = 0, limit = ROW_CAP }: Selection): object[] {
    const sign = order_by?.[0]?.term_id === 'desc' ? -1 : 1
    return (matching(where) ?? rows)
      .toSorted((a, b) => (a.term_id < b.term_id ? -sign : sign))
      .slice(offset, offset + Math.min(limit, ROW_CAP))
      .map(({ atom, ...row }) => ({ ...row, value: atom.indexed ? { thing: JSON.parse(atom.content) } : null }))
  }

  return async (request) => {
    const { query, variables } = (await json(request)) as { query: string; variables?: Record<string, unknown> }
    const document = parse(query)
    const [invalid] = validate(schema, document, RULES)
    const answer = invalid
      ? { errors: [{ message: invalid.message, extensions: { code: 'validation-failed' } }] }
      : await execute({ schema, document, rootValue: { atoms: select }, variableValues: variables })
    return { body: JSON.stringify(answer) }
  }
}
