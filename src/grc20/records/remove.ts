import { iriOf } from '../../rdf/terms.js'
import type { Connection } from '../../store/connection.js'
import { clearDiagnostics } from '../../store/diagnostics.js'
import type { Writer } from '../../store/writer.js'
import type { Edit, ValueType } from '../edits/edit.js'
import { readEdit } from '../edits/read-edit.js'
import type { Id } from '../ids.js'
import { spaceGraph } from '../rdf/iris.js'
import { remapAll } from '../rdf/mapped.js'
import { restate } from '../rdf/restate.js'
import { applyOp } from './apply-edit.js'
import { Problems } from './problems.js'
import { Records } from './records.js'
import { findSpace, listSpaces, type Space } from './spaces.js'

const STATE = ['entity', 'value', 'relation', 'ref']

/** Removes a space, and the data types and property names that other spaces and mappings took from it. */
export async function removeSpace(writer: Writer, key: Id): Promise<void> {
  const { connection } = writer
  const space = findSpace(connection, key)!
  const retyped = await redeclare(connection, space)
  clear(writer, space, [...STATE, 'edit', 'strict_edit'])
  connection.run('DELETE FROM grc20_space WHERE id = ?', space.id)
  const uses = 'SELECT 1 FROM grc20_value WHERE +space = ? AND property IN (SELECT value FROM json_each(?)) LIMIT 1'
  for (const other of listSpaces(connection)) {
    if (other.api === null && connection.value(uses, other.id, JSON.stringify(retyped))) await rebuild(writer, other)
  }
  remapAll(writer)
}

function clear({ connection, statements }: Writer, space: Space, tables: readonly string[]): void {
  for (const table of tables) connection.run(`DELETE FROM grc20_${table} WHERE space = ?`, space.id)
  statements.removeGraph(spaceGraph(space.key))
  clearDiagnostics(connection, iriOf(spaceGraph(space.key)))
}

/** Gives each property the data type that was first declared outside `gone`, and lists those that this changes. */
async function redeclare(connection: Connection, gone: Space): Promise<Id[]> {
  const declared = connection.all<{ id: Id; type: ValueType }>('SELECT * FROM grc20_property')
  if (declared.length === 0) return []
  const [own, others] = [new Set<Id>(), new Map<Id, ValueType>()]
  for await (const { space, edit } of savedEdits(connection)) {
    for (const op of edit.ops) {
      if (op.type !== 'createProperty') continue
      if (space === gone.id) own.add(op.id)
      else if (!others.has(op.id)) others.set(op.id, op.dataType)
    }
  }
  // A space whose edits an API replaced keeps its declarations, and no edit is left to say which they are.
  const mayBeKept = listSpaces(connection).some(({ id, api }) => id !== gone.id && api !== null)
  const changed = declared.filter(({ id, type }) => others.get(id) !== type && (own.has(id) || !mayBeKept))
  for (const { id } of changed) {
    connection.run('DELETE FROM grc20_property WHERE id = ?', id)
    if (others.has(id)) connection.run('INSERT INTO grc20_property VALUES (?, ?)', id, others.get(id)!)
  }
  return changed.map(({ id }) => id)
}

/** Replays a space's edits from nothing, since a typed value has lost its language and its exact text. */
async function rebuild(writer: Writer, space: Space): Promise<void> {
  const { connection } = writer
  // An older store did not note which edits were strict. What they ignored shows by its absence.
  const known = new Set(connection.values<Id>('SELECT id FROM grc20_entity WHERE space = ?', space.id))
  clear(writer, space, STATE)
  const [records, problems] = [new Records(connection, space), new Problems()]
  for await (const { edit, strict, report } of savedEdits(connection, space, problems)) {
    for (const [i, op] of edit.ops.entries()) {
      const isIgnored = op.type === 'updateEntity' && !known.has(op.id)
      applyOp(connection, records, edit, op, strict || isIgnored, (problem) => report(i + 1, problem))
    }
  }
  await restate(writer, records, {})
  problems.save(connection, space.key, () => {})
}

interface SavedEdit {
  space: number
  edit: Edit
  strict: boolean
  report(op: number, problem: string): void
}

/** The edits of one space or of all, in the order in which they were applied. */
async function* savedEdits(connection: Connection, of?: Space, problems?: Problems): AsyncGenerator<SavedEdit> {
  const rows = connection.all<{ row: number; space: number; strict: number }>(
    `SELECT e.rowid AS row, space, s.digest IS NOT NULL AS strict
     FROM grc20_edit e LEFT JOIN grc20_strict_edit s USING (space, id, digest)
     WHERE space = coalesce(?, space) ORDER BY e.rowid`,
    of?.id ?? null,
  )
  for (const [i, { row, space, strict }] of rows.entries()) {
    const file = `Edit ${i + 1}`
    const report = (op: number, problem: string): void => problems?.add(`${file}: op ${op} ${problem}.`)
    const bytes = connection.value<Buffer>('SELECT content FROM grc20_edit WHERE rowid = ?', row)!
    const edit = await readEdit(bytes, { file, onProblem: report, onWarning() {} })
    yield { space, edit, strict: strict === 1, report }
  }
}
