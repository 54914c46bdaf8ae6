import { createRequire } from 'node:module'
import { availableParallelism } from 'node:os'
import { join } from 'node:path'
import type Driver from 'better-sqlite3'
import { formatUnits, parseUnits } from 'viem/utils'
import { type Answer, decimalText } from '../answers.js'
import type { Run } from './engine.js'

const GIGA = 1_000_000_000
const PADDED = /^\d{18}\.\d{18}$/

/** What the SQL of the questions may call on an amount. Each becomes plain SQL, with no callback for a row. */
const MACROS: Record<string, (amount: string) => string> = {
  // The whole part and each half of the fraction are added as integers. The padded text sorts as the number does.
  exact_sum(amount) {
    const half = (from: number): string =>
      `coalesce(sum(CAST(substr(${amount} || '${'0'.repeat(17)}', nullif(instr(${amount}, '.'), 0) + ${from}, 9) AS INTEGER)), 0)`
    const low = half(10)
    const high = `(${half(1)} + ${low} / ${GIGA})`
    return `printf('%018d.%09d%09d', sum(CAST(${amount} AS INTEGER)) + ${high} / ${GIGA}, ${high} % ${GIGA}, ${low} % ${GIGA})`
  },
  // A leading letter for the length of the whole part.
  sortable: (amount) => `(char(64 + instr(${amount} || '.', '.')) || ${amount})`,
}

/** The store's file, with the driver and the cache that Stakegraph has, and a thread for each core to sort with. */
export function openFile(store: string): Driver.Database {
  const driver = Number(process.versions.napi) >= 10 ? 'better-sqlite3-13' : 'better-sqlite3'
  const Database: typeof Driver = createRequire(import.meta.url)(driver)
  const database = new Database(join(store, 'graph.sqlite'), { readonly: true })
  database.exec(`PRAGMA cache_size = -200000; PRAGMA threads = ${availableParallelism()}`)
  // For the rows of an answer only.
  const wei = (amount: string): bigint => parseUnits(amount, 18)
  database.function('subtract', (a, b) => formatUnits(wei(a) - wei(b), 18))
  database.function('divide', (amount, count) => formatUnits(wei(amount) / BigInt(count), 18))
  return database
}

/** Timed from the opening of the file, so without this process's start. */
export function run(store: string, sql: string): Required<Run> {
  const text = sql.replace(/\b(exact_sum|sortable)\(([\w.]+)\)/g, (_, name, amount) => MACROS[name]!(amount))
  const start = performance.now()
  const database = openFile(store)
  const rows = database.prepare<[], Record<string, string | number | bigint>>(text).safeIntegers().all()
  const ms = performance.now() - start
  database.close()
  const answer: Answer = rows.map((row) =>
    Object.fromEntries(
      Object.entries(row).map(([name, value]) => {
        if (typeof value === 'string') return [name, PADDED.test(value) ? decimalText(value) : value]
        return [name, typeof value === 'bigint' ? String(value) : value]
      }),
    ),
  )
  return { ms, answer }
}
