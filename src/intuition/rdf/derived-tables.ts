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
import { isRedeemable, redeemValue } from './redeem.js'
import { positionField } from './state-tables.js'

/** What is computed when it is read. With no connection, the tables only tell their names. */
export function derivedTables(source: Source, block?: number, connection?: Connection): Table[] {
  const rows = relationsOf(block)
  const parameters = connection && parametersOf(connection, source, block).parameters
  return [redeemTable(source, rows, parameters), ...profitTables(source, block, parameters)]
}

function redeemTable(source: Source, rows: Relations, parameters: Parameters | undefined): Table {
  // Not a join, which SQLite would compute whole on the right of a LEFT JOIN.
  const inVault = (sql: typeof redeemValue): string =>
    `(SELECT ${sql(parameters, rows, 'v', 'r.shares')} FROM ${rows.vault} v WHERE v.id = r.vault)`
  return {
    derived: true,
    graph: graphOf(source.iri, 'derived'),
    from: `${rows.position} r`,
    scope: `r.source = ${source.id}`,
    filter: parameters ? inVault(isRedeemable) : '0',
    size: MANY,
    subject: positionField(source),
    columns: [[sg('redeemValue'), tokensField(inVault(redeemValue), UNSIGNED)]],
  }
}

/** Where the values rest on figures that the contract did not give, and where they are missing. */
export function derivedWarnings(
  connection: Connection,
  source: Source,
  block: number | undefined,
  uses: (term: Term) => boolean,
): string[] {
  const { parameters, warnings } = parametersOf(connection, source, block)
  const ofProfit = uses(sg('profit')) || uses(sg('totalProfit')) ? profitWarnings(connection, source) : []
  return [...warnings, ...(parameters ? missingAssets(connection, source, parameters) : []), ...ofProfit]
}

function missingAssets(connection: Connection, source: Source, { curves }: Parameters): string[] {
  if (!source.settings.api) return []
  const linear = [...curves].flatMap(([id, { kind }]) => (kind === 'linear' ? id : []))
  const sql = `SELECT 1 FROM vault WHERE source = ? AND assets IS NULL AND curve IN (${linear}) LIMIT 1`
  if (!connection.value(sql, source.id)) return []
  return [
    `The API of ${sourceName(source)} gave no total assets for some vaults, so their positions have no sg:redeemValue. ` +
      'Sync from a node to get them.',
  ]
}
