import { ONE_TOKEN } from '../../rdf/amount.js'
import type { Log } from '../../transport/logs/log.js'
import { counterId } from '../ids.js'
import type { Vault } from '../records/ledger.js'
import { TermKind, TradeKind } from '../records/schema.js'
import { type IntuitionEvent, PRO_RATA, type TradeEvent } from './events.js'
import type { Reduction } from './reduce-v2.js'

/**
 * EthMultiVault. 1.0 logs no totals, so they are computed; 1.5 logs them. An upgraded proxy is 1.0 until its first
 * price event, which 1.5 emits before the trade that caused it.
 */
export function reduceV1(reduction: Reduction, event: IntuitionEvent, log: Log): void {
  const { state, ledger, history } = reduction
  if (event.type === 'admin' || event.type === 'bonus') {
    state[event.type] = event.value
    return
  }
  state.generation ??= '1.0'
  if (event.type === 'price') {
    state.generation = '1.5'
    const vault = vaultOf(reduction, event.term, event.curve, log)
    Object.assign(vault, { assets: event.assets, shares: event.shares, price: event.price, inexact: false })
    history.price(log, vault)
  } else if (event.type === 'deposit') {
    deposit(reduction, event, log)
  } else if (event.type === 'redeem') {
    const vault = vaultOf(reduction, event.term, event.curve, log)
    if (state.generation === '1.0' && vault.shares >= event.shares && vault.shares > 0n) {
      // The shares' whole worth leaves, but for the exit fee. That covers the protocol fee, which is not logged.
      move(reduction, vault, event.fee - (event.shares * vault.assets) / vault.shares, -event.shares, log)
    }
    noticeGhostHolder(reduction, vault, event.sender, event.balance + event.shares)
    history.trade(log, vault, event, event.sender, TradeKind.redemption)
  } else if (event.type === 'triple' && state.generation === '1.0') {
    for (const atom of [event.subject, event.predicate, event.object]) {
      const vault = ledger.vault(ledger.term(atom, log.block), PRO_RATA, log.block)
      if (state.bonus === undefined) vault.inexact = true
      move(reduction, vault, BigInt(state.bonus ?? 0) / 3n, 0n, log)
    }
  }
}

function deposit(reduction: Reduction, event: TradeEvent, log: Log): void {
  const { state, ledger, history } = reduction
  const vault = vaultOf(reduction, event.term, event.curve, log)
  // A creation's deposit comes before its creation event, at one share a wei, and counts the ghost shares as bought.
  const creates = vault.term.kind === TermKind.unknown && event.curve === PRO_RATA && vault.ghost === 0n
  const ghost = creates && event.fee === 0n && event.shares > event.assets ? event.shares - event.assets : 0n
  if (state.generation === '1.0') move(reduction, vault, event.assets + event.fee + ghost, event.shares, log)
  if (ghost > 0n) {
    const ghostHolder = state.admin === undefined ? null : ledger.account(state.admin)
    Object.assign(vault, { ghost, ghostHolder })
    if (event.isTriple) {
      const counter = vaultOf(reduction, counterId(event.term), PRO_RATA, log)
      Object.assign(counter, { ghost, ghostHolder })
      if (state.generation === '1.0') move(reduction, counter, ghost, ghost, log)
    }
  }
  const shares = event.shares - ghost
  noticeGhostHolder(reduction, vault, event.receiver, event.balance - shares)
  history.trade(log, vault, { ...event, shares }, event.receiver, TradeKind.deposit)
}

/** With the admin unknown, the holder of the ghost shares shows itself by a balance that is just that much too high. */
function noticeGhostHolder({ ledger }: Reduction, vault: Vault, address: string, balanceBefore: bigint): void {
  if (vault.ghostHolder !== null || vault.ghost === 0n) return
  const account = ledger.account(address)
  if (balanceBefore - ledger.balance(vault, account) === vault.ghost) vault.ghostHolder = account
}

function move({ history }: Reduction, vault: Vault, assets: bigint, shares: bigint, log: Log): void {
  vault.assets += assets
  vault.shares += shares
  vault.price = vault.shares === 0n ? 0n : (vault.assets * ONE_TOKEN) / vault.shares
  history.price(log, vault)
}

function vaultOf({ ledger }: Reduction, term: string, curve: number, log: Log): Vault {
  return ledger.vault(ledger.term(term, log.block), curve, log.block)
}
