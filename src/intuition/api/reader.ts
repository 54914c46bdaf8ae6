import { StakegraphError } from '../../errors.js'
import { option } from '../../option-names.js'
import type { ApiInput, ApiReader } from '../../protocol.js'
import type { Source } from '../../store/sources.js'
import type { Writer } from '../../store/writer.js'
import type { Generation } from '../chain/state.js'
import { applyGivenFees } from '../fees/given.js'
import { createReadIndexes } from '../records/schema.js'
import { mismatches } from './audit.js'
import { detectDialect } from './detect.js'
import { type ApiTable, type Dialect, OPEN_POSITIONS, tableOf } from './dialects.js'
import { movedSince, whereHeld } from './moved.js'
import { type Walk, walk } from './pages.js'
import { type Head, readPulse } from './pulse.js'
import { type Holdings, Records } from './records.js'

/** One reading of every table, and how far it has come. */
interface Pass {
  /** The first block that it reads. Without one it reads everything. */
  since: number | undefined
  /** The API's head when it began. */
  head: Head
  finished: string[]
  /** In the table being read: the key of the last row, and how many rows or groups are done. */
  after?: readonly string[] | undefined
  done: number
}

/** Saved with every commit, so that a sync may stop at any of them. */
interface ApiState {
  generation?: Generation
  /** The head of the last pass that finished. */
  head?: Head | undefined
  pass?: Pass | undefined
}

/** The indexer handles events out of order, so each pass starts this many blocks before the last one's head. */
const OVERLAP = 200
const AUDIT_MS = 30 * 60_000
// An ordinary pass of a follower is shorter, so it shows all at once. Commits take at most a tenth of the time.
const COMMIT_MS = 5000
const COMMIT_RATIO = 10

/** Keeps one source equal to an Intuition API. */
export class IntuitionApiReader implements ApiReader {
  readonly #writer: Writer
  readonly #source: Source
  readonly #input: ApiInput
  readonly #state: ApiState
  #opened: { dialect: Dialect; records: Records } | undefined
  /** The pulse of the last pass, if that changed nothing. */
  #quiet: string | undefined
  #commitAt = 0
  #auditAt = 0

  constructor(writer: Writer, source: Source, input: ApiInput) {
    this.#writer = writer
    this.#source = source
    this.#input = input
    this.#state = JSON.parse(source.state)
  }

