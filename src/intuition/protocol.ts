import type { Protocol } from '../protocol.js'
import { NETWORKS } from './networks.js'
import { OPTIONS } from './options.js'
import { derivedTables, derivedWarnings } from './rdf/derived-tables.js'
import { historyTables } from './rdf/history-tables.js'
import { defineTallies } from './rdf/kept-tallies.js'
import { compareTokens, lensSql } from './rdf/lens.js'
import { blockAt, relationsOf, timesTokens } from './rdf/past.js'
import { defineProfitCeilings } from './rdf/profit-ceilings.js'
import { defineRedeemValue } from './rdf/redeem.js'
import { defineShareValues } from './rdf/share-values.js'
import { stakeValue, stateTables } from './rdf/state-tables.js'
import { SCHEMA } from './records/schema.js'
import { caveats, summarise } from './records/summary.js'

export const intuition: Protocol = {
  name: 'intuition',
  networks: NETWORKS,
  options: OPTIONS,
  schema: SCHEMA,
  prepare(connection) {
    connection.define('stake_value', stakeValue)
    defineShareValues(connection)
    defineTallies(connection)
    defineProfitCeilings(connection)
    connection.define('times_tokens', timesTokens)
    connection.define('compare_tokens', compareTokens)
    defineRedeemValue(connection)
  },
  tables: (source, block) => [...stateTables(source, relationsOf(block)), ...historyTables(source, relationsOf(block))],
  derived: { tables: derivedTables, warnings: derivedWarnings },
  blockAt,
  lens: (source, lens, block) => lensSql(source, lens, relationsOf(block)),
  caveats,
  summarise,
  writing: async () => (await import('./chain/recorder.js')).writing,
  restatements: async () => (await import('./restatements.js')).restatements,
  documents: async () => (await import('./atoms/documents.js')).documents,
  api: async () => (await import('./api/index.js')).api,
  verifier: async () => (await import('./verify/verify.js')).verify,
}
