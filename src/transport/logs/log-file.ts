import { messageOf, refuse, StakegraphError } from '../../errors.js'
import { type JsonObject, JsonRecords } from '../../files/json-records.js'
import { streamText } from '../../files/text.js'
import type { LongCall } from '../../progress.js'
import type { Log } from './log.js'
import { parseLog } from './parse-log.js'

export interface LogFileOptions extends LongCall {
  /** Keep only the logs whose first topic is one of these, in lower case. */
  topics?: ReadonlySet<string> | undefined
}

const TOPIC = /^0x[0-9a-f]{64}$/
// Etherscan and Blockscout give an empty page the status of a failure.
const NOTHING_FOUND = /^no \w+ found/i

/**
 * The logs of a file of `eth_getLogs` objects (NDJSON, an array or saved responses), in file order and in chunks.
 * Copies marked `removed` come too. At a bad line it first yields every log before that line, then throws.
 */
export async function* readLogFile(path: string, options: LogFileOptions = {}): AsyncGenerator<Log[]> {
  const { topics, signal, onProgress } = options
  const records = new JsonRecords(path, 'result', { onRecord: take, onEnter: refuseFailure })
  let logs: Log[] = []

  function refuseFailure(record: JsonObject): void {
    const failure = savedFailure(record)
    if (failure === undefined) return
    refuse(
      `${records.place} is an error response in place of a page of logs: ${failure}. Fetch that page again and put ` +
        'it there: without it the logs have a gap.',
    )
  }

  function take(record: JsonObject): void {
    if (topics && isUnwanted(record.topics, topics)) return
    refuseFailure(record)
    // A response with no logs in it arrives whole.
    if (record.topics === undefined && isEmptyPage(record)) return
    try {
      logs.push(parseLog(record))
    } catch (error) {
      const message = `${records.place} is not a log: ${messageOf(error)}. Fix or remove it and run the command again.`
      throw new StakegraphError('input', message, { cause: error })
    }
  }

  for await (const chunk of streamText(path, { signal, onProgress })) {
    try {
      records.write(chunk)
    } catch (error) {
      if (logs.length > 0) yield logs
      if (!(error instanceof StakegraphError) || !error.message.includes('is not a JSON object')) throw error
      refuse(`${error.message} If it is what a server said in place of a page of logs, fetch that page again.`)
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

function isEmptyPage({ result, message }: JsonObject): boolean {
  return Array.isArray(result) ? result.length === 0 : NOTHING_FOUND.test(String(message))
}

/** What a node, an explorer or a proxy said in place of a page of logs. */
function savedFailure(record: JsonObject): string | undefined {
  const { error, errors, status, message, result } = record
  if (record.topics !== undefined) return undefined
  if (error != null || errors != null) return quote(error ?? errors)
  const said = [message, result].filter((part) => typeof part === 'string').join(': ')
  if (NOTHING_FOUND.test(said)) return undefined
  const failed = Array.isArray(result) ? String(status) === '0' : said !== '' || result === null
  return failed ? quote(said || record) : undefined
}

function quote(value: unknown): string {
  return JSON.stringify(value).slice(0, 200)
}