  async pull(): Promise<number> {
    this.#opened ??= await this.#open()
    const { records } = this.#opened
    const before = records.changed
    this.#commitAt = performance.now() + COMMIT_MS
    try {
      // A full or an interrupted pass is old by the time it ends, so another follows it.
      if (this.#state.pass || !this.#state.head) await this.#pass()
      if ((await this.#pass()) && performance.now() >= this.#auditAt) await this.#audit()
    } finally {
      // When the API fails or the caller stops the sync, every whole batch is kept too.
      if (records.whole && this.#writer.connection.inTransaction) {
        createReadIndexes(this.#writer.connection)
        this.#commit()
      }
    }
    return records.changed - before
  }

  async #open(): Promise<{ dialect: Dialect; records: Records }> {
    const state = this.#state
    const { client, reconcile, warn } = this.#input
    await applyGivenFees(this.#writer, this.#source, this.#input.options)
    const dialect = await detectDialect(client, state.generation)
    if (state.generation === '1.5' && dialect.generation === '1.0') {
      const message = `${client.name} is a 1.0 API, but this source was synced from a 1.5 API. Give that one again.`
      throw new StakegraphError('input', message)
    }
    const isNew = state.generation !== dialect.generation
    if (isNew) warn(`Intuition's ${dialect.name} API has no ${dialect.lacks}. A sync from a node has them all.`)
    if (isNew || reconcile) {
      state.head = undefined
      if (isNew || state.pass?.since !== undefined) state.pass = undefined
    }
    state.generation = dialect.generation
    return { dialect, records: new Records(this.#writer, this.#source, dialect) }
  }

  /** Finishes the saved pass or makes a new one. Gives false if the API is behind the store. */
  async #pass(): Promise<boolean> {
    const state = this.#state
    const { client, warn } = this.#input
    const { dialect, records } = this.#opened!
    const since = state.pass ? state.pass.since : state.head && Math.max(0, state.head.block - OVERLAP)
    const { head, counts, fingerprint } = await readPulse(client, dialect, since)
    if (state.head && head.block < state.head.block - OVERLAP) {
      warn(
        `The API at ${client.name} is behind the store's block ${state.head.block}, so nothing was read. ` +
          `It may be indexing anew: sync again later, or take its figures as they are with ${option('reconcile')}.`,
      )
      return false
    }
    if (!state.pass && fingerprint === this.#quiet) return true

    const before = records.changed
    state.pass ??= {
      since,
      head: state.head && state.head.block > head.block ? state.head : head,
      finished: [],
      done: 0,
    }
    const { pass } = state
    for (const [table, count] of counts) {
      if (pass.finished.includes(table.name)) continue
      if (count > 0) await this.#readTable(pass, table, count)
      Object.assign(pass, { finished: [...pass.finished, table.name], after: undefined, done: 0 })
    }
    if (since !== undefined && !counts.has(tableOf(dialect, 'vaults'))) await this.#readMoved(pass, since)
    state.head = pass.head
    state.pass = undefined
    this.#quiet = records.changed === before ? fingerprint : undefined
    if (since === undefined) createReadIndexes(this.#writer.connection)
    return true
  }

  async #readTable(pass: Pass, table: ApiTable, total: number): Promise<void> {
    const { block } = table.columns
    const { since } = pass
    // Only a pass over recent rows needs the closed positions. The audit finds those closed earlier.
    const all = table.name === 'positions' ? OPEN_POSITIONS : {}
    const rows =
      since === undefined
        ? { where: all, order: table.order ?? table.key }
        : { where: { [block!]: { _gte: String(since) } }, order: [block!, ...table.key] }
    // A store may hold a place among the price changes by `id` alone, which says nothing about this order.
    if (pass.after?.length !== rows.order.length) Object.assign(pass, { after: undefined, done: 0 })
    const { after } = pass
    for await (const batch of walk(this.#input.client, { table, ...rows, after, expected: total - pass.done })) {
      await this.#opened!.records.write(table, batch.rows)
      pass.after = batch.after
      pass.done += batch.rows.length
      const phase = `reading ${table.name.replaceAll('_', ' ')}`
      this.#input.onProgress?.({ phase, unit: 'rows', done: pass.done, total: Math.max(total, pass.done) })
      this.#commitIfDue()
    }
  }

  async #readMoved(pass: Pass, since: number): Promise<void> {
    const { dialect } = this.#opened!
    const [vaults, positions] = [tableOf(dialect, 'vaults'), tableOf(dialect, 'positions')]
    for (const held of movedSince(this.#writer.connection, this.#source, since).slice(pass.done)) {
      const expected = 4 * held.terms.length
      await this.#readAgain({ table: vaults, where: whereHeld(vaults, held), expected }, held)
      await this.#readAgain({ table: positions, where: whereHeld(positions, held), expected }, held)
      pass.done++
    }
  }

  async #audit(): Promise<void> {
    const { client, warn } = this.#input
    const { connection } = this.#writer
    const { tables } = this.#opened!.dialect
    for (const table of tables) {
      let gone = 0
      for await (const found of mismatches(client, connection, this.#source, table, this.#state.head!.block)) {
        await this.#readAgain({ table, where: found.where, expected: found.listed }, found)
        if (found.terms.length === 0) gone += Math.max(0, found.stored - found.listed)
      }
      if (gone > 0) warn(`The API no longer lists ${gone} of the stored ${table.name}. They are kept.`)
    }
    this.#auditAt = performance.now() + AUDIT_MS
  }

  /** Reads rows that cover all of `held`, so a position that is not among them is closed. */
  async #readAgain(rows: Walk, held: Holdings): Promise<void> {
    const { records } = this.#opened!
    const seen = new Set<string>()
    for await (const batch of walk(this.#input.client, rows)) {
      await records.write(rows.table, batch.rows, seen)
      this.#commitIfDue()
    }
    if (rows.table.name === 'positions') records.closeOthers(held, seen)
  }

  #commitIfDue(): void {
    if (performance.now() >= this.#commitAt) this.#commit()
  }

  #commit(): void {
    const start = performance.now()
    this.#input.commit(JSON.stringify(this.#state), this.#state.head)
    const end = performance.now()
    this.#commitAt = end + Math.max(COMMIT_MS, COMMIT_RATIO * (end - start))
  }
}
