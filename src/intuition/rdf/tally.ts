// What an account paid, received and holds, added up exactly from its trades and positions.
import { toWei } from '../../rdf/amount.js'
import { TradeKind } from '../records/schema.js'

export interface Trade {
  vault: string
  block: number
  log: number
  kind: number
  /** The vault's term. Only a migration needs it. */
  term: string
  assets: bigint
  /** Undefined where the source does not give it. */
  fee: bigint | undefined
  shares: bigint
  balance: bigint
}

export interface Position {
  vault: string
  shares: bigint
  redeemValue: bigint | undefined
}

/** An amount is undefined when any part of it is unknown. */
export interface Tally {
  paid: bigint | undefined
  received: bigint | undefined
  value: bigint | undefined
  profit: bigint | undefined
  /** How many of the terms had a balance set by a migration. */
  migrated: number
  /** Whether the trades fail to lead, share by share, from nothing to the positions. */
  hasGap: boolean
}

const plus = (a: bigint | undefined, b: bigint | undefined): bigint | undefined =>
  a === undefined || b === undefined ? undefined : a + b

export function tally(trades: readonly Trade[], positions: readonly Position[]): Tally {
  const balances = new Map<string, bigint>()
  // A migration sets a balance, so a later one replaces it.
  const migrations = new Map<string, Trade>()
  let paid: bigint | undefined = 0n
  let received = 0n
  let hasGap = false
  for (const trade of trades.toSorted((a, b) => a.block - b.block || a.log - b.log)) {
    const before = balances.get(trade.vault) ?? 0n
    balances.set(trade.vault, trade.balance)
    if (trade.kind === TradeKind.migration) migrations.set(trade.vault, trade)
    else if (trade.kind === TradeKind.deposit) {
      paid = plus(paid, plus(trade.assets, trade.fee))
      hasGap ||= before + trade.shares !== trade.balance
    } else {
      received += trade.assets
      hasGap ||= before - trade.shares !== trade.balance
    }
  }
  const migrated = new Set<string>()
  for (const { assets, term } of migrations.values()) {
    paid = plus(paid, assets)
    migrated.add(term)
  }
  let value: bigint | undefined = 0n
  for (const { vault, shares, redeemValue } of positions) {
    value = plus(value, redeemValue)
    hasGap ||= balances.get(vault) !== shares
    balances.delete(vault)
  }
  for (const balance of balances.values()) hasGap ||= balance !== 0n
  const flows = hasGap ? { paid: undefined, received: undefined } : { paid, received }
  const profit = flows.paid === undefined ? undefined : plus(value, received - flows.paid)
  return { paid: flows.paid, received: flows.received, value, profit, migrated: migrated.size, hasGap }
}

const UNKNOWN = '-'
const orUnknown = (tokens: string): bigint | undefined => (tokens === UNKNOWN ? undefined : toWei(tokens))

/** SQL that aggregates the trades `x` into the text that `readTrades` reads. One call into JavaScript then takes all. */
export const TRADES_TEXT = `group_concat(concat_ws(' ', x.vault, x.block, x.log, x.kind,
  iif(x.kind = ${TradeKind.migration}, (SELECT term FROM vault WHERE id = x.vault), 0),
  x.assets, iif(x.fee = '', '${UNKNOWN}', x.fee), x.shares, x.balance), ' ')`

export function readTrades(text: string | null): Trade[] {
  const words = text?.split(' ') ?? []
  const trades: Trade[] = []
  for (let i = 0; i < words.length; i += 9) {
    trades.push({
      vault: words[i]!,
      block: Number(words[i + 1]),
      log: Number(words[i + 2]),
      kind: Number(words[i + 3]),
      term: words[i + 4]!,
      assets: toWei(words[i + 5]!),
      fee: orUnknown(words[i + 6]!),
      shares: toWei(words[i + 7]!),
      balance: toWei(words[i + 8]!),
    })
  }
  return trades
}

/** The same for the positions `p`, given the SQL of their redeem value. */
export function positionsText(redeemValue: string): string {
  return `group_concat(concat_ws(' ', p.vault, p.shares, coalesce(${redeemValue}, '${UNKNOWN}')), ' ')`
}

export function readPositions(text: string | null): Position[] {
  const words = text?.split(' ') ?? []
  const positions: Position[] = []
  for (let i = 0; i < words.length; i += 3)
    positions.push({ vault: words[i]!, shares: toWei(words[i + 1]!), redeemValue: orUnknown(words[i + 2]!) })
  return positions
}
