import type { Protocol } from '../protocol.js'
import { historyTables } from './history-tables.js'
import { compareTokens, lensSql } from './lens.js'
import { NETWORKS } from './networks.js'
import { blockAt, relationsOf, timesTokens } from './past.js'
import { defineShareValues } from './share-values.js'
import { stakeValue, stateTables } from './state-tables.js'
import { caveats, summarise } from './summary.js'

export const intuition: Protocol = {
  name: 'intuition',
  networks: NETWORKS,
  prepare(connection) {
    connection.define('stake_value', stakeValue)
    defineShareValues(connection)
    connection.define('times_tokens', timesTokens)
    connection.define('compare_tokens', compareTokens)
  },
  tables: (source, block) => [...stateTables(source, relationsOf(block)), ...historyTables(source, relationsOf(block))],
  blockAt,
  lens: (source, lens, block) => lensSql(source, lens, relationsOf(block)),
  caveats,
  summarise,
  writing: async () => (await import('./recorder.js')).writing,
  documents: async () => (await import('./documents.js')).documents,
  api: async () => (await import('./api/index.js')).api,
  verifier: async () => (await import('./verify.js')).verify,
}
