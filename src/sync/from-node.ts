import type { Protocol, SyncInput } from '../protocol.js'
import { NETWORKS } from '../protocols.js'
import { END_OF_BLOCK, ensureSource, type Source } from '../store/sources.js'
import { readLogRanges } from '../transport/log-ranges.js'
import { RpcClient } from '../transport/rpc.js'
import { refuse } from './options.js'
import { Recording } from './recording.js'
import { type Run, reportOn, type SourceReport } from './run.js'
import { isPlainUrl } from './settings.js'

export interface NodeTarget {
  protocol: Protocol
  urls: readonly string[]
  contract: string
  /** The chain that the node must serve, when that is known. */
  chainId: number | undefined
}

const COMMIT_MS = 1000

/** Syncs one contract from a JSON-RPC node, up to its confirmed head. */
export async function syncNode(run: Run, target: NodeTarget): Promise<SourceReport> {
  const { signal, onProgress, toBlock } = run.options
  const rpc = new RpcClient(target.urls, { signal })
  const source = await connectSource(run, target, rpc)
  const { fromBlock = 0, confirmations = 0, maxRange } = source.settings
  const head = await rpc.head()
  const to = Math.min(toBlock ?? head, head - confirmations)
  if (toBlock !== undefined && to < toBlock)
    run.warn(`The node's newest confirmed block is ${to}, short of --to-block ${toBlock}.`)

  const writing = await target.protocol.writing()
  const ranges = (topics: readonly string[], from: number, last: number) =>
    readLogRanges(rpc, { address: source.contract, topics, from, to: last, maxRange, signal })
  const input: SyncInput = {
    rpc,
    tripleBonus: run.options.tripleBonus,
    warn: run.warn,
    async *scan(topics, from) {
      for await (const { logs } of ranges(topics, from, head)) yield logs
    },
  }
  const recording = new Recording(run.writer, source, writing.open(run.writer, source, input), COMMIT_MS)
  const { cursor } = source
  const from = cursor ? cursor.block + (cursor.log === END_OF_BLOCK ? 1 : 0) : fromBlock
  await recording.run(async () => {
    if (from > to) return
    for await (const range of ranges([...writing.topics], from, to)) {
      await recording.apply({ logs: range.logs, through: { block: range.to, log: END_OF_BLOCK } })
      onProgress?.({ phase: 'syncing', unit: 'blocks', done: range.to - from + 1, total: to - from + 1 })
    }
  })
  return reportOn(source, recording.events)
}

/** Checks the node against the target, and gives the source with the settings of this run. */
async function connectSource(run: Run, target: NodeTarget, rpc: RpcClient): Promise<Source> {
  const { options } = run
  const { contract } = target
  const chainId = await rpc.chainId()
  if (target.chainId !== undefined && chainId !== target.chainId) {
    refuse(`The node serves chain id ${chainId}, not ${target.chainId}. Check --rpc.`)
  }
  if (!(await rpc.hasCode(contract)))
    refuse(`There is no contract at ${contract} on chain ${chainId}. Check --contract and --rpc.`)

  const source = ensureSource(run.writer.connection, { protocol: target.protocol.name, chainId, contract })
  const onChain = Object.entries(NETWORKS).filter(([, network]) => network.chainId === chainId)
  const [name, preset] = onChain.find(([, network]) => network.contract === contract) ?? []
  const { settings } = source
  settings.network ??= name
  settings.confirmations = options.confirmations ?? settings.confirmations ?? (preset ?? onChain[0]?.[1])?.confirmations
  settings.maxRange = options.maxRange ?? settings.maxRange
  if (!source.cursor) settings.fromBlock = options.fromBlock ?? preset?.fromBlock
  else if (options.fromBlock !== undefined && options.fromBlock !== settings.fromBlock) {
    run.warn(`--from-block is ignored: this source goes on from its cursor, block ${source.cursor.block}.`)
  }
  if (options.rpc.length > 0) {
    settings.private = !options.rpc.every(isPlainUrl)
    settings.rpc = options.rpc.filter(isPlainUrl)
  }
  return source
}
