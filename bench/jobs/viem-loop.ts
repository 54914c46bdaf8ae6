import { MultiVaultAbi } from '@0xintuition/protocol'
import { type Address, createPublicClient, getAbiItem, http } from 'viem'
import { EVENTS } from '../live/blocks.js'

/** The usual hand-written indexer: one `getLogs` after another, decoded by viem. It stores nothing. */
export async function loop(url: string, address: string, from: number, to: number, cap: number): Promise<number> {
  const client = createPublicClient({ transport: http(url) })
  const events = EVENTS.map((name) => getAbiItem({ abi: MultiVaultAbi, name }))
  let count = 0
  for (let block = from; block <= to; block += cap) {
    const range = { fromBlock: BigInt(block), toBlock: BigInt(Math.min(to, block + cap - 1)) }
    count += (await client.getLogs({ address: address as Address, events, ...range })).length
  }
  return count
}
