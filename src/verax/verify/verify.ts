import { randomInt } from 'node:crypto'
import { refuse } from '../../errors.js'
import { option } from '../../option-names.js'
import type { LongCall } from '../../progress.js'
import type { Difference, Verification } from '../../protocol.js'
import { quoted } from '../../rdf/jsonld/diagnostics.js'
import type { Connection } from '../../store/connection.js'
import type { Source } from '../../store/sources.js'
import type { RpcClient } from '../../transport/rpc/client.js'
import { findRegistry } from '../chain/registries.js'
import { ask, askEach, CALLS_AT_ONCE, VIEWS } from '../chain/views.js'
import { presetOf } from '../networks.js'
import { prefixOf } from '../rdf/iris.js'
import { matcher } from '../rdf/subject.js'
import { Catalogue } from '../records/catalogue.js'
import { type Attestation, differingFields, SELECT_ATTESTATION } from '../records/records.js'

/** Past this many, the list is of no use and the rest of the calls would be wasted. */
const MAX_DIFFERENCES = 1000

/** Compares attestations and schemas with the registries at the source's cursor, and looks for missing attestations. */
export async function verify(
  connection: Connection,
  source: Source,
  rpc: RpcClient,
  { all, sample, signal, onProgress }: { all: boolean; sample: number } & LongCall,
): Promise<Verification & { notes: string[] }> {
  const { contract, settings, iri } = source
  const { block } = source.cursor!
  const held = connection.get<{ count: number; first: string | null }>(
    'SELECT count(*) AS count, min(key) AS first FROM attestation WHERE source = ?',
    source.id,
  )!
  const ids = await idsInScope(source, rpc, held.first)
  const differences: Difference[] = []
  if (!settings.filter && held.count !== ids.count)
    differences.push({
      subject: iri,
      field: 'number of attestations',
      stored: `${held.count}`,
      contract: `${ids.count}`,
    })

  const order = all ? 'key' : `random() LIMIT ${sample}`
  const keys = new Set(
    connection.values<string>(`SELECT key FROM attestation WHERE source = ? ORDER BY ${order}`, source.id),
  )
  // The registry's own ids show what the store lacks, which with a filter no count can.
  const takesAll = all || ids.count <= sample
  for (let i = 0; i < (takesAll ? ids.count : sample); i++) keys.add(ids.at(takesAll ? i : randomInt(ids.count)))

  const matches = matcher(settings.filter)
  const list = [...keys]
  let attestations = 0
  for (let done = 0; done < list.length && differences.length < MAX_DIFFERENCES; done += CALLS_AT_ONCE) {
    signal?.throwIfAborted()
    const page = list.slice(done, done + CALLS_AT_ONCE)
    for (const [i, answer] of (await askEach(rpc, contract, VIEWS.attestation, page, block)).entries()) {
      const key = page[i]!
      const stored = connection.get<Attestation>(`${SELECT_ATTESTATION} WHERE key = ? AND source = ?`, key, source.id)
      if (!stored && !(answer && matches(answer))) continue
      attestations++
      const expected = answer && stored?.portal === null ? { ...answer, portal: null } : answer
      differences.push(...compare(prefixOf(iri, 'attestation') + key, stored, expected))
    }
    onProgress?.({ phase: 'verifying', unit: 'rows', done: done + page.length, total: list.length })
  }

  const registry = await findRegistry(source, rpc, 'schemaRegistry')
  const schemas = registry ? new Catalogue(connection, source).list() : []
  const schemaIds = schemas.map(({ key }) => key)
  for (const [i, answer] of (await askEach(rpc, registry ?? '', VIEWS.schema, schemaIds, block)).entries())
    differences.push(...compare(prefixOf(iri, 'schema') + schemaIds[i], schemas[i], answer))

  const notes = [
    registry ? [] : 'Its schemas were not checked, because the schema registry is not known.',
    differences.length < MAX_DIFFERENCES ? [] : `It stopped after ${MAX_DIFFERENCES} differences.`,
  ]
  const checked = { attestations, schemas: schemas.length }
  return { checked, differences: differences.slice(0, MAX_DIFFERENCES), notes: notes.flat() }
}

/** Ids are a prefix plus a counter with no gaps. A sync that began late has none before its `first`. */
async function idsInScope(
  source: Source,
  rpc: RpcClient,
  first: string | null,
): Promise<{ count: number; at(index: number): string }> {
  const { contract, settings } = source
  const { block } = source.cursor!
  const counter = await ask(rpc, contract, VIEWS.counter, undefined, block)
  if (counter === undefined) {
    refuse(`${contract} does not answer as a Verax registry at block ${block}. Check ${option('rpc')}.`)
  }
  // The first versions of the registry have no prefix.
  const prefix = (await ask(rpc, contract, VIEWS.chainPrefix, undefined, block)) ?? 0n
  const beganLate = (settings.fromBlock ?? 0) > (presetOf(source)?.fromBlock ?? 0)
  const start = beganLate ? (first === null ? counter + 1n : BigInt.asUintN(32, BigInt(first))) : 1n
  return {
    count: Math.max(Number(counter - start) + 1, 0),
    at: (index) => `0x${(prefix + start + BigInt(index)).toString(16).padStart(64, '0')}`,
  }
}

function compare<Record extends object>(subject: string, stored?: Record, contract?: Record): Difference[] {
  if (!stored || !contract)
    return [
      { subject, field: 'existence', stored: stored ? 'present' : 'absent', contract: contract ? 'present' : 'absent' },
    ]
  const shown = (value: unknown): string => (typeof value === 'string' ? quoted(value) : String(value ?? 'none'))
  return differingFields(stored, contract).map((field) => ({
    subject,
    field: field.replace(/[A-Z]/g, ' $&').toLowerCase(),
    stored: shown(stored[field]),
    contract: shown(contract[field]),
  }))
}
