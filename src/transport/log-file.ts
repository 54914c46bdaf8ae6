import { messageOf, StakegraphError } from '../errors.js'
import { type JsonObject, JsonRecords } from '../files/json-records.js'
import { streamText } from '../files/text.js'
import type { LongCall } from '../progress.js'
import type { Log } from './log.js'
import { parseLog } from './parse-log.js'

export interface LogFileOptions extends LongCall {
  /** Keep only the logs whose first topic is one of these, in lower case. */
  topics?: ReadonlySet<string> | undefined
}

const TOPIC = /^0x[0-9a-f]{64}$/

/**
 * The logs of a file of `eth_getLogs` objects (NDJSON, an array or saved responses), in file order and in chunks.
 * At a bad line it first yields every log before that line, then throws.
 */
export async function* readLogFile(path: string, options: LogFileOptions = {}): AsyncGenerator<Log[]> {
  const { topics, signal, onProgress } = options
  const records = new JsonRecords(path, 'result', { onRecord: take })
  let logs: Log[] = []

  function take(record: JsonObject): void {
    if (topics && isUnwanted(record.topics, topics)) return
    // A response with no logs in it arrives whole.
    if (Array.isArray(record.result) && record.result.length === 0) return
    try {
      const log = parseLog(record)
      if (log) logs.push(log)
    } catch (error) {
      const problem = savedFailure(record) ?? messageOf(error)
      const message = `${records.place} is not a log: ${problem}. Fix or remove it and run the command again.`
      throw new StakegraphError('input', message, { cause: error })
    }
  }

  for await (const chunk of streamText(path, { signal, onProgress })) {
    try {
      records.write(chunk)
    } catch (error) {
      if (logs.length > 0) yield logs
      throw error
    }
    if (logs.length > 0) yield logs
    logs = []
  }
  records.end()
}

/** A damaged topic is not unwanted: it may have been a wanted one, so `parseLog` must report it. */
function isUnwanted(rawTopics: unknown, wanted: ReadonlySet<string>): boolean {
  if (!Array.isArray(rawTopics)) return false
  const first: unknown = rawTopics[0]
  if (typeof first !== 'string') return rawTopics.every((topic) => topic === null)
  if (wanted.has(first)) return false
  const lower = first.toLowerCase()
  return !wanted.has(lower) && TOPIC.test(lower)
}

function savedFailure(record: JsonObject): string | undefined {
  if (record.error == null) return undefined
  return `it is a node's error response, ${JSON.stringify(record.error).slice(0, 200)}`
}
