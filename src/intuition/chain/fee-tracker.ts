import { toEventSelector } from 'viem/utils'
import { messageOf, StakegraphError } from '../../errors.js'
import type { LongCall } from '../../progress.js'
import type { SyncInput } from '../../protocol.js'
import { END_OF_BLOCK, type Source, sourceName } from '../../store/sources.js'
import type { Writer } from '../../store/writer.js'
import type { Log } from '../../transport/logs/log.js'
import type { RpcClient } from '../../transport/rpc/client.js'
import { readLogRanges } from '../../transport/rpc/log-ranges.js'
import { type Reading, readContracts } from '../fees/contracts.js'
import { type Entry, entriesOf, type Figures, isReading, same } from '../fees/figures.js'
import { changedUnlogged } from '../fees/timeline.js'
import { earlierLogs, reachesBack } from './earlier.js'
import { EVENTS, type EventKind, FEE_TOPICS, type IntuitionEvent } from './events.js'
import type { ReducerState } from './state.js'

/** No event of the MultiVault tells of an upgraded curve, so a follower asks again this often. */
const REREAD_MS = 10 * 60_000
const FIRST_RETRY_MS = 60_000
/** For one round of calls with its retries. The sync's last blocks wait for it. */
const CALL_MS = 15_000
/** Less, because each sync asks a node without old state in vain, and its refusal may look like a passing fault. */
const PAST_CALL_MS = 5000
/** Finding one change among 100 million blocks takes 27. */
const MAX_READINGS = 100
const UPGRADED = toEventSelector('Upgraded(address)')

type Decode = (kind: EventKind, log: Log) => IntuitionEvent | undefined

/** Keeps a v2 source's fees and curves: the events that change them, and readings of the contracts. */
export class FeeTracker {
  readonly #writer: Writer
  readonly #source: Source
  readonly #input: SyncInput
  readonly #state: ReducerState
  readonly #decode: Decode
  /** The last block that was synced before this sync. */
  readonly #start: number
  readonly #curvesSeen = new Set<number>()
  #readAt = 0
  #retryMs = FIRST_RETRY_MS
  #lookedBack = false

