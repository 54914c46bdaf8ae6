import { existsSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import type { Network } from '../protocol.js'
import { NETWORKS, protocolNamed } from '../protocols.js'
import { listSources, type Source } from '../store/sources.js'
import { RpcClient } from '../transport/rpc.js'
import type { FileTarget } from './from-file.js'
import type { NodeTarget } from './from-node.js'
import { refuse } from './options.js'
import { type Run, sourceName } from './run.js'

export type Target = FileTarget | NodeTarget

const SAMPLE = 'sample'
const LOCAL_CHAIN = 31337

/** What the options ask to sync. */
export async function resolveTargets(run: Run): Promise<Target[]> {
  const { logs, rpc, ...options } = run.options
  if (options.network === SAMPLE) return [sampleTarget()]
  const preset = options.network === undefined ? undefined : presetNamed(options.network)
  for (const key of ['chainId', 'contract', 'protocol'] as const) {
    if (preset && options[key] !== undefined && options[key] !== preset[key]) {
      refuse(
        `The ${key} of ${options.network} is ${preset[key]}, not ${options[key]}. Give the network or its details.`,
      )
    }
  }
  const protocol = protocolNamed(preset?.protocol ?? options.protocol ?? 'intuition')
  const chainId = preset?.chainId ?? options.chainId
  const contract = preset?.contract ?? options.contract
  if (logs !== undefined) {
    if (chainId === undefined) refuse('--logs needs --chain-id: a log does not say which chain it is from.')
    return [{ protocol, file: logs, chainId, contract, network: options.network }]
  }
  const sources = listSources(run.writer.connection)
  if (preset && rpc.length === 0) {
    const saved = sources.find((source) => source.settings.network === options.network)?.settings.rpc
    return [{ protocol, urls: saved?.length ? saved : preset.rpc, contract: preset.contract, chainId }]
  }
  if (rpc.length > 0) return contract ? [{ protocol, urls: rpc, contract, chainId }] : onNode(run, sources)
  const known = sources.filter((source) => (contract ?? source.contract) === source.contract)
  if (known.length === 0) {
    refuse(
      `Nothing to sync yet. Name a network (${networkNames()}), or give --rpc and --contract, or --logs and --chain-id.`,
    )
  }
  return known.flatMap((source) => resume(run, source))
}

function sampleTarget(): FileTarget {
  const file = fileURLToPath(new URL('../../sample/logs.ndjson.gz', import.meta.url))
  return { protocol: protocolNamed('intuition'), file, chainId: LOCAL_CHAIN, contract: undefined, network: SAMPLE }
}

function networkNames(): string {
  return [...Object.keys(NETWORKS), SAMPLE].join(', ')
}

function presetNamed(name: string): Network {
  if (Object.hasOwn(NETWORKS, name)) return NETWORKS[name]!
  return refuse(`There is no network ${JSON.stringify(name)}. Choose from: ${networkNames()}.`)
}

/** `--rpc` alone serves the sources that the store already has on that node's chain. */
async function onNode({ options }: Run, sources: readonly Source[]): Promise<Target[]> {
  const needsContract = '--rpc needs --contract, or the name of a network.'
  if (sources.length === 0) refuse(needsContract)
  const chainId = await new RpcClient(options.rpc, { signal: options.signal }).chainId()
  const served = sources.filter((source) => source.chainId === chainId && source.settings.network !== SAMPLE)
  if (served.length === 0) refuse(`The store has no source on chain ${chainId}. ${needsContract}`)
  return served.map(({ protocol, contract }) => ({
    protocol: protocolNamed(protocol),
    urls: options.rpc,
    contract,
    chainId,
  }))
}

function resume(run: Run, source: Source): Target[] {
  const { settings, contract, chainId } = source
  const protocol = protocolNamed(source.protocol)
  if (settings.network === SAMPLE) return [sampleTarget()]
  if (settings.rpc?.length) return [{ protocol, urls: settings.rpc, contract, chainId }]
  if (settings.private) {
    refuse(`${sourceName(source)} was synced through a URL that may hold a key, so it was not saved. Give --rpc again.`)
  }
  const preset = NETWORKS[settings.network ?? '']
  if (preset) return [{ protocol, urls: preset.rpc, contract, chainId }]
  if (settings.logs && existsSync(settings.logs))
    return [{ protocol, file: settings.logs, chainId, contract, network: undefined }]
  run.warn(`${sourceName(source)} was left as it is: its log file is gone. Give --logs or --rpc to go on.`)
  return []
}
