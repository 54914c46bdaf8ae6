import { createHash } from 'node:crypto'
import { refuse } from '../../errors.js'
import { option } from '../../option-names.js'
import type { LongCall } from '../../progress.js'
import type { Connection } from '../../store/connection.js'
import type { Writer } from '../../store/writer.js'
import type { Edit, EditFormat, Op, Report } from '../edits/edit.js'
import { readEdit } from '../edits/read-edit.js'
import type { Id } from '../ids.js'
import { forEachRow, restate } from '../rdf/restate.js'
import { declare, withDeclaredType } from './declarations.js'
import { Problems } from './problems.js'
import { Records } from './records.js'
import { followRelationParts, replay, replayOlder } from './replay.js'
import { ensureSpace, type Space } from './spaces.js'

export interface EditJob extends LongCall {
  file: string
  space: Id
  strict: boolean
  onWarning(text: string): void
}

export interface EditReport {
  format: EditFormat
  /** A bare list of ops has none. */
  id: string | undefined
  name: string
  /** How many ops of each kind it has, under the names that its file uses. */
  ops: Record<string, number>
  /** False when the space had it already, and nothing changed. */
  applied: boolean
}

/** Replays one edit on a space, inside the writer's transaction. */
export async function applyEdit(writer: Writer, bytes: Buffer, job: EditJob): Promise<EditReport & { quads: number }> {
  const { connection } = writer
  const { file, onWarning } = job
  const problems = new Problems()
  const onProblem = (op: number, problem: string): void => problems.add(`${file}: op ${op} ${problem}.`)
  const edit = await readEdit(bytes, { file, onProblem, onWarning })
  const space = ensureSpace(connection, job.space)
  if (space.api !== null) {
    refuse(
      `The space ${space.key} is synced from an API, which would undo ${file}. Import it into another ${option('store')}.`,
    )
  }
  const report = { format: edit.format, id: edit.id, name: edit.name, ops: edit.counts }
  if (!keep(writer, space, edit, bytes, job)) return { ...report, applied: false, quads: 0 }
  if (edit.ops.length === 0) onWarning(`${file} changes nothing: it has no ops.`)

  const records = new Records(connection, space)
  const others = declare(connection, records, edit.ops, (problem) => problems.add(`An earlier edit ${problem}.`))
  await forEachRow(edit.ops, 'replaying', job, (op, i) =>
    applyOp(connection, records, edit, op, job.strict, (problem) => onProblem(i + 1, problem)),
  )
  for (const other of others) await restate(writer, other, job)
  const quads = await restate(writer, records, job)
  problems.save(connection, space.key, onWarning)
  return { ...report, applied: true, quads }
}

/** Applies one op by the rules of its edit's format. */
export function applyOp(
  connection: Connection,
  records: Records,
  { format }: Edit,
  op: Op,
  strict: boolean,
  report: Report,
): void {
  if (format === '2026') {
    replay(records, op, strict)
    return
  }
  if (format === '2025' && 'set' in op) op.set = op.set.map((value) => withDeclaredType(connection, value, report))
  replayOlder(records, op)
  if (format === '2024') followRelationParts(records, op)
}

/** Adds the edit to the space's log. False when it is there: with the same ops, and the same id if both have one. */
function keep({ connection }: Writer, space: Space, edit: Edit, bytes: Buffer, job: EditJob): boolean {
  const { file, strict, onWarning } = job
  const hash = createHash('sha256')
  for (const op of edit.ops) hash.update(JSON.stringify(op))
  const [id, digest] = [edit.id ?? '', hash.digest('hex')]
  const sql = "SELECT id, digest FROM grc20_edit WHERE space = ? AND (digest = ? OR (id = ? AND id <> ''))"
  const alike = connection.all<{ id: string; digest: string }>(sql, space.id, digest, id)
  if (alike.some((other) => other.digest === digest && (other.id === id || !other.id || !id))) return false
  if (alike.some((other) => other.id === id))
    onWarning(`${file} has the id of an edit that the space has, but other ops. It is applied as a new edit.`)
  connection.run('INSERT INTO grc20_edit VALUES (?, ?, ?, ?)', space.id, id, digest, bytes)
  if (strict) connection.run('INSERT INTO grc20_strict_edit VALUES (?, ?, ?)', space.id, id, digest)
  return true
}
