import { StakegraphError } from '../../errors.js'
import type { RawResult, RowStream, TermRow } from '../../results/raw.js'
import { asSelect, type Query, selectOf } from '../../sparql/ast.js'
import { hasExists } from '../../sparql/variables.js'
import type { Connection, NamedValues } from '../../store/connection.js'
import { type Row, rowsOf } from '../oxigraph/solutions.js'
import { TooManyQuads } from '../plan/needs.js'
import type { Runner } from '../runner.js'
import { defineFunctions } from './functions/define.js'
import { OutOfRange } from './functions/numbers.js'
import type { SparqlStep } from './program.js'
import type { Translation } from './translate.js'

const BATCH = 5000

/** For each connection that has the functions, the query that it runs now. */
const running = new WeakMap<Connection, Runner>()

/**
 * Fills the temporary tables, and computes the first row. Undefined when SQLite cannot run the translation after all:
 * it is past one of SQLite's limits, or a sum is past 64 bits.
 */
export function runSql(query: Query, translation: Translation, runner: Runner): RawResult | RowStream | undefined {
  const { steps, sql, values, variables, types } = translation
  const { db } = runner.set.reader
  if (!running.has(db)) defineFunctions(db, runner.guard, (term) => running.get(db)!.noteTerm(term))
  running.set(db, runner)
  runner.trace.enter('sql')
  const shown: string[] = []
  let rows: IterableIterator<TermRow> | undefined
  const close = (): void => {
    rows?.return?.()
    for (const { table } of steps) db.exec(`DROP TABLE IF EXISTS ${table}`)
  }
  let first: IteratorResult<TermRow>
  try {
    for (const step of steps) {
      const name = step.table.replace('temp.', '')
      if ('sql' in step) {
        shown.push(`CREATE TABLE ${step.table} AS\n${step.sql}`)
        db.once(shown.at(-1)!, values).run()
      } else fill(step, values, query, runner)
      const index = 'sql' in step ? step.index : isExtension(step) ? undefined : 'id'
      if (index) db.exec(`CREATE INDEX ${step.table}_key ON ${name} (${index})`)
    }
    rows = db.once(sql, values).rows()
    first = rows.next()
  } catch (error) {
    close()
    if (!isBeyondSql(error)) throw error
    runner.trace.note(`SQLite could not answer (${(error as Error).message || 'a value is out of its range'}).`)
    runner.trace.enter('plan')
    return undefined
  }
  runner.trace.explanation.sql.push(...shown, sql)
  runner.trace.parameters(values)
  runner.trace.enter('plan')
  if (query.form === 'ASK') {
    close()
    return { type: 'ask', json: JSON.stringify({ head: {}, boolean: !first.done }) }
  }
  const form = query.form === 'CONSTRUCT' ? 'construct' : 'select'
  return {
    type: 'rows',
    form,
    variables: variables.map((name) => name.slice(1)),
    types,
    rows: resumed(first, rows, variables.length, close),
  }
}

function isBeyondSql(error: unknown): boolean {
  return error instanceof OutOfRange || /^SQLITE_(ERROR|TOOBIG)$/.test(String((error as { code?: string }).code))
}

/** Not a generator, whose `finally` does not run if it is closed before its first row. */
function resumed(
  first: IteratorResult<TermRow>,
  rest: Iterator<TermRow>,
  width: number,
  close: () => void,
): IterableIterator<TermRow> {
  let waiting: IteratorResult<TermRow> | undefined = first
  let open = true
  const end = (): IteratorResult<TermRow> => {
    if (open) close()
    open = false
    return { done: true, value: undefined }
  }
  return {
    [Symbol.iterator]() {
      return this
    },
    next() {
      try {
        const next = open ? (waiting ?? rest.next()) : undefined
        waiting = undefined
        return !next || next.done ? end() : width > 0 ? next : { value: [] }
      } catch (error) {
        end()
        if (!isBeyondSql(error)) throw error
        throw new StakegraphError('limit', 'A sum or a sort key is out of range. Cast it to xsd:double.', {
          cause: error,
        })
      }
    },
    return: end,
  }
}

/** Whether the step gives one row for each that it is given. */
function isExtension({ where }: SparqlStep): boolean {
  return where.every(({ type }) => type === 'bind')
}

function fill(step: SparqlStep, values: NamedValues, query: Query, runner: Runner): void {
  const { table, input, given, where, found } = step
  const { db } = runner.set.reader
  const columns = found.map((_, i) => `, c${i}`).join('')
  db.exec(`CREATE TABLE ${table} (id INTEGER${isExtension(step) ? ' PRIMARY KEY' : ''}${columns || ', c0'})`)
  const insert = `INSERT INTO ${table} (id${columns}) VALUES (?${', ?'.repeat(found.length)})`
  const readsQuads = where.some((element) => element.type !== 'bind' || hasExists(element.expression))
  const projection = ['?id·', ...found].map((variable) => ({ variable }))
  const ask = (rows: Row[], shown: boolean): void => {
    const select = selectOf([{ type: 'values', variables: ['?id·', ...given], rows }, ...where], { projection })
    let asked = asSelect(query, select)
    try {
      if (readsQuads) asked = runner.plan(asked).query
    } catch (error) {
      // Fewer rows may need fewer quads. Paths overlap, and walking them again for each part would only delay a refusal.
      if (!(error instanceof TooManyQuads) || rows.length === 1 || where[0]!.type === 'triple') throw error
      ask(rows.slice(0, rows.length >> 1), shown)
      ask(rows.slice(rows.length >> 1), false)
      return
    }
    const result = runner.evaluate(asked, shown)
    runner.trace.enter('sql')
    for (const [id, ...terms] of rowsOf(result, ['?id·', ...found]))
      db.run(insert, Number(id!.slice(1, -1)), ...terms.map((term) => term ?? null))
  }
  const page = `SELECT * FROM (${input}) WHERE id > :after ORDER BY id LIMIT ${BATCH}`
  for (let after = 0; ; ) {
    const batch = [...db.once(page, { ...values, after }).rows<[number, ...TermRow]>()]
    if (batch.length === 0) return
    ask(
      batch.map(([id, ...terms]) => [`"${id}"`, ...terms.map((term) => (term ? runner.noteTerm(term) : undefined))]),
      after === 0,
    )
    after = batch.at(-1)![0]
  }
}
