import { refuse, StakegraphError } from '../errors.js'
import { option } from '../option-names.js'
import type { Lens } from '../protocol.js'
import { isRankingName } from '../store/rankings.js'

/** A lens narrows the direct edges, mapped ones too, to the claims that count. An edge must pass every option given. */
export interface LensOptions {
  /** Only claims whose support is above their opposition. */
  supported?: boolean | undefined
  /** Only claims with at least this many tokens of support. */
  minSupport?: string | number | bigint | undefined
  /** Only claims for which one of these accounts holds a position. A ranking's name stands for all that it scores above zero. */
  trust?: string | readonly string[] | undefined
}

const MAX_TRUSTED = 10_000

export function lensOf({ supported, minSupport, trust }: LensOptions): Lens | undefined {
  if (!supported && minSupport === undefined && trust === undefined) return undefined
  return {
    supported: Boolean(supported),
    minSupport: minSupport === undefined ? undefined : tokens(minSupport),
    trust: trust === undefined ? undefined : trusted(trust),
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

/** The items of a list, however it is separated. */
export function listed(given: string | readonly string[]): string[] {
  return [given]
    .flat()
    .flatMap((text) => text.split(/[\s,;]+/))
    .filter(Boolean)
}

/** The address in lower case, if the text is one or is an account's IRI. */
export function addressIn(text: string): string | undefined {
  return /^(?:ethereum:)?(0x[\da-f]{40})$/i.exec(text)?.[1]?.toLowerCase()
}

function trusted(given: string | readonly string[]): string[] {
  const items = listed(given).map((text) => {
    const item = isRankingName(text) ? text : addressIn(text)
    if (item) return item
    return refuse(
      `${option('trust')} takes addresses, 0x and 40 hex digits, or a saved ranking, not ${JSON.stringify(text.slice(0, 60))}.`,
    )
  })
  if (items.length > MAX_TRUSTED)
    throw new StakegraphError('limit', `${option('trust')} takes up to ${MAX_TRUSTED} accounts.`)
  return [...new Set(items)].sort()
}
