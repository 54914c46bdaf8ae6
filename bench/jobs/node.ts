import { createReadStream } from 'node:fs'
import { text } from 'node:stream/consumers'
import type { Dataset } from '../dataset.js'
import { Blocks } from '../live/blocks.js'
import { Sequel, type Watched } from '../live/sequel.js'
import { LogWriter } from '../logs/log-writer.js'
import { lineChunks } from './line-chunks.js'

export interface Mined extends Watched {
  block: number
  events: number
}

const TAIL_BYTES = 64 << 20

/** Serves the dataset's first `count` blocks as old history, far behind the head. */
export async function serveHistory(
  dataset: Dataset,
  count: number,
  latencyMs: number,
): Promise<{ url: string; from: number; to: number }> {
  const blocks = new Blocks()
  let from: number | undefined
  for (const chunk of lineChunks(dataset.file, 1 << 20)) {
    const numbers = chunk
      .toString()
      .trimEnd()
      .split('\n')
      .map((line) => Number(blocks.add(line).blockNumber))
    from ??= numbers[0]!
    if (numbers.at(-1)! >= from + count) break
  }
  blocks.head = dataset.lastBlock + 100_000
  return {
    url: await blocks.serve(dataset, latencyMs),
    from: from!,
    to: Math.min(from! + count - 1, dataset.lastBlock),
  }
}

/** Serves the chain from the dataset's end on. `bench_mine` adds blocks until they hold so many events. */
export async function serveSequel(dataset: Dataset): Promise<string> {
  const blocks = new Blocks()
  const tail = await text(createReadStream(dataset.file, { start: Math.max(0, dataset.bytes - TAIL_BYTES) }))
  const earlier = tail
    .trimEnd()
    .split('\n')
    .slice(1)
    .map((line) => blocks.add(line))
  const emit = (line: string): void => void blocks.add(line)
  const logs = new LogWriter({ contract: dataset.contract, firstBlock: dataset.lastBlock + 1, seed: 12, emit })
  logs.startBlock(Number(earlier.at(-1)!.blockTimestamp) + 1)
  const sequel = new Sequel(logs, earlier)
  blocks.head = dataset.lastBlock

  function mine(events: number): Mined {
    const before = blocks.events
    let watched: Watched
    do {
      logs.startBlock(logs.time + 2)
      watched = sequel.fillBlock()
    } while (blocks.events - before < events)
    blocks.head = logs.block
    return { ...watched, block: logs.block, events: blocks.events - before }
  }
  return blocks.serve(dataset, 0, { bench_mine: mine, bench_sentAt: (block: number) => blocks.sentAt.get(block) })
}
