import { Random } from './random.js'

/** The first topic of each MultiVault v2 event that the generator writes. */
export const TOPICS = {
  AtomCreated: '0xfd579ad7468b1720e08f84efe16900074f3ffdaaeaa82e675e5aec69bf393189',
  TripleCreated: '0xf13505b910c49b286cf7fbaf1a78620cf7d8bda0e8e39c1baed620c08af686e7',
  Deposited: '0xf717428d3271f4ca44ee92a96ecda708463de1c200f30db4e295def5e8db6b4a',
  Redeemed: '0x5ab85658e5658520d47644e1417584159fc8edb9712149792a9337ff5e1048a4',
  SharePriceChanged: '0xcc9bc63a4b047be4850fcbada8d7ed7aa097ed4f6c3b55bebc7e108ea1d2f824',
  ProtocolFeeAccrued: '0xc7a5742f069dec143091f9dc7c9ca18f1212ac3f76cd16f5f8aa6f5cab9b2afc',
  AtomWalletDepositFeeCollected: '0x2ef7be1e4972d779c5501d1e4658106fc78e92a99800d2f69140c78b84068e19',
  TotalUtilizationAdded: '0x75ba148093b67b99a3a73383328e124a6ff020639d126ec6a0adb55766d32217',
  PersonalUtilizationAdded: '0xfbc12b3b70d38b479dc83423a10420167e484f3fe4f16391b77b925194168a33',
  TotalUtilizationRemoved: '0x15347e028ad43baa634bf63b5062f97a54a8b497ec496dd31c9b2da27fa36404',
  PersonalUtilizationRemoved: '0x62c25a075382083421af11238f1e987f397e822e4d32d143ce60ba2ff98910f6',
} as const

export type EventName = keyof typeof TOPICS

/** An ABI word: 64 hex digits with no `0x`. */
export type Word = string

// Whole strings, which are joined faster than `padStart` builds its padding.
const ZEROS = Array.from({ length: 65 }, (_, length) => Buffer.alloc(length, '0').toString())

export function word(value: bigint | number): Word {
  const digits = (value < 0 ? BigInt.asUintN(256, BigInt(value)) : value).toString(16)
  return ZEROS[64 - digits.length] + digits
}

export function addressWord(address: string): Word {
  return ZEROS[24] + address.slice(2)
}

/** The length and padded content of a `bytes` value. */
export function bytesWords(bytes: Buffer): string {
  return word(bytes.length) + bytes.toString('hex').padEnd(Math.ceil(bytes.length / 32) * 64, '0')
}

/** Where a generated contract's logs go. */
export type LogSink = Pick<LogWriter, 'logs' | 'block' | 'time' | 'startBlock' | 'startTransaction' | 'write'>

/** Writes logs as `eth_getLogs` gives them, one JSON line each, and numbers their blocks and transactions. */
export class LogWriter {
  logs = 0
  block: number
  time = 0
  readonly #emit: (line: string) => void
  readonly #hashes: Random
  readonly #heads: Record<string, string>
  #inBlock = ''
  #inTransaction = ''
  #transactionIndex = 0
  #logIndex = 0

  constructor(options: { contract: string; firstBlock: number; seed: number; emit: (line: string) => void }) {
    this.block = options.firstBlock - 1
    this.#emit = options.emit
    this.#hashes = new Random(options.seed)
    this.#heads = Object.fromEntries(
      Object.entries(TOPICS).map(([name, topic]) => [
        name,
        flat(`{"address":"${options.contract}","topics":["${topic}`),
      ]),
    )
  }

  /** `time` is in seconds. */
  startBlock(time: number): void {
    this.block++
    this.time = time
    this.#transactionIndex = 0
    this.#logIndex = 0
    this.#inBlock = `","blockHash":"${this.#hashes.hex(32)}","blockNumber":"0x${this.block.toString(16)}","blockTimestamp":"0x${time.toString(16)}"`
  }

  startTransaction(): void {
    const index = (this.#transactionIndex++).toString(16)
    this.#inTransaction = flat(
      `${this.#inBlock},"transactionHash":"${this.#hashes.hex(32)}","transactionIndex":"0x${index}","logIndex":"0x`,
    )
  }

  write(event: EventName, indexed: readonly Word[], data: string): void {
    let line = this.#heads[event]!
    for (const topic of indexed) line += `","0x${topic}`
    this.logs++
    this.#emit(
      `${line}"],"data":"0x${data}${this.#inTransaction}${(this.#logIndex++).toString(16)}","removed":false}\n`,
    )
  }
}

/** One piece of memory, so that each line that repeats the text copies it in one step. */
export function flat(text: string): string {
  return Buffer.from(text, 'latin1').toString('latin1')
}
