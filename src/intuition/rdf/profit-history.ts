// Whether a source has all the trades that a profit needs, and what to say when it does not.
import { option } from '../../option-names.js'
import type { Connection } from '../../store/connection.js'
import { type Source, sourceName } from '../../store/sources.js'
import type { ReducerState } from '../chain/state.js'
import { NETWORKS } from '../networks.js'
import { TermKind } from '../records/schema.js'
import { metGap } from './kept-tallies.js'

/** The events of 1.x leave out the protocol's fee, so they do not say what was paid. */
export function hasProfits(source: Source): boolean {
  return (JSON.parse(source.state) as ReducerState).generation === 'v2'
}

/** Whether the sync began after the contract's first block. Undefined when it skipped blocks and no preset says. */
function beganLate({ chainId, contract, settings: { fromBlock } }: Source): boolean | undefined {
  const preset = Object.values(NETWORKS).find((network) => network.chainId === chainId && network.contract === contract)
  if (!fromBlock) return false
  return preset?.fromBlock ? fromBlock > preset.fromBlock : undefined
}

/** SQL that is true when the term's creation was synced, and so every trade in it. */
export function isWholeTerm(term: string): string {
  return `(SELECT kind FROM term WHERE id = ${term}) <> ${TermKind.unknown}`
}

/** SQL that is true unless the sync is known to have missed the first terms, in which any account may have traded. */
export function isWholeSource(source: Source): string {
  if (beganLate(source)) return '0'
  return `NOT EXISTS (SELECT 1 FROM term WHERE source = ${source.id} AND block IS NULL AND kind = ${TermKind.unknown})`
}

export function profitWarnings(connection: Connection, source: Source): string[] {
  if (!hasProfits(source)) return []
  const name = sourceName(source)
  const warnings: string[] = []
  if (source.settings.api) {
    warnings.push(
      `${name} came from an API, which gives no fees of deposits, so an account that deposited has no amount paid and ` +
        `no profit. Sync into a new store over ${option('rpc')} to get them.`,
    )
  }
  if (!connection.value(`SELECT ${isWholeSource(source)}`)) {
    warnings.push(
      `The first trades of ${name} were not synced, so there is no profit on terms from before the sync began, and no ` +
        'total for any account. Sync into a new store from the contract’s first block.',
    )
    return warnings
  }
  if (beganLate(source) === undefined) {
    warnings.push(
      `An account’s total profit in ${name} counts trades from block ${source.settings.fromBlock}, where the sync ` +
        'began. It is complete only if the contract had none before.',
    )
  }
  if (metGap(connection, source)) {
    warnings.push(
      `Some trades of ${name} are missing: those synced do not add up to the balances. The holdings concerned, and ` +
        'their accounts, have no profit. Sync into a new store from a node or from complete logs.',
    )
  }
  return warnings
}
