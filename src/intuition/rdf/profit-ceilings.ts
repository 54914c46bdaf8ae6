// Every account's profit in floating point, from one pass over the trades, for finding the largest.
import type { Connection } from '../../store/connection.js'
import type { Source } from '../../store/sources.js'
import type { Parameters } from '../fees/formulas.js'
import { TradeKind } from '../records/schema.js'
import type { Relations } from './past.js'
import { isWholeSource } from './profit-history.js'
import { parametersById, parametersId } from './redeem.js'

/** What an account with no profit gets, so that it ranks last. */
const LOWEST = -1e300

// Far more than doubles lose over an account's amounts, and than the contract's rounding gives to a position.
const RELATIVE_MARGIN = 1e-10
const ABSOLUTE_MARGIN = 1e-15

/** Rows of numbers, by their index. Millions of objects would cost several times the time and memory. */
class Rows {
  readonly #width: number
  #cells = new Float64Array(1024)
  length = 0

  constructor(width: number) {
    this.#width = width
  }

  get(row: number, column: number): number {
    return this.#cells[row * this.#width + column] ?? 0
  }

  set(row: number, column: number, value: number): void {
    const at = row * this.#width + column
    if (at >= this.#cells.length) {
      const cells = new Float64Array(2 * at)
      cells.set(this.#cells)
      this.#cells = cells
    }
    this.#cells[at] = value
    if (row >= this.length) this.length = row + 1
  }
}

const Vault = { term: 0, curve: 1, assets: 2, shares: 3 }
const Trade = { previous: 0, vault: 1, balance: 2, migrated: 3 }
const Account = { last: 0, flow: 1, turnover: 2 }

/** Each account's trades are a linked list, from its last. Row 0 ends the list. */
interface Trades {
  trades: Rows
  accounts: Rows
}

function addVault(vaults: Rows, id: number, term: number, curve: number, assets: number | null, shares: number): Rows {
  vaults.set(id, Vault.term, term)
  vaults.set(id, Vault.curve, curve)
  vaults.set(id, Vault.assets, assets ?? Number.NaN)
  vaults.set(id, Vault.shares, shares)
  return vaults
}

/** `amount` is what was paid with its fees, or received. It is NULL where the source does not give it. */
function addTrade(
  kept: Trades,
  holder: number,
  vault: number,
  kind: number,
  amount: number | null,
  balance: number,
): Trades {
  const { trades, accounts } = kept
  const [row, size] = [trades.length || 1, amount ?? Number.NaN]
  trades.set(row, Trade.previous, accounts.get(holder, Account.last))
  trades.set(row, Trade.vault, vault)
  trades.set(row, Trade.balance, balance)
  trades.set(row, Trade.migrated, kind === TradeKind.migration ? size : -1)
  const flow = kind === TradeKind.migration ? 0 : kind === TradeKind.deposit ? -size : size
  accounts.set(holder, Account.last, row)
  accounts.set(holder, Account.flow, accounts.get(holder, Account.flow) + flow)
  accounts.set(holder, Account.turnover, accounts.get(holder, Account.turnover) + size)
  return kept
}

/** `previewRedeem` in whole tokens, or NaN. Where doubles cannot tell, it charges no exit fee. */
function roughValues({ fees, curves }: Parameters, vaults: Rows): (vault: number, shares: number) => number {
  const tokens = (wei: bigint): number => Number(wei) / 1e18
  const [protocolFee, exitFee] = [fees.protocolFee, fees.exitFee].map(
    (fee) => Number(fee) / Number(fees.feeDenominator),
  )
  const threshold = tokens(fees.feeThreshold)
  const rising = new Map<number, { half: number; offset: number }>()
  for (const [id, curve] of curves)
    if (curve.kind === 'progressive') rising.set(id, { half: tokens(curve.slope) / 2, offset: tokens(curve.offset) })
  const defaults = new Rows(1)
  for (let id = 0; id < vaults.length; id++)
    if (vaults.get(id, Vault.curve) === fees.defaultCurveId)
      defaults.set(vaults.get(id, Vault.term), 0, vaults.get(id, Vault.shares))
  return (vault, shares) => {
    const [id, total] = [vaults.get(vault, Vault.curve), vaults.get(vault, Vault.shares)]
    if (!curves.has(id) || shares > total) return Number.NaN
    const curve = rising.get(id)
    const gross = curve
      ? shares * (2 * (total + curve.offset) - shares) * curve.half + curve.half * ABSOLUTE_MARGIN
      : (shares * vaults.get(vault, Vault.assets)) / total
    const before = defaults.get(vaults.get(vault, Vault.term), 0) * (1 - RELATIVE_MARGIN)
    const staying = id === fees.defaultCurveId ? before - shares : before
    return gross * (1 - protocolFee! - (staying >= threshold ? exitFee! : 0))
  }
}

function ceilingsOf(parameters: Parameters | undefined, vaults: Rows, { trades, accounts }: Trades): Float64Array {
  const worth = parameters ? roughValues(parameters, vaults) : () => Number.NaN
  // For each vault, the account whose last balance, and whose last migration, has been counted.
  const [valued, migrated] = [new Int32Array(vaults.length), new Int32Array(vaults.length)]
  return Float64Array.from({ length: accounts.length }, (_, account) => {
    let [value, carried] = [0, 0]
    for (let row = accounts.get(account, Account.last); row > 0; row = trades.get(row, Trade.previous)) {
      const vault = trades.get(row, Trade.vault)
      const balance = trades.get(row, Trade.balance)
      if (valued[vault] !== account && balance > 0) value += worth(vault, balance)
      valued[vault] = account
      if (trades.get(row, Trade.migrated) < 0 || migrated[vault] === account) continue
      carried += trades.get(row, Trade.migrated)
      migrated[vault] = account
    }
    const margin = (value + accounts.get(account, Account.turnover)) * RELATIVE_MARGIN + ABSOLUTE_MARGIN
    const ceiling = value + accounts.get(account, Account.flow) - carried + margin
    return Number.isNaN(ceiling) ? LOWEST : ceiling
  })
}

/** Defines the SQL functions that `ceilingOf` calls. */
export function defineProfitCeilings(connection: Connection): void {
  let kept: Partial<{ vaults: Rows; trades: Trades }> = {}
  let ceilings: Float64Array = new Float64Array()
  const keep =
    <Name extends keyof typeof kept>(name: Name) =>
    (rows: (typeof kept)[Name]): number => {
      kept[name] = rows
      return 1
    }
  const impure = { deterministic: false }
  connection.defineAggregate('keep_vaults', () => new Rows(4), addVault, keep('vaults'))
  connection.defineAggregate(
    'keep_trades',
    () => ({ trades: new Rows(4), accounts: new Rows(3) }),
    addTrade,
    keep('trades'),
  )
  const settle = (id: number | null, _vaults: number, _trades: number): number => {
    ceilings = ceilingsOf(id === null ? undefined : parametersById(id), kept.vaults!, kept.trades!)
    kept = {}
    return 1
  }
  connection.define('settle_ceilings', settle, impure)
  connection.define('profit_ceiling', (account: number) => ceilings[account] ?? LOWEST, impure)
}

/** SQL for a number that the account's profit does not exceed, and nearly equals. */
export function ceilingOf(
  source: Source,
  rows: Relations,
  parameters: Parameters | undefined,
  account: string,
): string {
  const vaults = `SELECT keep_vaults(id, term, curve, assets + 0.0, shares + 0.0) FROM ${rows.vault} WHERE source = ${source.id}`
  const amount = `assets + iif(kind = ${TradeKind.deposit}, nullif(fee, ''), 0.0) + 0.0`
  const trades = `SELECT keep_trades(holder, vault, kind, amount, balance + 0.0)
    FROM (SELECT holder, vault, kind, ${amount} AS amount, balance FROM ${rows.trade} WHERE source = ${source.id} ORDER BY block, log)`
  // SQLite runs this subquery once for the statement, since it does not depend on the row.
  const settled = `(SELECT settle_ceilings(${parameters ? parametersId(parameters) : 'NULL'}, (${vaults}), (${trades})))`
  return `iif(iif(${isWholeSource(source)}, ${settled}, 0), profit_ceiling(${account}), ${LOWEST})`
}
