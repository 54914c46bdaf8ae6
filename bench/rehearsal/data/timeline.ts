import { word } from '../../logs/log-writer.js'
import { FIRST_BLOCK, START } from '../../logs/mainnet.js'

/** Mainnet had about 2.35 million blocks by February 2026, and then about 880 a day. */
const MIGRATION_BLOCKS = 2_350_000
const BLOCKS_A_DAY = 880
const QUIET_DAYS = 300
/** Nitro makes a block every 250 ms at best, unless it is set otherwise. */
const BUSY_SECONDS = 0.27

/** The blocks of the imitated chain: a migration as fast as Nitro makes blocks, and then a quiet chain. */
export class Timeline {
  readonly migrationEnd: number
  readonly head: number

  constructor(scale: number) {
    this.migrationEnd = FIRST_BLOCK + Math.round(MIGRATION_BLOCKS * scale)
    this.head = this.migrationEnd + Math.round(BLOCKS_A_DAY * QUIET_DAYS * scale)
  }

  timeOf(block: number): number {
    const busy = Math.min(block, this.migrationEnd)
    return START + Math.floor(busy * BUSY_SECONDS + ((block - busy) * 86_400) / BLOCKS_A_DAY)
  }
}

export function blockHash(block: number): string {
  return `0xb10c${word(block).slice(4)}`
}
