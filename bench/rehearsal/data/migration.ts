import type { LineFile } from '../../line-file.js'
import { EVENTS } from '../../live/blocks.js'
import { type EventName, flat, type LogSink, TOPICS, type Word } from '../../logs/log-writer.js'
import { DEPLOYMENT, FIRST_BLOCK, MAINNET, START, YEAR } from '../../logs/mainnet.js'
import { Random } from '../../logs/random.js'
import { blockHash, type Timeline } from './timeline.js'

/** How each line starts, so that the node can blank the time without parsing. Eight digits follow. */
export const LINE_START = '{"blockTimestamp":"0x'

/** The share of the activity that the migration holds: a guess. */
const MIGRATED = 0.97
/** Some deposits add to a position. */
const DEPOSITS_A_POSITION = 1.03
/** The last blocks have no logs, so that all logs are confirmed. */
const EMPTY_BLOCKS = 10

const HEADS = new Map<EventName, string>(
  EVENTS.map((name) => [name, flat(`","address":"${DEPLOYMENT.contract}","topics":["${TOPICS[name]}`)]),
)

/**
 * Lays the generator's year out on a timeline. Nearly every block of the migration has a deposit or two, which is the
 * worst case for reading times from blocks. Only the events that a sync asks for are written, as items of a JSON list.
 */
export class MigrationWriter implements LogSink {
  logs = 0
  block = FIRST_BLOCK
  time = START
  /** Where each block's logs start in the file. The entry after the head's is the file's end. */
  readonly offsets: Float64Array
  readonly #file: LineFile
  readonly #timeline: Timeline
  readonly #onAtom: (id: string) => void
  readonly #random = new Random(11)
  readonly #blocksADeposit: number
  #deposits = 0
  #quiet = false
  #index = 0
  #start = ''
  #place = ''

  constructor(file: LineFile, timeline: Timeline, scale: number, onAtom: (id: string) => void) {
    this.#file = file
    this.#timeline = timeline
    this.#onAtom = onAtom
    this.offsets = new Float64Array(timeline.head + 2)
    const deposits = MAINNET.positions * scale * MIGRATED * DEPOSITS_A_POSITION
    this.#blocksADeposit = (timeline.migrationEnd - FIRST_BLOCK) / deposits
    this.#enter(FIRST_BLOCK)
  }

  /** `time` tells how far the generator's year has come. */
  startBlock(time: number): void {
    this.time = time
    const quiet = ((time - START) / YEAR - MIGRATED) / (1 - MIGRATED)
    if (quiet < 0) return
    this.#quiet = true
    const { migrationEnd, head } = this.#timeline
    this.#moveTo(migrationEnd + Math.floor(Math.min(1, quiet) * (head - EMPTY_BLOCKS - migrationEnd)))
  }

  /** A block has one transaction. */
  startTransaction(): void {}

  write(event: EventName, indexed: readonly Word[], data: string): void {
    const head = HEADS.get(event)
    if (head === undefined) return
    let line = this.#start + head
    for (const topic of indexed) line += `","0x${topic}`
    this.logs++
    this.#file.add(`${line}"],"data":"0x${data}${this.#place}${(this.#index++).toString(16)}","removed":false},\n`)
    if (event === 'AtomCreated') this.#onAtom(`0x${indexed[1]}`)
    if (event !== 'Deposited' || this.#quiet) return
    const block = FIRST_BLOCK + Math.floor(++this.#deposits * this.#blocksADeposit)
    this.#moveTo(Math.min(block, this.#timeline.migrationEnd))
  }

  finish(): void {
    this.offsets.fill(this.#file.bytes, this.block + 1)
  }

  #moveTo(block: number): void {
    if (block <= this.block) return
    this.offsets.fill(this.#file.bytes, this.block + 1, block + 1)
    this.#enter(block)
  }

  #enter(block: number): void {
    this.block = block
    this.#index = 0
    this.#start = LINE_START + this.#timeline.timeOf(block).toString(16)
    this.#place =
      `","blockHash":"${blockHash(block)}","blockNumber":"0x${block.toString(16)}",` +
      `"transactionHash":"${this.#random.hex(32)}","transactionIndex":"0x1","logIndex":"0x`
  }
}
