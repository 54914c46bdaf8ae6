import type { Connection } from '../../store/connection.js'
import type { Source } from '../../store/sources.js'
import type { GraphqlClient } from '../../transport/graphql.js'
import { atomCid } from '../atom.js'
import type { ReducerState } from '../state.js'
import { detectDialect } from './detect.js'
import { tableOf } from './dialects.js'
import { walk } from './pages.js'
import type { RawRow } from './row.js'

type Value = Readonly<Record<string, RawRow | null | undefined>>

const GROUP = 1000

/** What the indexer keeps of a schema.org document, for when it has not kept the JSON itself. */
const TYPES = [
  ['thing', 'Thing', 'name description image url'],
  ['person', 'Person', 'name description image url identifier email'],
  ['organization', 'Organization', 'name description image url email'],
  ['book', 'Book', 'name description genre url'],
] as const

const VALUE = `value { json_object { data } text_object { data } byte_object { data }
  ${TYPES.map(([branch, , fields]) => `${branch} { ${fields} }`).join(' ')} }`

/** The API's copies of these documents. The indexer has parsed them, so they cannot be checked against their CIDs. */
export async function* documents(
  connection: Connection,
  source: Source,
  client: GraphqlClient,
  cids: readonly string[],
): AsyncGenerator<{ cid: string; content: Uint8Array }> {
  const keys = connection.values<string>(
    `SELECT t.key FROM json_each(?) j CROSS JOIN atom a ON a.cid = j.value CROSS JOIN term t ON t.id = a.term
     WHERE a.source = ?`,
    JSON.stringify(cids),
    source.id,
  )
  if (keys.length === 0) return
  const { generation }: ReducerState = JSON.parse(source.state)
  const table = tableOf(await detectDialect(client, generation), 'atoms')
  const id = table.columns.term!
  const wanted = new Set(cids)
  for (let start = 0; start < keys.length; start += GROUP) {
    const group = keys.slice(start, start + GROUP)
    const atoms = { table, where: { [id]: { _in: group } }, selection: `${id} data ${VALUE}`, expected: group.length }
    for await (const { rows } of walk(client, atoms)) {
      for (const { data, value } of rows) {
        // By the API's own data, since a 1.x id names another atom in the API of another contract.
        const cid = typeof data === 'string' ? atomCid(Buffer.from(data)) : undefined
        const content = value ? contentOf(value as Value) : undefined
        if (cid !== undefined && content && wanted.delete(cid)) yield { cid, content }
      }
    }
  }
}

function contentOf(value: Value): Uint8Array | undefined {
  const [json, text, bytes] = [value.json_object?.data, value.text_object?.data, value.byte_object?.data]
  if (json !== undefined && json !== null) return Buffer.from(JSON.stringify(json))
  for (const [branch, type] of TYPES) {
    // A field that the document lacks is stored as an empty string.
    const fields = Object.entries(value[branch] ?? {}).filter(([, field]) => field)
    const document = { '@context': 'https://schema.org', '@type': type, ...Object.fromEntries(fields) }
    if (fields.length > 0) return Buffer.from(JSON.stringify(document))
  }
  if (typeof bytes === 'string' && /^\\x[0-9a-f]+$/i.test(bytes)) return Buffer.from(bytes.slice(2), 'hex')
  // An atom that the indexer could not fetch may have its own URI as its text.
  return typeof text === 'string' && text !== '' && !text.startsWith('ipfs://') ? Buffer.from(text) : undefined
}
