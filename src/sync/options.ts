import { refuse } from '../errors.js'
import type { Change } from '../feed.js'
import { option } from '../option-names.js'
import type { LongCall } from '../progress.js'
import { headersOf, urls } from '../transport/http/options.js'

/** The flags of `stakegraph sync`, in camelCase. With none, every source that the store knows is synced. */
export interface SyncOptions extends LongCall {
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
  /** For EthMultiVault 1.0 from a file: `atomDepositFractionOnTripleCreation`, in wei. */
  tripleBonus?: bigint | string | undefined
  /** For Verax, whose `contract` is the attestation registry. By default its router is asked. */
  schemaRegistry?: string | undefined
  portalRegistry?: string | undefined
  /**
   * For Verax: keep only attestations with one of these schema ids, portal addresses and subjects. `all` is no limit.
   * The filter is saved with the source, and changing it needs `reconcile`.
   */
  schema?: string | readonly string[] | undefined
  portal?: string | readonly string[] | undefined
  subject?: string | readonly string[] | undefined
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
  /** An indexer's GraphQL API, or true for the preset's. Beside `rpc` or `logs` it only gives documents. */
  graphql?: string | true | undefined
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
  onWarning?: ((message: string) => void) | undefined
}

type Reshaped =
  'rpc' | 'fromBlock' | 'toBlock' | 'tripleBonus' | 'ipfsGateway' | 'ipfsWait' | 'noIpfs' | 'header' | 'space'

/** The options, checked and each in one form. */
export interface CheckedOptions extends Omit<SyncOptions, Reshaped> {
  rpc: string[]
  fromBlock: number | undefined
  toBlock: number | undefined
  tripleBonus: bigint | undefined
  ipfsGateway: string[]
  ipfsWait: number | undefined
  space: string[]
  ipfs: boolean
  headers: Record<string, string>
}

export const DEFAULT_GATEWAY_WORD = 'default'

const CHAIN_OPTIONS = ['network', 'rpc', 'logs', 'contract', 'chainId', 'fromBlock', 'toBlock'] as const

export function checkOptions(options: SyncOptions): CheckedOptions {
  const checked: CheckedOptions = {
    ...options,
    rpc: urls(options.rpc, option('rpc')),
    ipfsGateway: gateways(options.ipfsGateway),
    ipfsWait: wait(options.ipfsWait),
    graphql: options.graphql === true ? true : urls(options.graphql || undefined, option('graphql'))[0],
    space: [options.space ?? []].flat(),
    headers: headersOf(options.header),
    ipfs: options.ipfs !== false && !options.noIpfs,
    contract: address(options.contract, option('contract')),
    schemaRegistry: address(options.schemaRegistry, option('schemaRegistry')),
    portalRegistry: address(options.portalRegistry, option('portalRegistry')),
    chainId: whole(options.chainId, option('chainId'), 1),
    fromBlock: whole(options.fromBlock, option('fromBlock'), 0),
    toBlock: whole(options.toBlock, option('toBlock'), 0),
    confirmations: whole(options.confirmations, option('confirmations'), 0),
    maxRange: whole(options.maxRange, option('maxRange'), 1),
    tripleBonus: wei(options.tripleBonus, option('tripleBonus')),
  }
  if (checked.logs !== undefined && checked.rpc.length > 0)
    refuse(`${option('logs')} and ${option('rpc')} are two sources. Give one of them.`)
  const ofChain = CHAIN_OPTIONS.find((name) => [options[name] ?? []].flat().length > 0)
  if (checked.space.length > 0 && ofChain) {
    const given = ofChain === 'network' ? 'a network' : `--${ofChain.replace(/[A-Z]/g, '-$&').toLowerCase()}`
    refuse(`${option('space')} reads the present state of a GRC-20 space from an API, so it does not go with ${given}.`)
  }
  if ((checked.fromBlock ?? 0) > (checked.toBlock ?? Number.POSITIVE_INFINITY))
    refuse(`${option('fromBlock')} is after ${option('toBlock')}.`)
  if (options.pollInterval !== undefined && !(options.pollInterval > 0 && options.pollInterval <= 86_400)) {
    refuse(`${option('pollInterval')} takes seconds, above 0 and up to a day, not ${options.pollInterval}.`)
  }
  return checked
}

export function address(given: string | undefined, flag: string): string | undefined {
  if (given === undefined || /^0x[0-9a-f]{40}$/i.test(given)) return given?.toLowerCase()
  return refuse(`${flag} takes an address: 0x and 40 hex digits, not ${JSON.stringify(given.slice(0, 80))}.`)
}

function gateways(given: SyncOptions['ipfsGateway']): string[] {
  return String(given).toLowerCase() === DEFAULT_GATEWAY_WORD
    ? [DEFAULT_GATEWAY_WORD]
    : urls(given, option('ipfsGateway'))
}

function wait(given: SyncOptions['ipfsWait']): number | undefined {
  if (given === 'all') return Number.POSITIVE_INFINITY
  if (given === undefined || (typeof given === 'number' && given >= 0)) return given
  return refuse(`${option('ipfsWait')} takes seconds or "all", not ${given}.`)
}

function whole(given: number | bigint | undefined, flag: string, least: number): number | undefined {
  if (given === undefined) return undefined
  const value = Number(given)
  return Number.isSafeInteger(value) && value >= least
    ? value
    : refuse(`${flag} takes a whole number from ${least}, not ${given}.`)
}

function wei(given: bigint | string | undefined, flag: string): bigint | undefined {
  if (given === undefined) return undefined
  const exact = typeof given !== 'number' || Number.isSafeInteger(given)
  return exact && /^\d+$/.test(String(given))
    ? BigInt(given)
    : refuse(`${flag} takes a whole number of wei, not ${given}.`)
}
