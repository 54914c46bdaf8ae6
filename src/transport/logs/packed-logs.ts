import type { Log } from './log.js'

/** Ordered logs on their way to another thread. Copying the objects themselves would cost half of what the thread saves. */
export interface PackedLogs {
  /** Each log in turn: its count of topics, then its fields, with a place in `strings` for each that is text. */
  numbers: Float64Array<ArrayBuffer>
  strings: string[]
}

const NONE = -1
const FIXED_NUMBERS = 9

export function packLogs(logs: readonly Log[]): PackedLogs {
  const numbers = new Float64Array(logs.reduce((count, log) => count + FIXED_NUMBERS + log.topics.length, 0))
  const strings: string[] = []
  const places = new Map<string, number>()
  const shared = (text: string): number => {
    let place = places.get(text)
    if (place === undefined) {
      place = strings.push(text) - 1
      places.set(text, place)
    }
    return place
  }
  let at = 0
  for (const log of logs) {
    numbers[at++] = log.topics.length
    for (const topic of log.topics) numbers[at++] = shared(topic)
    numbers[at++] = shared(log.address)
    numbers[at++] = strings.push(log.data) - 1
    numbers[at++] = log.block
    numbers[at++] = log.index
    numbers[at++] = log.blockHash === undefined ? NONE : shared(log.blockHash)
    numbers[at++] = shared(log.transaction)
    numbers[at++] = log.time ?? NONE
    numbers[at++] = log.removed ? 1 : 0
  }
  return { numbers, strings }
}

export function unpackLogs({ numbers, strings }: PackedLogs): Log[] {
  const logs: Log[] = []
  let at = 0
  const next = (): number => numbers[at++]!
  const optional = (): number | undefined => (next() === NONE ? undefined : numbers[at - 1])
  while (at < numbers.length) {
    const topics = new Array<string>(next())
    for (let i = 0; i < topics.length; i++) topics[i] = strings[next()]!
    const [address, data, block, index] = [strings[next()]!, strings[next()]!, next(), next()]
    const hash = optional()
    const blockHash = hash === undefined ? undefined : strings[hash]
    const [transaction, time, removed] = [strings[next()]!, optional(), next() === 1 || undefined]
    logs.push({ address, topics, data, block, index, blockHash, transaction, time, removed })
  }
  return logs
}
