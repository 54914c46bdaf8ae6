import type { Generation } from '../chain/state.js'

export type TableName =
  'atoms' | 'triples' | 'vaults' | 'positions' | 'deposits' | 'redemptions' | 'share_price_changes'

/** What a column means, whatever a version calls it. */
export type Field =
  | ('term' | 'subject' | 'predicate' | 'object' | 'curve')
  | ('creator' | 'wallet' | 'account' | 'sender' | 'receiver')
  | ('block' | 'log' | 'event' | 'time' | 'transaction')
  | ('assets' | 'shares' | 'price' | 'fee' | 'balance')
  | ('bytes' | 'text')

export interface ApiTable {
  name: TableName
  /** The most rows that the API is documented to give at once. It may give fewer. */
  cap: number
  /** The columns that are unique together. */
  key: readonly string[]
  /** What to page by, where the indexer has no index on the key. */
  order?: readonly string[]
  columns: Readonly<Partial<Record<Field, string>>>
}

/** One version of Intuition's API. */
export interface Dialect {
  name: string
  generation: Generation
  /** The GraphQL type of a term's id. */
  idType: 'String' | 'numeric'
  /** The column of `events` with the block's time. */
  eventTime: string
  /** Whether `stats` names the last block. */
  statesHead: boolean
  /** In the order in which they are read: the state before the history. */
  tables: readonly ApiTable[]
  /** Completes "It has no …". */
  lacks: string
}

/** Some versions keep a closed position as a row with no shares. */
export const OPEN_POSITIONS = { shares: { _gt: '0' } }

const BLOCK = 'block_number'
const EVENT = { block: BLOCK, time: 'created_at', transaction: 'transaction_hash' }
const EVENT_1_0 = { ...EVENT, time: 'block_timestamp' }
const ATOM = { creator: 'creator_id', wallet: 'wallet_id' }
const TRIPLE = { creator: 'creator_id', subject: 'subject_id', predicate: 'predicate_id', object: 'object_id' }
const IN_VAULT = { term: 'term_id', curve: 'curve_id' }
const TOTALS = { shares: 'total_shares', price: 'current_share_price' }
const VAULT = { ...IN_VAULT, ...TOTALS, assets: 'total_assets' }
const HOLDING = { account: 'account_id', shares: 'shares' }
const PARTIES = { sender: 'sender_id', receiver: 'receiver_id' }
const TRADE_V2 = { ...EVENT, ...IN_VAULT, ...PARTIES, log: 'log_index', shares: 'shares', balance: 'total_shares' }
const DEPOSIT_V1 = {
  ...PARTIES,
  event: 'id',
  assets: 'sender_assets_after_total_fees',
  shares: 'shares_for_receiver',
  fee: 'entry_fee',
  balance: 'receiver_total_shares_in_vault',
}
const REDEMPTION_V1 = {
  ...PARTIES,
  event: 'id',
  assets: 'assets_for_receiver',
  shares: 'shares_redeemed_by_sender',
  fee: 'exit_fee',
  balance: 'sender_total_shares_in_vault',
}

function table(name: TableName, cap: number, key: string, columns: ApiTable['columns']): ApiTable {
  return { name, cap, key: key.split(' '), columns }
}

/** Newest first, which is the order in which they are tried. */
export const DIALECTS: readonly Dialect[] = [
  {
    name: '2.x',
    generation: 'v2',
    idType: 'String',
    eventTime: EVENT.time,
    statesHead: true,
    tables: [
      table('atoms', 250, 'term_id', { ...EVENT, ...ATOM, term: 'term_id', bytes: 'raw_data' }),
      table('triples', 250, 'term_id', { ...EVENT, ...TRIPLE, term: 'term_id' }),
      table('vaults', 250, 'term_id curve_id', { ...VAULT, block: BLOCK }),
      table('positions', 100, 'id', { ...IN_VAULT, ...HOLDING, block: BLOCK }),
      table('deposits', 250, 'id', { ...TRADE_V2, assets: 'assets_after_fees' }),
      table('redemptions', 250, 'id', { ...TRADE_V2, assets: 'assets', fee: 'fees' }),
      {
        ...table('share_price_changes', 100, 'id', { ...EVENT_1_0, ...VAULT, log: 'log_index', price: 'share_price' }),
        // Its `id` has no index, and mainnet stops a statement after a minute.
        order: [BLOCK, 'id'],
      },
    ],
    lacks: 'ghost shares and no fees of deposits',
  },
  {
    name: '1.5',
    generation: '1.5',
    idType: 'numeric',
    eventTime: EVENT.time,
    statesHead: false,
    // Its price changes have no log index, which their IRIs need.
    tables: [
      table('atoms', 250, 'term_id', { ...EVENT, ...ATOM, term: 'term_id', text: 'data' }),
      table('triples', 250, 'term_id', { ...EVENT, ...TRIPLE, term: 'term_id' }),
      table('vaults', 250, 'term_id curve_id', VAULT),
      table('positions', 100, 'id', { ...IN_VAULT, ...HOLDING }),
      table('deposits', 250, 'id', { ...EVENT, ...IN_VAULT, ...DEPOSIT_V1 }),
      table('redemptions', 250, 'id', { ...EVENT, ...IN_VAULT, ...REDEMPTION_V1 }),
    ],
    lacks:
      'ghost shares, price changes or binary atom data, and it files curve 1 with the pro-rata vault (curve 0), ' +
      'so the figures of a term that has both are mixed',
  },
  {
    name: '1.0',
    generation: '1.0',
    idType: 'numeric',
    eventTime: EVENT_1_0.time,
    statesHead: true,
    tables: [
      table('atoms', 250, 'id', { ...EVENT_1_0, ...ATOM, term: 'id', text: 'data' }),
      table('triples', 250, 'id', { ...EVENT_1_0, ...TRIPLE, term: 'id' }),
      table('vaults', 250, 'id', { ...TOTALS, term: 'id' }),
      table('positions', 250, 'id', { ...HOLDING, term: 'vault_id' }),
      table('deposits', 250, 'id', { ...EVENT_1_0, ...DEPOSIT_V1, term: 'vault_id' }),
      table('redemptions', 250, 'id', { ...EVENT_1_0, ...REDEMPTION_V1, term: 'vault_id' }),
    ],
    lacks: 'ghost shares, price changes, binary atom data or total assets (stakes are market caps)',
  },
]

/** One of the tables that every version has. */
export function tableOf(dialect: Dialect, name: 'atoms' | 'vaults' | 'positions'): ApiTable {
  return dialect.tables.find((table) => table.name === name)!
}
