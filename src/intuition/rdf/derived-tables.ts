import type { Term } from '../../rdf/terms.js'
import { sg } from '../../rdf/vocabulary.js'
import type { Connection } from '../../store/connection.js'
import { UNSIGNED } from '../../store/encoding.js'
import { type Source, sourceName } from '../../store/sources.js'
import { type Table, tokensField } from '../../store/table.js'
import type { Parameters } from '../fees/formulas.js'
import { parametersOf } from '../fees/parameters.js'
import { MANY } from './fields.js'
import { graphOf } from './iris.js'
import { type Relations, relationsOf } from './past.js'
import { profitWarnings } from './profit-history.js'
import { profitTables } from './profit-tables.js'
import { isRedeemable, metDust, metLackingTotals, redeemCeiling, redeemValue } from './redeem.js'
import { positionField } from './state-tables.js'

/** What is computed when it is read. With no connection, the tables only tell their names. */
export function derivedTables(source: Source, block?: number, connection?: Connection): Table[] {
  const rows = relationsOf(block)
  const parameters = connection && parametersOf(connection, source, block).parameters
  return [redeemTable(source, rows, parameters), ...profitTables(source, block, parameters)]
}

function redeemTable(source: Source, rows: Relations, parameters: Parameters | undefined): Table {
  // Not a join, which SQLite would compute whole on the right of a LEFT JOIN.
  const inVault = (sql: string): string => `(SELECT ${sql} FROM ${rows.vault} v WHERE v.id = r.vault)`
  const value = {
    ...tokensField(inVault(redeemValue(parameters, rows, 'v', 'r.shares')), UNSIGNED),
    present: inVault(isRedeemable(parameters, rows, 'v', 'r.shares')),
    ceiling: inVault(redeemCeiling(parameters, 'v', 'r.shares')),
  }
  return {
    derived: true,
    graph: graphOf(source.iri, 'derived'),
    from: `${rows.position} r`,
    scope: `r.source = ${source.id}`,
    filter: parameters ? undefined : '0',
    size: MANY,
    subject: positionField(source),
    columns: [[sg('redeemValue'), value]],
  }
}

/** Where the values rest on figures that the contract did not give, and where they are missing. */
export function derivedWarnings(
  connection: Connection,
  source: Source,
  block: number | undefined,
  uses: (term: Term) => boolean,
): string[] {
  const ofProfit = uses(sg('profit')) || uses(sg('totalProfit')) ? profitWarnings(connection, source) : []
  const { warnings, parameters } = parametersOf(connection, source, block)
  const ofDust = uses(sg('redeemValue')) ? dust(connection, source, block, parameters) : []
  return [...warnings, ...lackingTotals(connection, source, block), ...ofDust, ...ofProfit]
}

function dust(
  connection: Connection,
  source: Source,
  block: number | undefined,
  parameters: Parameters | undefined,
): string[] {
  if (!metDust(connection, source, relationsOf(block), parameters)) return []
  return [
    `Some positions of ${sourceName(source)} have no redeem value, because they are too small to cover their fees and ` +
      'the contract’s previewRedeem reverts. Profits count them as 0.',
  ]
}

function lackingTotals(connection: Connection, source: Source, block: number | undefined): string[] {
  if (!metLackingTotals(connection, source, relationsOf(block))) return []
  const cause = source.settings.api
    ? 'Its API has not given them yet: sync again, or from a node.'
    : 'That is so during a migration, and when logs are missing: `stakegraph verify` tells which.'
  return [
    `Some positions of ${sourceName(source)} have no redeem value, because their vault’s totals are missing or below ` +
      `their shares. ${cause}`,
  ]
}
