import { json } from 'node:stream/consumers'
import { concatHex, numberToHex, pad, toFunctionSelector } from 'viem'
import { startLoopback } from './loopback.js'
import { type Call, hashOf, type Reply, rpcError, sendJson, spanOf } from './node.js'

/** The honest replies of a node whose chain is a recording. `config(block)` gives a 1.x contract's admin and bonus. */
export function recordedChain({ last, lines }, config = (_block) => undefined) {
  const logs = lines().map((line) => JSON.parse(line))
  const blocks = new Map(logs.map((log) => [Number(log.blockNumber), log]))
  const hash = (block) => blocks.get(block)?.blockHash ?? hashOf(block)
  const chain = { head: Number(last.lastBlock), reply }

  function view({ params: [{ data }, tag] }: Call): Reply {
    const values = config(tag === 'latest' ? undefined : Number(tag))
    if (!values) return rpcError('missing trie node')
    const general = data === toFunctionSelector('generalConfig()')
    return { result: general ? pad(values.admin) : concatHex([pad('0x01'), pad(numberToHex(values.bonus))]) }
  }

  function reply(call: Call, head = chain.head): Reply {
    const [first] = call.params
    switch (call.method) {
      case 'eth_chainId':
        return { result: numberToHex(Number(last.chainId)) }
      case 'eth_blockNumber':
        return { result: numberToHex(head) }
      case 'eth_getCode':
        return { result: first === last.address ? '0x60' : '0x' }
      case 'eth_call':
        return view(call)
      case 'eth_getBlockByNumber': {
        const block = Number(first)
        const timestamp = blocks.get(block)?.blockTimestamp ?? '0x1'
        return {
          result: block > head ? null : { number: first, hash: hash(block), parentHash: hash(block - 1), timestamp },
        }
      }
      default: {
        const { from, to } = spanOf(call)
        const inRange = (log) => Number(log.blockNumber) >= from && Number(log.blockNumber) <= Math.min(to, head)
        return { result: logs.filter((log) => inRange(log) && first.topics[0].includes(log.topics[0])) }
      }
    }
  }
  return chain
}

export function serveChain(chain: { reply(call: Call): Reply }) {
  const answer = (call) => ({ jsonrpc: '2.0', id: call.id, ...chain.reply(call) })
  return startLoopback(async (request, response) => {
    const body = await json(request).catch(() => [])
    sendJson(response, Array.isArray(body) ? body.map(answer) : answer(body))
  })
}