  constructor(writer: Writer, source: Source, input: SyncInput, state: ReducerState, decode: Decode) {
    this.#writer = writer
    this.#source = source
    this.#input = input
    this.#state = state
    this.#decode = decode
    this.#start = source.cursor?.block ?? -1
    if (state.generation === 'v2') state.feesUnreadTo ??= this.#start
    // A file may hold only some of the contract's events.
    if (input.rpc && state.feesFromFile) Object.assign(state, { feesUnreadTo: this.#start, feesFromFile: undefined })
  }

  /** Sees every v2 event. */
  apply(event: IntuitionEvent, log: Log): void {
    this.#state.feesUnreadTo ??= this.#start
    if (!this.#input.rpc) this.#state.feesFromFile = true
    if (event.type === 'fees') {
      this.#save(log.block, log.index, event.figures)
      this.#writer.changes.touchAll()
      if (event.figures.registry) this.#readAt = 0
    } else if (event.type === 'price' && !this.#curvesSeen.has(event.curve)) {
      this.#curvesSeen.add(event.curve)
      if (this.#input.rpc && !this.#readings().at(-1)?.figures.curves?.[event.curve]) this.#readAt = 0
    }
  }

  /** Whether this change event was recorded, or is known to have been passed over. */
  has(log: Log): boolean {
    if (this.#state.feesFromFile || log.block <= (this.#state.feesUnreadTo ?? this.#start)) return true
    const sql = 'SELECT 1 FROM fee_change WHERE source = ? AND block = ? AND log = ?'
    return !!this.#writer.connection.value(sql, this.#source.id, log.block, log.index)
  }

  /** Goes back for the change events that were passed over. They stay due until an input has given them all. */
  async readEarlierEvents(): Promise<void> {
    const last = this.#state.feesUnreadTo ?? -1
    if (last < 0) return
    const [source, input] = [this.#source, this.#input]
    await this.#attempt(`Changes of fees up to block ${last} could not be read`, async () => {
      const isAll = await reachesBack(this.#writer.connection, source, input, last)
      // Every sync from such a node would go over all the old blocks again.
      if (!isAll && input.rpc) return
      const changes: [Log, Figures][] = []
      for await (const log of earlierLogs(FEE_TOPICS, source, input, source.settings.fromBlock ?? 0, last))
        changes.push([log, this.#figuresOf(log)])
      for (const [log, figures] of changes) this.#save(log.block, log.index, figures)
      if (isAll) this.#state.feesUnreadTo = -1
      if (isAll && !input.rpc) this.#state.feesFromFile = true
      if (isAll || changes.length > 0) this.#writer.changes.touchAll()
    })
  }

  /** Reads the contracts at the cursor when that is due. The first time, it also fills in the past. */
  async read(rpc: RpcClient): Promise<void> {
    if (this.#state.generation !== 'v2' || performance.now() < this.#readAt) return
    const { block } = this.#source.cursor!
    const lookBack = !this.#lookedBack
    this.#lookedBack = true
    if (lookBack) await this.readEarlierEvents()
    this.#readAt = performance.now() + this.#retryMs
    this.#retryMs = Math.min(2 * this.#retryMs, REREAD_MS)
    await this.#attempt('Fees and curves could not be read from the contracts', async () => {
      const last = this.#readings().at(-1)
      if (last?.block !== block || !last.figures.curves) await this.#readCursor(rpc, block)
      this.#readAt = performance.now() + REREAD_MS
      // Only an archive node can answer. Without one, a query of such a block says what is not known.
      await this.#attempt(undefined, () => this.#readPast(rpc, lookBack))
      this.#dropRepeats()
    })
  }

  async #readCursor(rpc: RpcClient, block: number): Promise<void> {
    let figures: Figures | undefined
    try {
      figures = (await this.#ask(rpc, block))?.figures
    } catch (error) {
      const head = error instanceof StakegraphError ? await rpc.head() : block
      if (head <= block) throw error
      figures = await this.#fromHead(rpc, block, head)
    }
    if (!figures) throw new StakegraphError('network', `${this.#source.contract} does not answer as a MultiVault v2.`)
    const entries = entriesOf(this.#writer.connection, this.#source)
    const before = entries.findLast(isReading)
    const isRepeat =
      before && isWhole(before) && !changedUnlogged(entries, before, { block, log: END_OF_BLOCK, figures })
    if (!isRepeat) this.#writer.changes.touchAll()
    this.#save(block, END_OF_BLOCK, figures)
  }

  /** A long sync outlasts the state that most nodes keep. What holds at the head, and has not changed since, held at `block`. */
  async #fromHead(rpc: RpcClient, block: number, head: number): Promise<Figures | undefined> {
    const reading = await this.#ask(rpc, head)
    if (!reading) return undefined
    const { contract, settings } = this.#source
    const figures: Figures = reading.figures
    const curves = { ...figures.curves }
    const address = [contract, ...reading.addresses.values()]
    const since = { address, topics: [...FEE_TOPICS, UPGRADED], from: block + 1, to: head, maxRange: settings.maxRange }
    for await (const { logs } of readLogRanges(rpc, since)) {
      for (const log of logs) {
        for (const [id, curve] of reading.addresses) if (log.address === curve) delete curves[id]
        if (log.address !== contract) continue
        const changed = log.topics[0] === UPGRADED ? figures : this.#figuresOf(log)
        for (const part of Object.keys(changed)) delete figures[part as keyof Figures]
      }
    }
    return { ...figures, curves: figures.registry && curves }
  }

  /** Reads the block of the first trade, and halves each stretch in which something changed with no event. */
  async #readPast(rpc: RpcClient, fromStart: boolean): Promise<void> {
    const { connection } = this.#writer
    const first = connection.value<number | null>('SELECT min(block) FROM price WHERE source = ?', this.#source.id)
    for (let count = 0; count < MAX_READINGS; count++) {
      const entries = entriesOf(connection, this.#source)
      const readings = entries.filter(isReading)
      const later = readings.findLastIndex(
        (reading, i) =>
          i > 0 && reading.block > readings[i - 1]!.block + 1 && changedUnlogged(entries, readings[i - 1]!, reading),
      )
      const [earliest] = readings
      const opening = first != null && (first < earliest!.block || !isWhole(earliest!)) ? first : undefined
      const block =
        later > 0
          ? Math.floor((readings[later - 1]!.block + readings[later]!.block) / 2)
          : fromStart
            ? opening
            : undefined
      const reading = block === undefined ? undefined : await this.#ask(rpc, block, PAST_CALL_MS)
      if (!reading) return
      this.#save(block!, END_OF_BLOCK, reading.figures)
      this.#writer.changes.touchAll()
    }
  }

  /** Of equal readings in a row, the first and the last say it all. */
  #dropRepeats(): void {
    const entries = entriesOf(this.#writer.connection, this.#source)
    for (const [i, { block, figures }] of entries.entries()) {
      const run = [entries[i - 1], entries[i], entries[i + 1]]
      if (!run.every((entry) => entry && isReading(entry) && same(entry.figures, figures))) continue
      const sql = 'DELETE FROM fee_change WHERE source = ? AND block = ? AND log = ?'
      this.#writer.connection.run(sql, this.#source.id, block, END_OF_BLOCK)
    }
  }

  #ask(rpc: RpcClient, block: number, limitMs = CALL_MS): Promise<Reading | undefined> {
    return readContracts(rpc, this.#source.contract, block, () => AbortSignal.timeout(limitMs))
  }

  /** A node that fails here never stops a sync. */
  async #attempt(failure: string | undefined, work: () => Promise<void>): Promise<void> {
    try {
      await work()
    } catch (error) {
      ;(this.#input.options as LongCall).signal?.throwIfAborted()
      const isLate = (error as Error).name === 'TimeoutError'
      if (!isLate && !(error instanceof StakegraphError)) throw error
      const cause = isLate ? `The node gave no answer within ${CALL_MS / 1000} s.` : messageOf(error)
      if (failure) this.#input.warn(`${sourceName(this.#source)}: ${failure}, so the next sync tries again. ${cause}`)
    }
  }

  #figuresOf(log: Log): Figures {
    const event = this.#decode(EVENTS.get(log.topics[0]!)!, log)
    return event?.type === 'fees' ? event.figures : {}
  }

  #readings(): Entry[] {
    return entriesOf(this.#writer.connection, this.#source).filter(isReading)
  }

  #save(block: number, log: number, figures: Figures): void {
    const sql = 'INSERT OR REPLACE INTO fee_change VALUES (?, ?, ?, ?)'
    this.#writer.connection.run(sql, this.#source.id, block, log, JSON.stringify(figures))
  }
}

/** A reading that was carried back from the head lacks what has changed since. */
function isWhole({ figures }: Entry): boolean {
  return Boolean(figures.rates && figures.general && figures.curves)
}
