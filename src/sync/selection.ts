import { refuse } from '../errors.js'
import { option } from '../option-names.js'
import type { Protocol, ProtocolOption } from '../protocol.js'
import { PROTOCOLS } from '../protocols.js'
import { filterFlags, type RecordFilter, type Source, sourceName } from '../store/sources.js'
import { address, type CheckedOptions } from './options.js'
import type { Run } from './run.js'

const MAX_VALUES = 1000
const NO_LIMIT = 'all'

/** Each kind of filter, and how one of its values is checked and put in one form. */
const KINDS: Readonly<Record<keyof RecordFilter, (value: string) => string>> = {
  schema: (value) =>
    /^0x[\da-f]{64}$/i.test(value)
      ? value.toLowerCase()
      : refuse(
          `${option('schema')} takes a schema's id: 0x and 64 hex digits, not ${JSON.stringify(value.slice(0, 80))}.`,
        ),
  portal: (value) => address(value, option('portal'))!,
  subject(value) {
    const hex = /^(?:ethereum:)?(0x[\da-f]+)$/i.exec(value)?.[1]
    if (value === '' || (hex && hex.length % 2 === 1))
      refuse(
        `${option('subject')} takes an address, whole bytes in hex, or text, not ${JSON.stringify(value.slice(0, 80))}.`,
      )
    return hex?.toLowerCase() ?? value
  },
}

/** Refuses an option that none of the protocols to be synced takes, and a malformed filter. */
export function checkSelection(options: CheckedOptions, protocols: readonly Protocol[]): void {
  const takes = (protocol: Protocol, option: ProtocolOption): boolean => !!protocol.options?.includes(option)
  for (const { name, options: own = [] } of PROTOCOLS) {
    const stray = own.find((option) => options[option]?.length && !protocols.some((other) => takes(other, option)))
    const flag = stray?.replace(/[A-Z]/g, '-$&').toLowerCase()
    if (flag) refuse(`--${flag} is only for ${name}. Name one of its networks, or give ${option('protocol')} ${name}.`)
  }
  givenFilter(options)
}

/**
 * Saves the filter of this run in the source's settings. True when the source was read with another one, and has to be
 * read again: going on from its cursor would miss the older records that only the new filter lets through.
 */
export function applyFilter({ options }: Run, protocol: Protocol, source: Source): boolean {
  const filter = protocol.options?.includes('schema') ? givenFilter(options) : undefined
  const [before, after] = [filterFlags(source.settings.filter), filterFlags(filter)]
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

/** Undefined when the options say nothing about a filter. */
function givenFilter(options: CheckedOptions): RecordFilter | undefined {
  let filter: RecordFilter | undefined
  for (const kind of Object.keys(KINDS) as (keyof RecordFilter)[]) {
    const given = [options[kind] ?? []].flat().map((value) => value.trim())
    if (given.length > MAX_VALUES) refuse(`--${kind} takes up to ${MAX_VALUES} values, not ${given.length}.`)
    // An empty list is more often a failed look-up than a wish for six million records.
    if (given.length === 0 && options[kind])
      refuse(`The list for --${kind} is empty. For no limit, give "${NO_LIMIT}".`)
    if (given.length === 0) continue
    filter ??= {}
    if (!given.includes(NO_LIMIT)) filter[kind] = [...new Set(given.map(KINDS[kind]))].sort()
  }
  return filter
}
