import { refuse, StakegraphError } from '../errors.js'
import { option } from '../option-names.js'
import type { Lens } from '../protocol.js'

/** A lens narrows the direct edges, mapped ones too, to the claims that count. An edge must pass every option given. */
export interface LensOptions {
  /** Only claims whose support is above their opposition. */
  supported?: boolean | undefined
  /** Only claims with at least this many tokens of support. */
  minSupport?: string | number | bigint | undefined
  /** Only claims for which one of these accounts holds a position. */
  trust?: string | readonly string[] | undefined
}

const MAX_TRUSTED = 10_000

export function lensOf({ supported, minSupport, trust }: LensOptions): Lens | undefined {
  if (!supported && minSupport === undefined && trust === undefined) return undefined
  return {
    supported: Boolean(supported),
    minSupport: minSupport === undefined ? undefined : tokens(minSupport),
    trust: trust === undefined ? undefined : accounts(trust),
  }
}

function tokens(given: string | number | bigint): string {
  // A number prints as 1e-7 where a user wrote 0.0000001.
  const text =
    typeof given === 'number'
      ? given.toLocaleString('en-US', { useGrouping: false, maximumFractionDigits: 18 })
      : String(given).trim()
  if (/^(\d{1,30}(\.\d{0,18})?|\.\d{1,18})$/.test(text)) return text
  refuse(
    `${option('minSupport')} takes whole tokens with up to 18 decimals, such as 0.5, not ${JSON.stringify(text.slice(0, 60))}.`,
  )
}

function accounts(given: string | readonly string[]): string[] {
  const list = [given]
    .flat()
    .flatMap((text) => text.split(/[\s,;]+/))
    .filter(Boolean)
  const addresses = list.map((text) => {
    const address = /^(?:ethereum:)?(0x[\da-f]{40})$/i.exec(text)?.[1]
    if (!address)
      refuse(`${option('trust')} takes addresses, 0x and 40 hex digits, not ${JSON.stringify(text.slice(0, 60))}.`)
    return address.toLowerCase()
  })
  if (addresses.length > MAX_TRUSTED)
    throw new StakegraphError('limit', `${option('trust')} takes up to ${MAX_TRUSTED} accounts.`)
  return [...new Set(addresses)].sort()
}
