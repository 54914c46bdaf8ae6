import type { DocumentCopy } from '../../protocol.js'
import type { Connection } from '../../store/connection.js'
import type { Source } from '../../store/sources.js'
import type { GraphqlClient } from '../../transport/graphql/client.js'
import { atomCid } from '../atoms/atom.js'
import { PINNED_FIELDS, SCHEMA_ORG } from '../atoms/pinning.js'
import type { ReducerState } from '../chain/state.js'
import { detectDialect } from './detect.js'
import { type Dialect, tableOf } from './dialects.js'
import { walk } from './pages.js'
import type { RawRow } from './row.js'

type Value = Readonly<Record<string, RawRow | null | undefined>>

const GROUP = 1000
/** Groups that are asked for while an earlier one is stored. */
const AHEAD = 3

// The indexer keeps the fields of a schema.org document, for when it has not kept the JSON itself.
const VALUE = `value { json_object { data } text_object { data } byte_object { data }
  ${[...PINNED_FIELDS].map(([type, fields]) => `${type.toLowerCase()} { ${fields.join(' ')} }`).join(' ')} }`

const dialects = new WeakMap<GraphqlClient, Dialect>()

/** The API's copies of these documents, asked for by their atoms' ids and in this order. */
export async function* documents(
  connection: Connection,
  source: Source,
  client: GraphqlClient,
  cids: readonly string[],
): AsyncGenerator<DocumentCopy[]> {
  const keys = connection.values<string>(
    `SELECT t.key FROM json_each(?) j CROSS JOIN atom a ON a.cid = j.value CROSS JOIN term t ON t.id = a.term
     WHERE a.source = ?`,
    JSON.stringify(cids),
    source.id,
  )
  if (keys.length === 0) return
  const { generation }: ReducerState = JSON.parse(source.state)
  if (!dialects.has(client)) dialects.set(client, await detectDialect(client, generation))
  const table = tableOf(dialects.get(client)!, 'atoms')
  const id = table.columns.term!
  const wanted = new Set(cids)

  async function* copiesOf(group: string[]): AsyncGenerator<DocumentCopy[]> {
    const atoms = { table, where: { [id]: { _in: group } }, selection: `${id} data ${VALUE}`, expected: group.length }
    for await (const { rows } of walk(client, atoms)) {
      yield rows.flatMap(({ data, value }) => {
        // By the API's own data, since a 1.x id names another atom in the API of another contract.
        const cid = typeof data === 'string' ? atomCid(Buffer.from(data)) : undefined
        const content = value ? contentOf(value as Value) : undefined
        return cid !== undefined && content && wanted.delete(cid) ? { cid, content } : []
      })
    }
  }

  const asked: { first: Promise<IteratorResult<DocumentCopy[]>>; rest: AsyncGenerator<DocumentCopy[]> }[] = []
  while (keys.length + asked.length > 0) {
    while (keys.length > 0 && asked.length < AHEAD) {
      const rest = copiesOf(keys.splice(0, GROUP))
      const first = rest.next()
      // If an earlier group fails, nobody waits for it.
      first.catch(() => {})
      asked.push({ first, rest })
    }
    const { first, rest } = asked.shift()!
    yield (await first).value ?? []
    yield* rest
  }
}

function contentOf(value: Value): Uint8Array | undefined {
  const [json, text, bytes] = [value.json_object?.data, value.text_object?.data, value.byte_object?.data]
  if (json !== undefined && json !== null) return written(json)
  for (const type of PINNED_FIELDS.keys()) {
    // A field that the document lacks is stored as an empty string.
    const fields = Object.entries(value[type.toLowerCase()] ?? {}).filter(([, field]) => field)
    const document = { '@context': SCHEMA_ORG, '@type': type, ...Object.fromEntries(fields) }
    if (fields.length > 0) return Buffer.from(JSON.stringify(document))
  }
  if (typeof bytes === 'string' && /^\\x[0-9a-f]+$/i.test(bytes)) return Buffer.from(bytes.slice(2), 'hex')
  // An atom that the indexer could not fetch may have its own URI as its text.
  return typeof text === 'string' && text !== '' && !text.startsWith('ipfs://') ? Buffer.from(text) : undefined
}

/** Undefined for JSON that is nested too deeply to write. */
function written(json: unknown): Uint8Array | undefined {
  try {
    return Buffer.from(JSON.stringify(json))
  } catch {
    return undefined
  }
}
