import { openSync, readFileSync, readSync } from 'node:fs'
import { join } from 'node:path'
import { json } from 'node:stream/consumers'
import { callView } from '../live/views.js'
import { FILES, type RehearsalData } from './data/ensure.js'
import { LINE_START } from './data/migration.js'
import { blockHash, Timeline } from './data/timeline.js'
import type { Service } from './service.js'

interface Call {
  id: number
  method: string
  params: never[]
}

const MAX_ANSWER_BYTES = 128 << 20
/** As long as the digits and quote that it replaces. */
const NO_TIME = Buffer.from('0"       ')
const NEWLINE = 10

const hex = (number: number): string => `"0x${number.toString(16)}"`
const filler = (bytes: number): string => `"0x${'5a'.repeat(bytes)}"`
/** The fields that a sync does not read, but has to receive and parse. */
const REST_OF_BLOCK =
  `"baseFeePerGas":"0x989680","difficulty":"0x1","extraData":${filler(32)},"gasLimit":"0x4000000000000",` +
  `"gasUsed":"0x5a5a5","l1BlockNumber":"0x2400000","logsBloom":${filler(256)},"miner":${filler(20)},` +
  `"mixHash":${filler(32)},"nonce":${filler(8)},"receiptsRoot":${filler(32)},"sendCount":"0x0",` +
  `"sendRoot":${filler(32)},"sha3Uncles":${filler(32)},"size":"0x5a5","stateRoot":${filler(32)},` +
  `"transactions":[${filler(32)},${filler(32)}],"transactionsRoot":${filler(32)},"uncles":[]`

/** A JSON-RPC node that reads its logs from disk as they are sent. `calls` counts them by method. */
export function nitro(data: RehearsalData, timestamps: boolean, calls: Record<string, number>): Service {
  const timeline = new Timeline(data.scale)
  const file = openSync(join(data.folder, FILES.logs), 'r')
  const offsets = new Float64Array(new Uint8Array(readFileSync(join(data.folder, FILES.offsets))).buffer)

  function logs({ fromBlock, toBlock }: Record<string, string>): (string | Buffer)[] {
    const offsetOf = (block: number): number => offsets[Math.min(block, data.head + 1)]!
    const [start, end] = [offsetOf(Number(fromBlock)), offsetOf(Number(toBlock) + 1)]
    if (end - start > MAX_ANSWER_BYTES) return ['"error":{"code":-32003,"message":"response too large"}']
    // Without the last comma and newline.
    const lines = Buffer.allocUnsafe(Math.max(0, end - start - 2))
    readSync(file, lines, 0, lines.length, start)
    if (!timestamps && lines.length > 0) blankTimes(lines)
    return ['"result":[', lines, ']']
  }

  function block(tag: string): string {
    const number = tag === 'latest' ? data.head : Number(tag)
    if (!(number <= data.head)) return 'null'
    const hashes = `"hash":"${blockHash(number)}","parentHash":"${blockHash(number - 1)}"`
    return `{"number":${hex(number)},${hashes},"timestamp":${hex(timeline.timeOf(number))},${REST_OF_BLOCK}}`
  }

  const results: Record<string, (first: never) => string> = {
    eth_chainId: () => hex(data.chainId),
    eth_blockNumber: () => hex(data.head),
    eth_getCode: () => '"0x60"',
    eth_call: (call) => `"${callView(call)}"`,
    eth_getBlockByNumber: block,
  }

  function reply({ method, params }: Call): (string | Buffer)[] {
    calls[method] = (calls[method] ?? 0) + 1
    if (method === 'eth_getLogs') return logs(params[0]!)
    const result = results[method]?.(params[0]!)
    return [result ? `"result":${result}` : '"error":{"code":-32601,"message":"the method does not exist"}']
  }

  return async (request) => {
    const asked = (await json(request)) as Call | Call[]
    const body: (string | Buffer)[] = []
    let text = Array.isArray(asked) ? '[' : ''
    for (const [i, call] of [asked].flat().entries()) {
      for (const part of [`${i > 0 ? ',' : ''}{"jsonrpc":"2.0","id":${call.id},`, ...reply(call), '}']) {
        if (typeof part === 'string') text += part
        else {
          body.push(text, part)
          text = ''
        }
      }
    }
    return { body: [...body, Array.isArray(asked) ? `${text}]` : text] }
  }
}

function blankTimes(lines: Buffer): void {
  let start = 0
  do {
    for (let i = 0; i < NO_TIME.length; i++) lines[start + LINE_START.length + i] = NO_TIME[i]!
    start = lines.indexOf(NEWLINE, start) + 1
  } while (start > 0)
}
