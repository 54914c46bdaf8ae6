import { setImmediate } from 'node:timers/promises'
import { StakegraphError } from '../../errors.js'
import { option } from '../../option-names.js'
import type { LongCall } from '../../progress.js'
import { iriOf } from '../../rdf/terms.js'
import { clearDiagnostics } from '../../store/diagnostics.js'
import type { Writer } from '../../store/writer.js'
import type { Report, Unset } from '../edits/edit.js'
import { BadOp, bad, type Fields, isFields } from '../edits/fields.js'
import type { Id } from '../ids.js'
import { spaceGraph } from '../rdf/iris.js'
import { restate } from '../rdf/restate.js'
import { Problems } from '../records/problems.js'
import { Records } from '../records/records.js'
import { countEdits, ensureSpace } from '../records/spaces.js'
import type { Listing } from './pages.js'
import type { Pass } from './pass.js'
import { readRelationRow, readValueRow } from './rows.js'

export interface SpaceSync extends LongCall {
  space: Id
  pass: Pass
  /** The API's name, for messages. */
  api: string
  /** What to save for a later sync: the URL, or '' if it may hold a key. */
  savedUrl: string
  /** Lets the API's state empty the space. */
  reconcile: boolean
  warn(message: string): void
}

// The API has no list of deletions, so a pass notes every row that it sees. SQLite keeps that on disk once it is large.
const SEEN = `CREATE TEMP TABLE IF NOT EXISTS grc20_seen (key TEXT PRIMARY KEY) WITHOUT ROWID; DELETE FROM grc20_seen`
const unseen = (key: string): string => `space = ? AND NOT EXISTS (SELECT 1 FROM grc20_seen WHERE key = ${key})`

/** Makes a space equal to a pass, in place of any edits, inside the writer's transaction. Gives how many rows changed. */
export async function syncSpace(writer: Writer, sync: SpaceSync): Promise<number> {
  const { connection } = writer
  const { pass, reconcile } = sync
  const space = ensureSpace(connection, sync.space)
  const records = new Records(connection, space)
  if (countEdits(connection, space) > 0) forgetEdits(writer, records)
  connection.exec(SEEN)
  const problems = new Problems()
  let [rows, changes] = [0, 0]

  /** `store` gives the row's key, and whether it changed anything. */
  async function read(listing: Listing, store: (row: Fields, report: Report) => [string, boolean]): Promise<void> {
    for (const page of pass.pages(listing)) {
      for (const row of page) {
        const report: Report = (problem) => problems.add(`A row of ${listing} ${problem}.`, JSON.stringify(row))
        try {
          const [key, changed] = store(isFields(row) ? row : bad('id', 'an id', undefined), report)
          if (connection.run('INSERT OR IGNORE INTO grc20_seen VALUES (?)', key).changes && changed) changes++
        } catch (error) {
          if (!(error instanceof BadOp)) throw error
          report(`${error.message}, and is left out`)
        }
      }
      rows += page.length
      sync.onProgress?.({ phase: 'comparing', unit: 'rows', done: rows, total: pass.rows })
      await setImmediate()
      sync.signal?.throwIfAborted()
    }
  }

  await read('valuesConnection', (row, report) => {
    const [entity, value] = readValueRow(row, report)
    records.addEntity(entity)
    return [entity + value.property + value.language, records.setValue(entity, value)]
  })
  await read('relationsConnection', (row) => {
    const relation = readRelationRow(row)
    return [relation.id, records.putRelation({ ...relation, deleted: 0 })]
  })
  const removed = removeUnseen(writer, records)
  // A mistyped id looks like this. So does an indexer that starts again, which following must outlast.
  if (rows === 0 && (space.api === null || removed > 0) && !reconcile) {
    throw new StakegraphError(
      space.api === null ? 'input' : 'network',
      `${sync.api} has nothing for the space ${space.key}. Check ${option('space')} and ${option('graphql')}. If it is empty, add ${option('reconcile')}.`,
    )
  }
  await restate(writer, records, sync)
  connection.run('UPDATE grc20_space SET api = ? WHERE id = ?', sync.savedUrl, space.id)
  clearDiagnostics(connection, iriOf(spaceGraph(space.key)))
  problems.save(connection, space.key, sync.warn)
  return changes + removed
}

function removeUnseen({ connection }: Writer, records: Records): number {
  const space = records.space.id
  const values = connection.all<Unset & { entity: Id }>(
    `SELECT entity, property, language FROM grc20_value WHERE ${unseen('entity || property || language')}`,
    space,
  )
  const relations = connection.values<Id>(`SELECT id FROM grc20_relation WHERE ${unseen('id')}`, space)
  for (const value of values) records.unsetValue(value.entity, value)
  for (const id of relations) records.removeRelation(id)
  return values.length + relations.length
}

/** Drops what only edits have: their log, hidden entities and value refs. */
function forgetEdits({ connection }: Writer, records: Records): void {
  const space = records.space.id
  for (const id of connection.values<Id>('SELECT id FROM grc20_entity WHERE space = ? AND deleted', space))
    records.hideEntity(id, false)
  for (const id of connection.values<Id>('DELETE FROM grc20_ref WHERE space = ? RETURNING id', space))
    records.changed.add(id)
  for (const table of ['edit', 'strict_edit']) connection.run(`DELETE FROM grc20_${table} WHERE space = ?`, space)
}
