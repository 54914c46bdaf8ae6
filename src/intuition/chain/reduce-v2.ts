import type { Log } from '../../transport/logs/log.js'
import type { History } from '../records/history.js'
import type { Ledger, Vault } from '../records/ledger.js'
import { TermKind, TradeKind } from '../records/schema.js'
import type { IntuitionEvent, TradeEvent } from './events.js'
import type { ReducerState } from './state.js'

/** What a reducer reads and moves. */
export interface Reduction {
  contract: string
  state: ReducerState
  ledger: Ledger
  history: History
}

const GHOST_HOLDER = '0x000000000000000000000000000000000000dead'

/** MultiVault v2 logs every change of totals and every resulting balance. Only ghost shares are inferred. */
export function reduceV2(reduction: Reduction, event: IntuitionEvent, log: Log): void {
  const { state, ledger, history } = reduction
  state.generation = 'v2'
  if (state.opened && state.opened.tx !== log.transaction) state.opened = undefined

  if (event.type === 'price') {
    const term = ledger.term(event.term, log.block)
    if (!ledger.findVault(term, event.curve)) {
      state.opened ??= { tx: log.transaction, vaults: [] }
      state.opened.vaults.push(`${event.term}:${event.curve}`)
    }
    const vault = ledger.vault(term, event.curve, log.block)
    vault.assets = event.assets
    vault.shares = event.shares
    vault.price = event.price
    history.price(log, vault)
  } else if (event.type === 'deposit' || event.type === 'redeem') {
    const vault = ledger.vault(ledger.term(event.term, log.block), event.curve, log.block)
    // In migration mode the contract names itself as the sender, sets the balance and mints no ghost shares.
    const deposit = event.sender === reduction.contract ? TradeKind.migration : TradeKind.deposit
    const kind = event.type === 'redeem' ? TradeKind.redemption : deposit
    if (kind === TradeKind.deposit && state.opened) mintGhosts(reduction, vault, event, log)
    history.trade(log, vault, event, event.receiver, kind)
  }
}

/** The deposit that opens a vault also mints ghost shares in it, and in the opposite side of a triple. */
function mintGhosts({ state, ledger }: Reduction, vault: Vault, deposit: TradeEvent, log: Log): void {
  const opened = state.opened!.vaults
  const mint = (target: Vault, shares: bigint): boolean => {
    const index = opened.indexOf(`${target.term.key}:${target.curve}`)
    if (index < 0) return false
    opened.splice(index, 1)
    target.ghost = shares
    target.ghostHolder = ledger.account(GHOST_HOLDER)
    return true
  }
  // When the term's creation was not synced, the first price that we see need not be the vault's first.
  if (vault.term.kind === TermKind.unknown || !mint(vault, vault.shares - deposit.shares)) return
  const opposite = ledger.opposite(vault.term, log.block)
  if (opposite && ledger.findVault(opposite, vault.curve)) {
    const other = ledger.vault(opposite, vault.curve, log.block)
    mint(other, other.shares)
  }
}
