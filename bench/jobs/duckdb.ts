import { appendFileSync, existsSync, renameSync, rmSync } from 'node:fs'
import { type DuckDBConnection, DuckDBDecimalValue, DuckDBInstance } from '@duckdb/node-api'
import { type Answer, decimalText } from '../answers.js'
import type { Run } from './engine.js'
import { openFile } from './sqlite.js'

const AMOUNT = 'DECIMAL(38,18)'

/** The columns that the questions read. The others cost a column store nothing. */
const TABLES: Record<string, Record<string, string>> = {
  account: { id: 'INTEGER', address: 'TEXT' },
  term: { id: 'INTEGER', source: 'INTEGER', key: 'TEXT', staked: AMOUNT, creator: 'INTEGER', label: 'TEXT' },
  atom: { term: 'INTEGER', kind: 'TEXT' },
  triple: { term: 'INTEGER', subject: 'INTEGER', predicate: 'INTEGER', object: 'INTEGER', counter: 'INTEGER' },
  vault: { id: 'INTEGER', term: 'INTEGER', curve: 'INTEGER', price: AMOUNT },
  position: { source: 'INTEGER', account: 'INTEGER', vault: 'INTEGER', shares: AMOUNT },
  trade: {
    block: 'BIGINT',
    log: 'INTEGER',
    kind: 'INTEGER',
    vault: 'INTEGER',
    holder: 'INTEGER',
    sender: 'INTEGER',
    receiver: 'INTEGER',
    assets: AMOUNT,
    fee: AMOUNT,
    balance: AMOUNT,
    time: 'TIMESTAMP',
  },
  price: { vault: 'INTEGER', price: AMOUNT },
  node: { id: 'INTEGER', term: 'TEXT' },
  statement: { s: 'INTEGER', p: 'INTEGER', claim: 'INTEGER', o: 'TEXT' },
}

const AS_CSV: Record<string, (column: string) => string> = {
  TEXT: (column) => `'"' || replace(${column}, '"', '""') || '"'`,
  TIMESTAMP: (column) => `datetime(${column}, 'unixepoch')`,
}

let connection: DuckDBConnection

/** Opens `file`, or a database in memory. */
export async function open(file = ':memory:'): Promise<void> {
  connection = await (await DuckDBInstance.create(file, { autoinstall_known_extensions: 'false' })).connect()
}

/** Copies the store's rows into `file`, unless it exists. They go through CSV: DuckDB's SQLite reader is a download. */
export async function ensureCopy(store: string, file: string): Promise<void> {
  if (existsSync(file)) return
  const [partial, csv] = [`${file}.partial`, `${file}.csv`]
  for (const path of [partial, `${partial}.wal`]) rmSync(path, { force: true })
  await open(partial)
  const database = openFile(store)
  for (const [table, types] of Object.entries(TABLES)) {
    const columns = Object.entries(types)
    const cells = columns.map(([name, type]) => AS_CSV[type]?.(name) ?? name)
    const select = database.prepare<[], string>(`SELECT printf('${cells.map(() => '%s')}', ${cells}) FROM ${table}`)
    rmSync(csv, { force: true })
    let lines = ''
    for (const line of select.pluck().iterate()) {
      lines += `${line}\n`
      if (lines.length < 1 << 20) continue
      appendFileSync(csv, lines)
      lines = ''
    }
    appendFileSync(csv, lines)
    await connection.run(`CREATE TABLE ${table} (${columns.map((column) => column.join(' '))})`)
    await connection.run(`COPY ${table} FROM ${quoted(csv)} (HEADER false, AUTO_DETECT false)`)
  }
  await connection.run('CHECKPOINT')
  rmSync(csv)
  renameSync(partial, file)
}

export async function run(sql: string): Promise<Required<Run>> {
  const start = performance.now()
  const reader = await connection.runAndReadAll(sql)
  const ms = performance.now() - start
  const answer: Answer = reader.getRowObjects().map((row) =>
    Object.fromEntries(
      Object.entries(row).map(([name, value]) => {
        if (value instanceof DuckDBDecimalValue) return [name, decimalText(String(value))]
        return [name, typeof value === 'number' && !Number.isInteger(value) ? value : String(value)]
      }),
    ),
  )
  return { ms, answer }
}

/** The count of rows and the exact sum of `shares` in a CSV or Parquet file. */
export async function summarise(file: string, format: 'csv' | 'parquet'): Promise<Answer> {
  await open()
  const rows = format === 'csv' ? `read_csv(${quoted(file)}, all_varchar = true)` : `read_parquet(${quoted(file)})`
  return (await run(`SELECT count(*) AS n, sum(CAST(shares AS ${AMOUNT})) AS shares FROM ${rows}`)).answer
}

function quoted(text: string): string {
  return `'${text.replaceAll("'", "''")}'`
}
