import { toFunctionSelector } from 'viem/utils'
import type { SyncInput } from '../../protocol.js'
import type { RpcClient } from '../../transport/rpc/client.js'
import { decode, EVENTS } from './events.js'
import type { ReducerState } from './state.js'

type Unlogged = Pick<ReducerState, 'admin' | 'bonus'>

const SETTERS = [...EVENTS].filter(([, kind]) => /Set\(/.test(kind.signature)).map(([topic]) => topic)

/**
 * The admin and the triple bonus of a 1.x contract just before `block`. Initialisation logs neither. An archive node
 * answers directly. Otherwise each is the old value in its first setter event, or today's value if it was never set.
 */
export async function readUnlogged(input: SyncInput, contract: string, block: number): Promise<Unlogged> {
  const { rpc } = input
  const past = rpc && (await readConfig(rpc, contract, block - 1).catch(() => undefined))
  if (past?.admin !== undefined && past.bonus !== undefined) return past

  const found: Unlogged = {}
  for await (const logs of input.scan(SETTERS, block)) {
    for (const log of logs) {
      const kind = EVENTS.get(log.topics[0]!)!
      if (log.topics.length !== kind.topics || log.data.length < 2 + kind.words * 64) continue
      const event = decode(kind, log)
      if (event.type === 'admin' || event.type === 'bonus') found[event.type] ??= event.old
    }
    if (found.admin !== undefined && found.bonus !== undefined) return found
  }
  return { ...(rpc && (await readConfig(rpc, contract))), ...found }
}

async function readConfig(rpc: RpcClient, to: string, block?: number): Promise<Unlogged> {
  const calls = ['generalConfig()', 'tripleConfig()'].map((view) => ({ to, data: toFunctionSelector(view) }))
  const [general, triple] = await rpc.calls(calls, block)
  // No admin means that the proxy was not initialised yet.
  if (!general || general.length < 66 || BigInt(general.slice(0, 66)) === 0n) return {}
  return {
    admin: `0x${general.slice(26, 66)}`.toLowerCase(),
    bonus: triple && triple.length >= 130 ? BigInt(`0x${triple.slice(66, 130)}`).toString() : undefined,
  }
}
