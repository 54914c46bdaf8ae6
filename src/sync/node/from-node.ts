import type { EventLoopUtilization } from 'node:perf_hooks'
import { refuse, StakegraphError } from '../../errors.js'
import type { Feed, SourceReport } from '../../feed.js'
import { option } from '../../option-names.js'
import type { ProtocolWriting, SyncInput } from '../../protocol.js'
import { protocolNamed } from '../../protocols.js'
import { noteHead } from '../../store/contacts.js'
import { isStoreFailure } from '../../store/failure.js'
import { END_OF_BLOCK, type Source, sourceName } from '../../store/sources.js'
import { UNSETTLED_BLOCKS } from '../../transport/rpc/block-times.js'
import { type Block, RpcClient } from '../../transport/rpc/client.js'
import { type LogRange, readLogRanges } from '../../transport/rpc/log-ranges.js'
import { isAfter, Recording } from '../recording.js'
import { type Run, reportOn } from '../run.js'
import { applyFilter } from '../selection.js'
import { compareChains, type Standing } from './fork.js'
import { connectSource, type NodeTarget } from './source.js'

const COMMIT_MS = 1000
const CHECK_MS = 250
const MAX_ATTEMPTS = 10
/** A first sync that has waited this long for its node, and more than half of its time, has time to keep up the read indexes. */
const IDLE_MS = 5000

export function connectNode(run: Run, target: NodeTarget): RpcClient {
  const { signal, headers, rpc: given } = run.options
  // Headers go only to a node that was named with them, never to a preset's.
  return new RpcClient(target.urls, { signal, headers: given.length > 0 ? headers : {} })
}

export async function openNodeFeed(run: Run, target: NodeTarget): Promise<Feed> {
  const rpc = connectNode(run, target)
  const [source, writing] = await Promise.all([connectSource(run, target, rpc), target.protocol.writing()])
  const companions = (await writing.companions?.(source, rpc, run.options, run.warn)) ?? []
  const afresh = applyFilter(run, target.protocol, source)
  return new NodeFeed(run, source, rpc, { writing, companions, afresh })
}

function isMostlyIdle(since: EventLoopUtilization): boolean {
  const { idle, active } = performance.eventLoopUtilization(since)
  return idle > IDLE_MS && idle > active
}

interface Reading {
  writing: ProtocolWriting
  companions: readonly string[]
  /** Whether to forget the source's records and begin again. */
  afresh: boolean
}

/**
 * Syncs one deployment from a JSON-RPC node, up to its confirmed head, and rolls back what a reorg took away. It uses
 * one thread, unlike a sync from a file: fetching and parsing on a second saves only 7 to 20% here.
 */
class NodeFeed implements Feed {
  readonly interval = 1
  readonly #run: Run
  readonly #source: Source
  readonly #rpc: RpcClient
  readonly #address: string | readonly string[]
  readonly #topics: readonly string[]
  readonly #recording: Recording
  #head = 0
  #afresh: boolean
  /** The user's word holds for the chain as it is now, not for a reorg later in a follower's life. */
  #mayEmpty: boolean
  /** Whether `prepare` has just read the head. */
  #headIsFresh = false
  /** The event loop's load when the read indexes were put off, while they are. */
  #loadAtStart: EventLoopUtilization | undefined

  constructor(run: Run, source: Source, rpc: RpcClient, { writing, companions, afresh }: Reading) {
    this.#run = run
    this.#source = source
    this.#rpc = rpc
    this.#address = companions.length > 0 ? [source.contract, ...companions] : source.contract
    this.#topics = [...writing.topics]
    const ranges = (topics: readonly string[], from: number): AsyncIterable<LogRange> =>
      this.#ranges(topics, from, this.#head)
    const input: SyncInput = {
      rpc,
      options: run.options,
      warn: run.warn,
      async *scan(topics, from) {
        for await (const { logs } of ranges(topics, from)) yield logs
      },
    }
    this.#recording = new Recording(run, source, () => writing.open(run.writer, source, input), COMMIT_MS)
    this.#afresh = afresh
    this.#mayEmpty = run.options.reconcile ?? false
    if (source.cursor) this.#recording.recorder.buildIndexes()
    else this.#loadAtStart = performance.eventLoopUtilization()
    // A new filter is saved only together with the rollback that it needs.
    if (!afresh) this.#recording.commit()
  }

