import { toWei } from '../../rdf/amount.js'
import { iriOf } from '../../rdf/terms.js'
import { clearDiagnostics } from '../../store/diagnostics.js'
import type { Source } from '../../store/sources.js'
import type { Writer } from '../../store/writer.js'
import { resource } from '../rdf/iris.js'
import { lastPrice } from '../rdf/past.js'
import { relabelTriples } from '../records/labels.js'
import { Ledger, type Vault } from '../records/ledger.js'
import { TermKind } from '../records/schema.js'
import { Terms } from '../records/terms.js'
import { rewindContexts } from './contexts.js'

type VaultKey = { key: string; curve: number }

/** Undoes every log after `block`, from the balances and totals that the earlier history holds. */
export function rewind(writer: Writer, source: Source, block: number): void {
  const { connection } = writer
  writer.changes.touchAll()
  const ledger = new Ledger(writer, source)
  restoreVaults(writer, source, block, ledger)
  ledger.flush()
  uncreateTerms(writer, source, block, ledger)
  rewindContexts(writer, source, block)
  for (const [table, column] of [
    ['trade', 'block'],
    ['price', 'block'],
    ['fee_change', 'block'],
    ['vault', 'seen'],
    ['term', 'seen'],
    ['day', 'first'],
  ]) {
    connection.run(`DELETE FROM ${table} WHERE source = ? AND ${column} > ?`, source.id, block)
  }
  connection.run('UPDATE day SET last = ? WHERE source = ? AND last > ?', block, source.id, block)
}

function restoreVaults({ connection }: Writer, source: Source, block: number, ledger: Ledger): void {
  const vaultOf = ({ key, curve }: VaultKey): Vault => ledger.vault(ledger.term(key, block), curve, block)
  const undone = (table: string): string =>
    `${table} e CROSS JOIN vault v ON v.id = e.vault CROSS JOIN term t ON t.id = v.term WHERE e.source = ${source.id} AND e.block > ${block}`

  const trades = connection.all<VaultKey & { address: string; balance: string | null; ghost: string | null }>(
    `SELECT t.key, v.curve, (SELECT address FROM account WHERE id = e.holder) AS address, e.ghost_before AS ghost,
       (SELECT balance FROM trade x WHERE x.holder = e.holder AND x.vault = e.vault AND +x.block <= ${block}
        ORDER BY +x.block DESC, x.log DESC LIMIT 1) AS balance
     FROM ${undone('trade')} ORDER BY e.block DESC, e.log DESC`,
  )
  for (const trade of trades) {
    const vault = vaultOf(trade)
    ledger.setBalance(vault, trade.address, trade.balance ?? '0')
    if (trade.ghost !== null) vault.ghost = toWei(trade.ghost)
  }

  const totals = lastPrice("concat_ws(' ', assets, shares, price, inexact)", block)
  const prices = `SELECT t.key, v.curve, ${totals} AS totals FROM ${undone('price')} GROUP BY v.id`
  for (const row of connection.all<VaultKey & { totals: string | null }>(prices)) {
    const [assets, shares, price, inexact] = (row.totals ?? '0 0 0 0').split(' ').map(toWei)
    Object.assign(vaultOf(row), { assets, shares, price, inexact: inexact !== 0n })
  }
}

/** A term that an earlier block already used becomes unknown again. The caller deletes the others. */
function uncreateTerms(writer: Writer, source: Source, block: number, ledger: Ledger): void {
  const { connection, statements } = writer
  const created = connection.all<{ id: number; key: string; seen: number }>(
    'SELECT id, key, seen FROM term WHERE source = ? AND block > ?',
    source.id,
    block,
  )
  for (const { id, key } of created) {
    const term = resource(source.iri, 'term', key)
    statements.remove(term)
    clearDiagnostics(connection, iriOf(term))
    const cid = connection.value<string | null>('DELETE FROM atom WHERE term = ? RETURNING cid', id)
    if (cid && !connection.value('SELECT 1 FROM atom WHERE cid = ?', cid)) {
      connection.run('DELETE FROM document WHERE cid = ? AND content IS NULL', cid)
    }
    connection.run('DELETE FROM triple WHERE term = ?', id)
    connection.run(
      `UPDATE term SET kind = ${TermKind.unknown}, label = key, creator = NULL, block = NULL, time = NULL, tx = NULL WHERE id = ?`,
      id,
    )
  }
  for (const { id } of created.filter(({ seen }) => seen <= block)) {
    relabelTriples(writer, source, id)
    new Terms(writer, source, ledger).restateEdges(id)
  }
}
