import { refuse } from '../errors.js'
import { option } from '../option-names.js'

/** A block number, a `Date`, or text with either. A date alone means the end of that day in UTC. */
export type AsOf = number | bigint | string | Date

/** A point in the past: a block, or a time in Unix seconds. */
export type Moment = { block: number } | { time: number }

const DATE = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|[+-]\d\d:\d\d)?)?$/i

export function momentOf(given: AsOf | undefined): Moment | undefined {
  if (given === undefined) return undefined
  const text = given instanceof Date ? (given.toJSON() ?? '') : String(given).trim()
  if (/^(\d{1,15}|0x[\da-f]{1,12})$/i.test(text)) return { block: Number(text) }
  const [, day, time = '23:59:59', zone = 'Z'] = DATE.exec(text) ?? []
  const ms = Date.parse(`${day}T${time}${zone.toUpperCase()}`)
  // Date.parse reads 30 February as a day in March.
  if (!Number.isNaN(ms) && new Date(day!).toISOString().startsWith(day!)) return { time: Math.floor(ms / 1000) }
  refuse(
    `${option('asOf')} takes a block number, or a date such as 2026-03-01 or 2026-03-01T12:00:00Z, not ${JSON.stringify(text.slice(0, 60))}.`,
  )
}
