import type { Protocol } from '../protocol.js'
import { historyTables } from './history-tables.js'
import { NETWORKS } from './networks.js'
import { stakeValue, stateTables } from './state-tables.js'
import { summarise } from './summary.js'

export const intuition: Protocol = {
  name: 'intuition',
  networks: NETWORKS,
  prepare: (connection) => connection.define('stake_value', stakeValue),
  tables: (source) => [...stateTables(source), ...historyTables(source)],
  summarise,
  writing: async () => (await import('./recorder.js')).writing,
}
