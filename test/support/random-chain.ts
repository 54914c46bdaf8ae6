import { readFileSync } from 'node:fs'
import { gunzipSync } from 'node:zlib'
import { concatHex, keccak256, numberToHex, stringToHex, toEventSelector } from 'viem'
import { timeOf } from './node.js'
import { recordedChain } from './recorded-node.js'

const SAMPLE = gunzipSync(readFileSync(new URL('../../sample/logs.ndjson.gz', import.meta.url)))
  .toString()
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line))
const blockOf = (log) => Number(log.blockNumber)
// Triples come from the sample up to this block, and trades after it.
const CREATED = 60
// A sync refuses a reorg that undoes every event, so these logs always stay.
const FIRST_ATOM = SAMPLE.slice(0, 3)
const MAX_TRADES = 8
const TRIPLE_CREATED = toEventSelector('TripleCreated(address,bytes32,bytes32,bytes32,bytes32)')
const TRIPLES = SAMPLE.filter((log) => log.topics[0] === TRIPLE_CREATED && blockOf(log) <= CREATED).map((log) => ({
  id: log.topics[2],
  counter: keccak256(concatHex([keccak256(stringToHex('COUNTER_SALT')), log.topics[2]])),
  parts: log.data
    .slice(2)
    .match(/.{64}/g)
    .map((word) => `0x${word}`),
}))

export const CONTRACT = SAMPLE[0].address
export const PREDICATE_ATOMS = [...new Set(TRIPLES.map(({ parts }) => parts[1]))]

/**
 * A node's replies for a chain with the sample's logs for a triple or two and their atoms, so that the graph stays small.
 * Block 2 creates the terms, and each later one has a trade.
 */
export function randomChain({ int, chance, pick, times }) {
  const blocks = []
  let [trades, mined, chain] = [[], 0, undefined]

  function mine(logs) {
    const blockNumber = numberToHex(blocks.length + 1)
    const block = {
      blockNumber,
      blockHash: keccak256(numberToHex(++mined)),
      blockTimestamp: logs[0]?.blockTimestamp ?? numberToHex(timeOf(1)),
    }
    const placed = logs.map((log, i) => ({ ...log, ...block, logIndex: numberToHex(i) }))
    // A line with no topics gives an empty block its hash.
    blocks.push([...placed, { ...block, topics: [] }])
    const last = { lastBlock: blocks.length, chainId: 31337, address: CONTRACT }
    chain = recordedChain({ last, lines: () => blocks.flat().map((log) => JSON.stringify(log)) })
  }

  function restart() {
    const terms = times(1, 2, () => pick(TRIPLES)).flatMap(({ id, counter, parts }) => [id, counter, ...parts])
    const logs = SAMPLE.slice(FIRST_ATOM.length).filter(({ topics }) => topics.some((topic) => terms.includes(topic)))
    const later = [...new Set(logs.map(blockOf))].filter((block) => block > CREATED)
    trades = later.map((block) => logs.filter((log) => blockOf(log) === block))
    blocks.length = 1
    mine(logs.filter((log) => blockOf(log) <= CREATED))
    grow()
  }

  function grow() {
    times(1, 3, () => mine(trades[blocks.length - 2] ?? []))
  }

  mine(FIRST_ATOM)
  restart()
  return {
    reply: (call) => chain.reply(call),
    grow,
    /** Replaces every block but the first, or puts empty blocks in the place of the last ones. */
    reorg() {
      if (blocks.length > MAX_TRADES || chance(0.3)) return restart()
      const lost = blocks.splice(int(2, blocks.length - 1))
      // Later trades in the same vaults built on the lost ones.
      const ids = lost
        .flat()
        .flatMap(({ topics }) => topics.slice(1))
        .filter((topic) => !topic.startsWith('0x00000000'))
      trades = trades.map((logs) => logs.filter(({ topics }) => !topics.some((topic) => ids.includes(topic))))
      for (const _ of lost) mine([])
    },
  }
}
