import { option } from '../../option-names.js'
import type { SourceSummary } from '../../protocol.js'
import type { Connection } from '../../store/connection.js'
import type { Source } from '../../store/sources.js'
import type { ReducerState } from '../chain/state.js'
import { describeParameters } from '../fees/parameters.js'
import { TermKind, TradeKind } from './schema.js'

const COUNTED: Readonly<Record<string, string>> = {
  atoms: 'atom WHERE',
  triples: 'triple WHERE',
  vaults: 'vault WHERE',
  positions: 'position WHERE',
  deposits: `trade WHERE kind <> ${TradeKind.redemption} AND`,
  redemptions: `trade WHERE kind = ${TradeKind.redemption} AND`,
  priceChanges: 'price WHERE',
  unresolvedAtoms: `atom WHERE cid IS NOT NULL AND resolution IN ('pending', 'failed') AND`,
}

function count(connection: Connection, source: Source, rows: string): number {
  return connection.value<number>(`SELECT count(*) FROM ${rows} source = ?`, source.id)!
}

/** What a user must know before trusting this source's figures. */
export function caveats(connection: Connection, source: Source): string[] {
  const notes: string[] = []
  const inexact = count(connection, source, 'vault WHERE inexact AND')
  if (inexact > 0) {
    notes.push(
      `Total assets, share price and market cap are inexact (too low) in ${inexact} vaults of atoms that triples use, ` +
        'and so are the sums over them: 1.0 does not log what a new triple adds to its atoms. They carry ' +
        `\`sg:inexact true\`. Shares and balances are exact. For exact totals, sync into a new store over ${option('rpc')}, or ` +
        `with ${option('tripleBonus')} (in wei, the second value of the contract’s tripleConfig()).`,
    )
  }
  const unknown = count(connection, source, `term WHERE block IS NULL AND kind = ${TermKind.unknown} AND`)
  if (unknown > 0) {
    notes.push(
      `${unknown} terms are used but their creation was not synced, so their data and older positions are missing. ` +
        'Sync from the contract’s first block to get them.',
    )
  }
  if (!connection.value("SELECT 1 FROM sqlite_schema WHERE name = 'price_vault'")) {
    notes.push('A large sync is running or was killed, so indexes are missing and queries are slow until a sync ends.')
  }
  return notes
}

/** The block up to which the source's context URIs are still to be read, if any are. */
export function unreadContexts(connection: Connection, source: Source): number | undefined {
  return connection.value<number>('SELECT block FROM unread_context WHERE source = ?', source.id)
}

export function summarise(connection: Connection, source: Source): SourceSummary {
  const state: ReducerState = JSON.parse(source.state)
  const notes = caveats(connection, source)
  const unread = unreadContexts(connection, source)
  if (unread !== undefined) {
    notes.push(
      `Atoms up to block ${unread} lack any \`sg:contextUri\`, which an older Stakegraph did not record. A sync from ` +
        'a node, or from the whole log file, adds them.',
    )
  }
  return {
    generation: state.generation,
    fees: describeParameters(connection, source),
    counts: Object.fromEntries(Object.entries(COUNTED).map(([name, rows]) => [name, count(connection, source, rows)])),
    notes,
  }
}
