import type { ProtocolDocuments } from '../../protocol.js'
import { pinnedForms } from './pinning.js'

export const documents: ProtocolDocuments = {
  pinnedForms,
  // Amounts are decimal text: the longer whole part is the larger.
  byStake: (connection, cids) =>
    connection.values<string>(
      `SELECT a.cid FROM json_each(?) j CROSS JOIN atom a ON a.cid = j.value CROSS JOIN term t ON t.id = a.term
       ORDER BY instr(t.staked || '.', '.') DESC, t.staked DESC, t.id`,
      JSON.stringify(cids),
    ),
  countNamed: (connection) =>
    connection.get<{ named: number; total: number }>(
      `SELECT count(*) FILTER (WHERE resolution IS NULL OR resolution IN ('resolved', 'unverified')) AS named,
       count(*) AS total FROM atom`,
    )!,
}
