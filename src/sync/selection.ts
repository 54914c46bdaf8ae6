import { refuse } from '../errors.js'
import { option } from '../option-names.js'
import type { Protocol } from '../protocol.js'
import { PROTOCOL_OPTIONS } from '../protocols.js'
import { describeFilter, type RecordFilter, type Source, sourceName } from '../store/sources.js'
import type { CheckedOptions } from './options.js'
import type { Run } from './run.js'

const MAX_VALUES = 1000
const NO_LIMIT = 'all'

/** A source that a sync is about to read. */
interface Selected {
  kind: string
  protocol: Protocol
  chainId: number | undefined
  contract: string | undefined
}

/** No option is passed over in silence: one that contradicts the sources is refused, and an idle one gets a warning. */
export function checkSelection({ options, warn }: Run, targets: readonly Selected[]): void {
  for (const name of ['protocol', 'chainId', 'contract'] as const) {
    const wanted = options[name]
    const found = targets.map((target) => (name === 'protocol' ? target.protocol.name : (target[name] ?? wanted)))
    const other = found.find((value) => String(value) !== String(wanted).toLowerCase())
    if (wanted === undefined || other === undefined) continue
    const start = `${option(name)} is ${wanted}, but`
    if (found.some((value) => String(value) === String(wanted).toLowerCase()))
      warn(`${start} a source with ${other} is synced too.`)
    else refuse(`${start} the source to sync has ${other}. Leave it out, or name another source.`)
  }

  const reads = (kind: string): boolean => targets.some((target) => target.kind === kind)
  const idle = (name: keyof CheckedOptions, reason: string): void => {
    if (options[name] !== undefined) warn(`${option(name)} is ignored: ${reason}.`)
  }
  for (const { name, protocol, filters, harmless, forApis } of PROTOCOL_OPTIONS) {
    if (options[name] === undefined) continue
    if (targets.some((target) => target.protocol === protocol)) {
      if (!filters && !forApis && !reads('node') && !reads('file'))
        idle(name, 'it is for logs, and this sync reads none')
    } else if (harmless) idle(name, `it is only for ${protocol.name}`)
    else {
      refuse(
        `${option(name)} is only for ${protocol.name}. Name one of its networks, or give ${option('protocol', protocol.name)}.`,
      )
    }
  }
  givenFilter(options)
  for (const name of ['confirmations', 'maxRange'] as const) if (!reads('node')) idle(name, 'this sync asks no node')
  if (targets.length === 0) idle('protocol', 'this sync reads no contract')
  if (!options.follow) idle('pollInterval', `it is for ${option('follow')}`)
  if (!options.ipfs) idle('ipfsWait', 'this sync fetches no IPFS documents')
  if (options.rpc.length === 0 && typeof options.graphql !== 'string' && Object.keys(options.headers).length > 0)
    idle('header', `it is sent only to a URL in ${option('rpc')} or ${option('graphql')}`)
  if (options.logs !== undefined && options.reconcile && !reads('api')) idle('reconcile', 'a file is read only once')
}

/**
 * Saves the filter of this run in the source's settings. True when the source was read with another one, and has to be
 * read again: going on from its cursor would miss the older records that only the new filter lets through.
 */
export function applyFilter({ options }: Run, protocol: Protocol, source: Source): boolean {
  const filter = givenFilter(options, protocol)
  const [before, after] = [describeFilter(source.settings.filter), describeFilter(filter)]
  if (!filter || before === after) return false
  const hasRecords = source.cursor !== undefined || source.state !== '{}'
  if (hasRecords && !options.reconcile) {
    refuse(
      `${sourceName(source)} was synced with ${before || 'no filter'}. Leave the filter out to go on with that, or add ` +
        `${option('reconcile')} to read the source again from its start with the new one.`,
    )
  }
  source.settings.filter = after ? filter : undefined
  return hasRecords
}

/** Undefined when the options say nothing about a filter: of this protocol, or else of any. */
function givenFilter(options: CheckedOptions, only?: Protocol): RecordFilter | undefined {
  let filter: RecordFilter | undefined
  for (const { name, protocol, filters } of PROTOCOL_OPTIONS) {
    if (!filters || options[name] === undefined || (only && only !== protocol)) continue
    const given = [options[name]].flat().map(String)
    if (given.length > MAX_VALUES) refuse(`${option(name)} takes up to ${MAX_VALUES} values, not ${given.length}.`)
    // An empty list is more often a failed look-up than a wish for six million records.
    if (given.length === 0) refuse(`The list for ${option(name)} is empty. For no limit, give "${NO_LIMIT}".`)
    filter ??= {}
    if (!given.includes(NO_LIMIT)) filter[name] = [...new Set(given)].sort()
  }
  return filter
}
