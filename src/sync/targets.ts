import { existsSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import { refuse } from '../errors.js'
import type { Feeds } from '../feed.js'
import { isPipe } from '../files/bytes.js'
import { option } from '../option-names.js'
import type { Network } from '../protocol.js'
import { CONTRACTLESS, NETWORKS, protocolNamed } from '../protocols.js'
import { listSources, type Source, sourceName } from '../store/sources.js'
import { RpcClient } from '../transport/rpc/client.js'
import type { FileTarget } from './file/from-file.js'
import type { ApiTarget } from './from-api.js'
import type { NodeTarget } from './node/source.js'
import { savedUrls } from './node/urls.js'
import type { Run } from './run.js'

/** A source of the store that cannot go on without more from the user. */
interface BlockedTarget extends Pick<NodeTarget, 'protocol' | 'chainId' | 'contract'> {
  kind: 'blocked'
  reason: string
}

export type Target = FileTarget | NodeTarget | ApiTarget | BlockedTarget

/** The datasets of one protocol with no contract. */
interface Chosen {
  feeds: Feeds
  keys: string[]
  isNamed: boolean
}

/** Those that the options name or, when they name no source at all, those that the store can go on with. */
export function resolveContractless({ writer, options }: Run): Chosen[] {
  const { network, rpc, logs, graphql, contract, chainId, protocol, toBlock } = options
  const narrowed = [network, rpc[0], logs, graphql, contract, chainId, protocol, toBlock].some(
    (given) => given !== undefined,
  )
  const all = CONTRACTLESS.flatMap(({ feeds }) => feeds ?? [])
  const isNamed = narrowed || all.some((feeds) => feeds.named(options).length > 0)
  return all
    .map((feeds) => ({ feeds, isNamed, keys: isNamed ? feeds.named(options) : feeds.resumable(writer.connection) }))
    .filter(({ keys }) => keys.length > 0)
}

const SAMPLE = 'sample'
const SAMPLE_DEPLOYMENT = { chainId: 31337, contract: '0x41faf84994e8f04cac0b7cb102098c936536b698' }

/** What the options ask to sync. */
export async function resolveTargets(run: Run): Promise<Target[]> {
  const { logs, rpc, graphql, network, ...options } = run.options
  const contractless = resolveContractless(run)
  if (contractless.some(({ isNamed }) => isNamed)) return []
  if (network === SAMPLE) return [sampleTarget()]
  const preset = network === undefined ? undefined : presetNamed(network)
  for (const key of ['chainId', 'contract', 'protocol'] as const) {
    if (preset && options[key] !== undefined && options[key] !== preset[key]) {
      refuse(`The ${key} of ${network} is ${preset[key]}, not ${options[key]}. Give the network or its details.`)
    }
  }
  const chainId = preset?.chainId ?? options.chainId
  const contract = preset?.contract ?? options.contract
  const sources = listSources(run.writer.connection)
  const known = sources.filter(
    (source) => (contract ?? source.contract) === source.contract && (chainId ?? source.chainId) === source.chainId,
  )
  const only = known.length === 1 ? known[0] : undefined
  const byContract =
    contract && (only ?? Object.values(NETWORKS).find((other) => other.contract === contract))?.protocol
  const protocol = protocolNamed(preset?.protocol ?? options.protocol ?? byContract ?? 'intuition')

  const targets: Target[] = []
  if (logs !== undefined) {
    if (protocol.whyNoLogFiles)
      refuse(
        `${option('logs')} cannot be used: ${protocol.whyNoLogFiles}. Use ${option('rpc')} or ${option('graphql')}.`,
      )
    if (chainId === undefined)
      refuse(`${option('logs')} needs ${option('chainId')}: a log does not say which chain it is from.`)
    targets.push({ kind: 'file', protocol, file: logs, chainId, contract, network })
  } else if (rpc.length > 0) {
    targets.push(
      ...(contract ? [{ kind: 'node' as const, protocol, urls: rpc, contract, chainId }] : await onNode(run, sources)),
    )
  }
  if (graphql !== undefined) {
    const deployment = chainId !== undefined && contract !== undefined ? { chainId, contract } : only
    if (!deployment)
      refuse(
        `${option('graphql')} needs a network, or ${option('chainId')} and ${option('contract')}: an API does not say which it indexes.`,
      )
    const url = graphql === true ? NETWORKS[network ?? only?.settings.network ?? '']?.graphql : graphql
    if (!url) refuse(`No API is known for this deployment. Give its URL with ${option('graphql')}.`)
    const own = only ? protocolNamed(only.protocol) : protocol
    targets.push({
      kind: 'api',
      protocol: own,
      url,
      chainId: deployment.chainId,
      contract: deployment.contract,
      network,
    })
  }
  if (targets.length > 0) return targets

  if (preset && !only?.settings.api) {
    return [
      { kind: 'node', protocol, urls: (only && savedUrls(only)) ?? preset.rpc, contract: preset.contract, chainId },
    ]
  }
  if (known.length === 0 && contractless.length === 0) {
    refuse(
      `Nothing to sync yet. Name a network (${networkNames()}), or give ${option('rpc')} and ${option('contract')}, or ${option('logs')} and ${option('chainId')}, or ${option('space')}.`,
    )
  }
  for (const source of known) targets.push(...(await resume(run, source)))
  return targets
}

function sampleTarget(): FileTarget {
  const file = fileURLToPath(new URL('../../sample/logs.ndjson.gz', import.meta.url))
  return {
    kind: 'file',
    protocol: protocolNamed('intuition'),
    file,
    ...SAMPLE_DEPLOYMENT,
    network: SAMPLE,
  }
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
  const needsContract = `${option('rpc')} needs ${option('contract')}, or the name of a network.`
  if (sources.length === 0) refuse(needsContract)
  const chainId = await new RpcClient(options.rpc, { signal: options.signal, headers: options.headers }).chainId()
  const served = sources.filter(
    ({ chainId: own, settings }) => own === chainId && settings.network !== SAMPLE && !settings.api,
  )
  if (served.length === 0) refuse(`The store has no source from logs on chain ${chainId}. ${needsContract}`)
  return served.map(({ protocol, contract }) => ({
    kind: 'node',
    protocol: protocolNamed(protocol),
    urls: options.rpc,
    contract,
    chainId,
  }))
}

async function resume(run: Run, source: Source): Promise<Target[]> {
  const { settings, contract, chainId } = source
  const common = { protocol: protocolNamed(source.protocol), contract, chainId, network: undefined }
  if (settings.network === SAMPLE) return [sampleTarget()]
  if (settings.graphql) return [{ ...common, kind: 'api', url: settings.graphql }]
  const urls = settings.api ? undefined : savedUrls(source)
  if (urls) return [{ ...common, kind: 'node', urls }]
  if (settings.private) {
    const flag = settings.api ? option('graphql') : option('rpc')
    const reason = `${sourceName(source)} was synced through a URL or header that may hold a key, so it was not saved. Give ${flag} again.`
    return [{ ...common, kind: 'blocked', reason }]
  }
  // Such a path now stands for something else, such as a terminal that would be waited on for ever.
  const wasPiped = settings.logs !== undefined && (await isPipe(settings.logs))
  if (settings.logs && !wasPiped && existsSync(settings.logs)) return [{ ...common, kind: 'file', file: settings.logs }]
  const why = wasPiped ? 'its logs came from a pipe' : 'its log file is gone, or this is a backup, which keeps no paths'
  run.warn(`${sourceName(source)} was left as it is: ${why}. Give ${option('logs')} or ${option('rpc')} to go on.`)
  return []
}
