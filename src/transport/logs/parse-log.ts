import { StakegraphError } from '../../errors.js'
import { cancelRemoved, type Log } from './log.js'

const IS_DIGIT = new Uint8Array(2 ** 16).fill(1, 0x30, 0x3a).fill(1, 0x61, 0x67)
const QUANTITY = /^(?:0[xX][0-9a-fA-F]+|\d+)$/
const MAX_TOPICS = 4
// The last second of the year 9999. A larger time is in milliseconds, or damaged.
const MAX_TIME = 253_402_300_799

const address = repeating('address', 20)
const blockHash = repeating('blockHash', 32)
const transaction = repeating('transactionHash', 32)

/** A field that is mostly the same as in the log before. It is then checked once, and the logs share one string. */
function repeating(field: string, bytes: number): (value: unknown) => string {
  let last: string | undefined
  return (value) => {
    if (last === undefined || value !== last) last = hex(value, field, bytes)
    return last
  }
}

/** One answer to `eth_getLogs`, without the logs that it marks removed. */
export function parseLogList(raw: readonly unknown[]): Log[] {
  return cancelRemoved(raw.map(parseLog)).filter((log) => !log.removed)
}

/** Checks and normalises one `eth_getLogs` object. */
export function parseLog(raw: unknown): Log {
  if (typeof raw !== 'object' || raw === null || Array.isArray(raw)) throw invalid('a log', 'an object', raw)
  const log = raw as Record<string, unknown>
  return {
    address: address(log.address),
    topics: topics(log.topics),
    data: hex(log.data, 'data'),
    block: quantity(log.blockNumber, 'blockNumber'),
    // ethers 6 calls it `index`.
    index: quantity(log.logIndex ?? log.index, 'logIndex'),
    blockHash: log.blockHash == null ? undefined : blockHash(log.blockHash),
    transaction: transaction(log.transactionHash),
    // Block explorers call it `timeStamp`.
    time: time(log.blockTimestamp ?? log.timeStamp),
    transactionIndex: transactionIndex(log.transactionIndex),
    removed: log.removed === true || log.removed === 'true' || undefined,
  }
}

function hex(value: unknown, field: string, bytes?: number): string {
  if (typeof value === 'string' && (bytes === undefined ? value.length % 2 === 0 : value.length === 2 + 2 * bytes)) {
    if (isLowerHex(value)) return value
    const lower = value.toLowerCase()
    if (isLowerHex(lower)) return lower
  }
  throw invalid(`"${field}"`, `${bytes ?? 'whole'} bytes of hex after 0x`, value)
}

// On random digits a regular expression mispredicts most of its branches. This has none, and takes a third as long.
function isLowerHex(text: string): boolean {
  let valid = 1
  for (let i = 2; i < text.length; i++) valid &= IS_DIGIT[text.charCodeAt(i)]!
  return valid === 1 && text.startsWith('0x')
}

function topics(value: unknown): string[] {
  if (!Array.isArray(value) || value.length > MAX_TOPICS) {
    throw invalid('"topics"', `a list of up to ${MAX_TOPICS} topics`, value)
  }
  // Some explorers pad the list with nulls.
  let count = value.length
  while (count > 0 && value[count - 1] === null) count--
  const checked = new Array<string>(count)
  for (let i = 0; i < count; i++) checked[i] = hex(value[i], 'topics', 32)
  return checked
}

function quantity(value: unknown, field: string): number {
  const number = typeof value === 'string' && QUANTITY.test(value) ? Number(value) : value
  if (typeof number === 'number' && Number.isSafeInteger(number) && number >= 0) return number
  // Etherscan writes zero as a bare prefix.
  if (value === '0x') return 0
  throw invalid(`"${field}"`, 'a whole number, in hex or decimal', value)
}

function transactionIndex(value: unknown): number | undefined {
  return value == null || value === '' ? undefined : quantity(value, 'transactionIndex')
}

function time(value: unknown): number | undefined {
  if (value == null) return undefined
  const seconds = quantity(value, 'blockTimestamp')
  if (seconds > MAX_TIME) throw invalid('"blockTimestamp"', 'a time in Unix seconds', value)
  // Some nodes send zero for a time that they did not look up.
  return seconds === 0 ? undefined : seconds
}

function invalid(subject: string, expected: string, value: unknown): StakegraphError {
  if (value === undefined) return new StakegraphError('input', `${subject} is missing`)
  const json = typeof value === 'bigint' ? String(value) : JSON.stringify(value)
  const shown = json.length > 80 ? `${json.slice(0, 79)}…` : json
  return new StakegraphError('input', `${subject} must be ${expected}, not ${shown}`)
}