  async prepare(): Promise<void> {
    this.#head = await this.#rpc.head()
    this.#headIsFresh = true
  }

  async step(): Promise<void> {
    if (this.#afresh) {
      await this.prepare()
      await this.#empty()
      this.#afresh = false
    }
    try {
      await this.#catchUp()
    } catch (error) {
      if (!isStoreFailure(error)) this.#buildIndexes()
      throw error
    }
    this.#buildIndexes()
  }

  report(): SourceReport {
    return reportOn(this.#source, this.#recording.events)
  }

  #buildIndexes(): void {
    if (this.#loadAtStart === undefined) return
    this.#recording.commit()
    this.#recording.recorder.buildIndexes()
    this.#loadAtStart = undefined
  }

  #catchUp(): Promise<void> {
    return this.#recording.run(async () => {
      for (let attempt = 1; !(await this.#advance()); attempt++) {
        if (attempt === MAX_ATTEMPTS) {
          throw new StakegraphError(
            'network',
            `The node's newest blocks keep changing or going missing. Run the command again with more ${option('confirmations')}.`,
          )
        }
        await this.#rpc.rest(Math.min(attempt, 4), this.#run.options.signal)
      }
      const { cursor } = this.#source
      if (cursor?.log === END_OF_BLOCK && cursor.block <= this.#head) await this.#recording.recorder.readState?.()
    })
  }

