import { refuse } from '../errors.js'
import { groupQueries } from '../queries/groups.js'
import { type ShippedQuery, shippedQueries, shippedQuery } from '../queries/shipped.js'
import { didYouMean } from '../spelling.js'
import { listText, replyText } from './reply.js'

export function queryNamed(name: string): ShippedQuery {
  const found = shippedQuery(name)
  if (found) return found
  const names = shippedQueries().map((query) => query.name)
  refuse(`\`name\` is that of no shipped query.${didYouMean(name, names)} list_queries has them; sparql runs your own.`)
}

export function listQueries(offset: number, maxBytes: number): string {
  const inGroups = groupQueries(shippedQueries()).flatMap(([, queries]) => queries)
  const entries = inGroups.map(({ group, name, title, params }) => ({
    group,
    name,
    title,
    params: Object.fromEntries(
      params.map((param) => [
        param.name,
        param.type + (param.default === undefined ? '' : `, default ${param.default}`),
      ]),
    ),
  }))
  const types = 'A term is an id from find or an exact label. An account is an address, 0x and 40 hex digits.'
  return listText(entries, offset, maxBytes, (queries, note) => replyText({ ...note, types, queries }))
}

/** Its text, which opens with its description and parameters. `offset` counts lines. */
export function showQuery(name: string, offset: number, maxBytes: number): string {
  const lines = queryNamed(name).text.trimEnd().split('\n')
  return listText(lines, offset, maxBytes, (shown, note) => replyText({ ...note, query: shown.join('\n') }))
}
