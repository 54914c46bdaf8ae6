import { refuse } from '../../errors.js'
import { option } from '../../option-names.js'
import type { Protocol } from '../../protocol.js'
import { NETWORKS } from '../../protocols.js'
import { ensureSource, type Source, sourceName } from '../../store/sources.js'
import { isPlainUrl } from '../../transport/http/plain-url.js'
import type { RpcClient } from '../../transport/rpc/client.js'
import type { Run } from '../run.js'

export interface NodeTarget {
  kind: 'node'
  protocol: Protocol
  urls: readonly string[]
  contract: string
  /** The chain that the node must serve, when that is known. */
  chainId: number | undefined
}

/** The source for logs of this deployment. An API's records have no exact history to go on from. */
export function logSource({ writer }: Run, protocol: Protocol, chainId: number, contract: string): Source {
  const source = ensureSource(writer.connection, { protocol: protocol.name, chainId, contract })
  if (source.settings.api) {
    refuse(
      `${sourceName(source)} was synced from an API, so it cannot go on from logs. Sync it into a new ${option('store')}.`,
    )
  }
  return source
}

/** Checks the node against the target, and gives the source with the settings of this run. */
export async function connectSource(run: Run, target: NodeTarget, rpc: RpcClient): Promise<Source> {
  const { options } = run
  const { contract } = target
  const chainId = await rpc.chainId()
  if (target.chainId !== undefined && chainId !== target.chainId) {
    refuse(`The node serves chain id ${chainId}, not ${target.chainId}. Check ${option('rpc')}.`)
  }
  if (!(await rpc.hasCode(contract)))
    refuse(`There is no contract at ${contract} on chain ${chainId}. Check ${option('contract')} and ${option('rpc')}.`)

  const source = logSource(run, target.protocol, chainId, contract)
  const onChain = Object.entries(NETWORKS).filter(([, network]) => network.chainId === chainId)
  const [name, preset] = onChain.find(([, network]) => network.contract === contract) ?? []
  const { settings } = source
  settings.network ??= name
  settings.confirmations = options.confirmations ?? settings.confirmations ?? (preset ?? onChain[0]?.[1])?.confirmations
  settings.maxRange = options.maxRange ?? settings.maxRange
  if (!source.cursor) settings.fromBlock = options.fromBlock ?? settings.fromBlock ?? preset?.fromBlock
  else if (options.fromBlock !== undefined && options.fromBlock !== settings.fromBlock) {
    run.warn(`${option('fromBlock')} is ignored: this source goes on from its cursor, block ${source.cursor.block}.`)
  }
  if (options.rpc.length > 0) {
    const needsHeaders = Object.keys(options.headers).length > 0
    settings.private = needsHeaders || !options.rpc.every(isPlainUrl)
    settings.rpc = needsHeaders ? [] : options.rpc.filter(isPlainUrl)
  }
  return source
}
