import { chunked } from '../../chunked.js'
import type { Log } from '../logs/log.js'
import type { Block, RpcClient } from './client.js'
import { RangeWindow } from './range-window.js'

/** What most nodes take in one request. The client cuts it smaller for the others. */
const BATCH_BLOCKS = 50
/** The newest blocks may be replaced while we read them, so each of them is compared with its logs. */
export const UNSETTLED_BLOCKS = 1000

/** Reads the times that a node leaves out of its logs, as Arbitrum Nitro does. All ranges of a sync share one. */
export class BlockTimes {
  readonly #client: RpcClient
  readonly #settled: number
  readonly #signal: AbortSignal
  readonly #window = new RangeWindow()
  readonly #waiting: (() => void)[] = []
  #inFlight = 0
  #setbacks: number

  /** `last` is the last block of the sync. */
  constructor(client: RpcClient, last: number, signal: AbortSignal) {
    this.#client = client
    this.#settled = last - UNSETTLED_BLOCKS
    this.#signal = signal
    this.#setbacks = client.setbacks
  }

  /** Fills in the times of logs in chain order. False when a block is no longer the one that its logs came from. */
  async fill(logs: readonly Log[]): Promise<boolean> {
    const untimed = logs.filter((log) => log.time === undefined)
    const numbers = [...new Set(untimed.map((log) => log.block))]
    const blocks = new Map<number, Block>()
    const timeAt = (i: number): number | undefined => blocks.get(numbers[i]!)?.time

    // Time never runs back on a chain, so a block between two of one second is of that second too. Nitro makes several
    // blocks a second: read every other one, and then only those between two that differ.
    const skips = (number: number, i: number): boolean =>
      numbers.length > BATCH_BLOCKS && i % 2 === 1 && i < numbers.length - 1 && number <= this.#settled
    const sampled = numbers.filter((number, i) => !skips(number, i))
    await this.#read(sampled, blocks)
    // A development chain can be set back.
    const rising = sampled.every(
      (number, i) => i === 0 || blocks.get(sampled[i - 1]!)!.time <= blocks.get(number)!.time,
    )
    const open = numbers.filter((number, i) => skips(number, i) && !(rising && timeAt(i - 1) === timeAt(i + 1)))
    await this.#read(open, blocks)

    let time: number | undefined
    for (const log of untimed) {
      const block = blocks.get(log.block)
      if (block && log.blockHash !== undefined && log.blockHash !== block.hash) return false
      time = block?.time ?? time
      log.time = time
    }
    return true
  }

  async #read(numbers: readonly number[], into: Map<number, Block>): Promise<void> {
    await Promise.all(
      Array.from(chunked(numbers, BATCH_BLOCKS), async (batch) => {
        for (const [i, block] of (await this.#readBatch(batch)).entries()) into.set(batch[i]!, block)
      }),
    )
  }

  /** Batches go out in the order asked for, and more of them at once while the node keeps up. */
  async #readBatch(numbers: readonly number[]): Promise<Block[]> {
    await new Promise<void>((resolve) => {
      this.#waiting.push(resolve)
      this.#admit()
    })
    try {
      const started = performance.now()
      const blocks = await this.#client.minedBlocks(numbers, this.#signal)
      this.#window.succeeded(numbers.length, performance.now() - started)
      return blocks
    } finally {
      this.#inFlight--
      this.#admit()
    }
  }

  #admit(): void {
    if (this.#client.setbacks > this.#setbacks) this.#window.setBack()
    this.#setbacks = this.#client.setbacks
    while (this.#inFlight < this.#window.ranges && this.#waiting.length > 0) {
      this.#inFlight++
      this.#waiting.shift()!()
    }
  }
}