  /** False when the chain moved under it, and it has to look again. */
  async #advance(): Promise<boolean> {
    const { toBlock, onProgress, follow } = this.#run.options
    const source = this.#source
    if (!this.#headIsFresh) await this.prepare()
    this.#headIsFresh = false
    const head = this.#head
    noteHead(this.#run.writer.connection, source.iri, head)
    const to = Math.min(toBlock ?? head, head - (source.settings.confirmations ?? 0))
    // The target's hash is read before all else and again after each range. If it holds, all that was read in between
    // is of one chain.
    const target =
      to > (source.cursor?.block ?? -1) || source.cursor?.log !== END_OF_BLOCK
        ? await this.#rpc.block(Math.max(to, 0))
        : undefined
    const standing = await this.#standing(head)
    if (standing.kind === 'unclear') return false
    if (standing.kind === 'forked') {
      const { block } = source.cursor!
      const { last } = standing
      // A checkpoint with neither a time nor a state is from before the first event.
      if (last && (last.time !== null || last.state !== '{}')) this.#recording.rollBack(last)
      else await this.#empty()
      this.#run.warn(`${sourceName(source)}: the chain was reorganised. Rolling back from block ${block}.`, 'again')
      return this.#advance()
    }
    this.#mayEmpty = false

    const { cursor } = source
    if (!follow && cursor && head < cursor.block)
      this.#run.warn(`The node is at block ${head}, behind the store's ${cursor.block}.`)
    if (!follow && toBlock !== undefined && to < toBlock)
      this.#run.warn(`The node's newest confirmed block is ${to}, short of ${option('toBlock')} ${toBlock}.`)
    const from = cursor ? cursor.block + (cursor.log === END_OF_BLOCK ? 1 : 0) : (source.settings.fromBlock ?? 0)
    if (from > to) return true
    if (!target) return false
    const settled = head - UNSETTLED_BLOCKS
    let waiting: LogRange[] = []
    let checkedAt = Number.NEGATIVE_INFINITY
    for await (const range of this.#ranges(this.#topics, from, to)) {
      waiting.push(range)
      let hash = range.to === to ? target.hash : undefined
      if (range.to > settled) {
        // A check is a round trip, so ranges that arrive together share one.
        if (range.to < to && performance.now() - checkedAt < CHECK_MS) continue
        hash = await this.#confirmedHash(target, waiting)
        if (!hash) return false
        checkedAt = performance.now()
      }
      const logs = waiting.flatMap((read) => read.logs)
      waiting = []
      if (range.to === to && to > from) {
        // Most reorgs replace only the newest block, so the one before it gets a checkpoint.
        const through = { block: to - 1, log: END_OF_BLOCK, hash: target.parentHash }
        await this.#recording.apply({ logs: logs.filter((log) => log.block < to), through, settled })
      }
      const through = { block: range.to, log: END_OF_BLOCK, hash }
      await this.#recording.apply({ logs, through, settled, isLast: range.to === to })
      if (this.#loadAtStart && isMostlyIdle(this.#loadAtStart)) this.#buildIndexes()
      if (!follow || to - from > UNSETTLED_BLOCKS)
        onProgress?.({ phase: 'syncing', unit: 'blocks', done: range.to - from + 1, total: to - from + 1 })
    }
    return true
  }

  /** Forgets all of the source's records: only on the user's word, and for a node that can give them again. */
  async #empty(): Promise<void> {
    const source = this.#source
    const { counts } = protocolNamed(source.protocol).summarise(this.#run.writer.connection, source)
    if (Object.values(counts).some((count) => count > 0)) {
      if (!this.#mayEmpty) {
        refuse(
          `Following this node would undo every event of ${sourceName(source)}: it serves another chain, or a reorg ` +
            `went past the saved blocks. The store was left as it is. Check ${option('rpc')}, or add ${option('reconcile')} to empty the ` +
            'source and read it again from a node that has all its logs.',
        )
      }
      if (!(await this.#hasLogsFromStart())) {
        refuse(
          `The node gives no logs of ${sourceName(source)}, so the source was not emptied. It may have pruned them: ` +
            `give an archive node with ${option('rpc')}, or sync into a new ${option('store')}.`,
        )
      }
    }
    this.#recording.rollBack(undefined)
  }

  async #hasLogsFromStart(): Promise<boolean> {
    for await (const { logs } of this.#ranges(this.#topics, this.#source.settings.fromBlock ?? 0, this.#head))
      if (logs.length > 0) return true
    return false
  }

  async #hasSameLogs(block: number): Promise<boolean | undefined> {
    try {
      for await (const { logs } of this.#ranges(this.#topics, block, block)) {
        const behind = logs.filter((log) => !isAfter(log, this.#source.cursor))
        if (logs.length > 0) return behind.length > 0 && behind.every((log) => this.#recording.recorder.has(log))
      }
    } catch (error) {
      // A pruned node refuses them. One that is down fails the next request too.
      if (!(error instanceof StakegraphError)) throw error
    }
    return undefined
  }

  async #standing(head: number): Promise<Standing> {
    const source = this.#source
    const standing = await compareChains(this.#run.writer.connection, source, this.#rpc, head, (block) =>
      this.#hasSameLogs(block),
    )
    if (standing.kind !== 'same' || !source.cursor || head >= source.cursor.block) return standing
    // A shorter chain that only lags has no log that the store lacks. One that forked between two checkpoints may.
    const from = Math.max((standing.last?.block ?? -1) + 1, source.settings.fromBlock ?? 0, head - UNSETTLED_BLOCKS)
    for await (const { logs } of this.#ranges(this.#topics, from, head)) {
      if (logs.some((log) => !this.#recording.recorder.has(log))) return { kind: 'forked', last: standing.last }
    }
    return standing
  }

  /** The hash of the last range's last block, unless the target was replaced or some logs are of another fork. */
  async #confirmedHash(target: Block, ranges: readonly LogRange[]): Promise<string | undefined> {
    const { to } = ranges.at(-1)!
    const lasts = ranges.flatMap(({ logs }) => logs.slice(-1))
    const numbers = [...new Set([to, ...lasts.map(({ block }) => block), target.number])]
    const blocks = await this.#rpc.blocks(numbers)
    const hashOf = (number: number): string | undefined => blocks[numbers.indexOf(number)]?.hash
    const holds =
      hashOf(target.number) === target.hash &&
      lasts.every((log) => !log.blockHash || hashOf(log.block) === log.blockHash)
    return holds ? hashOf(to) : undefined
  }

  #ranges(topics: readonly string[], from: number, to: number): AsyncIterable<LogRange> {
    return readLogRanges(this.#rpc, {
      address: this.#address,
      topics,
      from,
      to,
      maxRange: this.#source.settings.maxRange,
      signal: this.#run.options.signal,
    })
  }
}
