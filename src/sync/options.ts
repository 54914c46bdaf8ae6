import { refuse } from '../errors.js'
import type { Change } from '../feed.js'
import { option } from '../option-names.js'
import type { LongCall, Warned } from '../progress.js'
import type { ProtocolOptions } from '../protocols.js'
import { headersOf } from '../transport/http/options.js'

/** The flags of `stakegraph sync`, in camelCase. With none, every source that the store knows is synced. */
export interface SyncOptions extends LongCall, Warned, ProtocolOptions {
  /** A preset (see `NETWORKS`), or `sample` for the sample graph in the package. */
  network?: string | undefined
  /** JSON-RPC URLs. A later one is used when an earlier one fails. */
  rpc?: string | readonly string[] | undefined
  contract?: string | undefined
  protocol?: string | undefined
  /** A file of `eth_getLogs` objects. Needs `chainId`. */
  logs?: string | undefined
  chainId?: number | undefined
  fromBlock?: number | bigint | undefined
  toBlock?: number | bigint | undefined
  /** How many blocks to stay behind the head. */
  confirmations?: number | undefined
  /** The most blocks that one `eth_getLogs` call may span. */
  maxRange?: number | undefined
  /** The ids of GRC-20 spaces, to be read from Geo's API or from `graphql`. */
  space?: string | readonly string[] | undefined
  /** Replaces the default gateways and the preset's API, and is remembered. `default` goes back to those. */
  ipfsGateway?: string | readonly string[] | undefined
  /**
   * Seconds to give gateways, or `all`. By default 30, which for gateways named in this call begin only once they were
   * asked for every missing document.
   */
  ipfsWait?: number | 'all' | undefined
  /** False leaves IPFS documents for a later sync, as does `noIpfs: true`. */
  ipfs?: boolean | undefined
  noIpfs?: boolean | undefined
  /** An indexer's GraphQL API, or true for the preset's. Beside `rpc` or `logs` it only gives documents and names. */
  graphql?: string | true | undefined
  /** Also reads the indexer's names for accounts, from `graphql` or the preset's API. It is not remembered. */
  names?: boolean | undefined
  /**
   * Reads everything from the API again, and removes what it no longer has. It also lets a filter change, and lets a
   * reorg that reaches past every saved block empty the source.
   */
  reconcile?: boolean | undefined
  /** `Name: value`, sent to the URLs in `rpc` and `graphql`, and never saved. */
  header?: string | readonly string[] | undefined
  /** Keeps syncing until `signal` aborts or the graph closes, and then resolves. */
  follow?: boolean | undefined
  /** Seconds between two looks for news. By default 1 for a node, 10 for an API and 60 for a space. */
  pollInterval?: number | undefined
  /** Called after each commit that changed a source. A query made from it sees the change. */
  onChange?: ((change: Change) => void) | undefined
}

type Reshaped = 'rpc' | 'fromBlock' | 'toBlock' | 'ipfsGateway' | 'ipfsWait' | 'noIpfs' | 'space'

/** The options, checked and each in one form. */
export interface CheckedOptions extends Omit<SyncOptions, Reshaped> {
  rpc: string[]
  fromBlock: number | undefined
  toBlock: number | undefined
  ipfsGateway: string[]
  ipfsWait: number | undefined
  space: string[]
  ipfs: boolean
  headers: Record<string, string>
}

export const DEFAULT_GATEWAY_WORD = 'default'

const CHAIN_OPTIONS = ['network', 'rpc', 'logs', 'contract', 'chainId', 'fromBlock', 'toBlock'] as const

/** Takes options that the library has checked one by one, and refuses those that do not go together. */
export function combineOptions(options: SyncOptions): CheckedOptions {
  const { fromBlock, toBlock, ipfsWait } = options
  const checked: CheckedOptions = {
    ...options,
    rpc: [options.rpc ?? []].flat(),
    ipfsGateway: [options.ipfsGateway ?? []].flat(),
    ipfsWait: ipfsWait === 'all' ? Number.POSITIVE_INFINITY : ipfsWait,
    graphql: options.graphql || undefined,
    space: [options.space ?? []].flat(),
    headers: headersOf(options.header),
    ipfs: options.ipfs !== false && !options.noIpfs,
    contract: options.contract?.toLowerCase(),
    fromBlock: fromBlock === undefined ? undefined : Number(fromBlock),
    toBlock: toBlock === undefined ? undefined : Number(toBlock),
  }
  const isGiven = (name: keyof CheckedOptions): boolean => [checked[name] ?? []].flat().length > 0
  if (isGiven('logs') && isGiven('rpc'))
    refuse(`${option('logs')} and ${option('rpc')} are two sources. Give one of them.`)
  const source = (['logs', 'rpc', 'graphql'] as const).find(isGiven)
  if (options.network === 'sample' && source)
    refuse(`The sample is a recording in the package, so it does not go with ${option(source)}. Give one of them.`)
  const ofChain = CHAIN_OPTIONS.find(isGiven)
  if (isGiven('space') && ofChain) {
    const given = ofChain === 'network' ? 'a network' : option(ofChain)
    refuse(`${option('space')} reads the present state of a GRC-20 space from an API, so it does not go with ${given}.`)
  }
  if ((fromBlock ?? 0) > (toBlock ?? Number.POSITIVE_INFINITY))
    refuse(`${option('fromBlock')} is after ${option('toBlock')}.`)
  return checked
}
