import { xsd } from '../../rdf/vocabulary.js'
import type { Connection } from '../../store/connection.js'

/** `term.kind`. A term is unknown from its first vault event until its creation event. */
export const TermKind = { unknown: 0, atom: 1, triple: 2, counter: 3 } as const

/** `trade.kind`. A migration sets a balance without moving the vault's totals. */
export const TradeKind = { deposit: 0, migration: 1, redemption: 2 } as const

/** SQL for the vaults on a curve that not every v2 deployment has. There are few or none. */
export const OTHER_CURVES = 'curve > 2'

/** SQL for an atom's data in N-Triples form. `row` is an alias with its dot, or empty. */
export function dataTerm(row: string): string {
  return `iif(${row}is_text, json_quote(CAST(${row}data AS TEXT)), '"' || hex(${row}data) || '"^^${xsd('hexBinary')}')`
}

/** What the index holds of such a term. Data may be long, and most of it starts alike. */
export function dataKeys(term: string): string[] {
  return [`length(${term})`, `substr(${term}, -24)`]
}

/** Amounts are TEXT in whole tokens, exactly as they read in RDF. Times are Unix seconds. */
export const SCHEMA = `
CREATE TABLE IF NOT EXISTS account (id INTEGER PRIMARY KEY, address TEXT NOT NULL UNIQUE);

CREATE TABLE IF NOT EXISTS term (
  id INTEGER PRIMARY KEY,
  source INTEGER NOT NULL,
  key TEXT NOT NULL,
  seen INTEGER NOT NULL, -- the first block that names it
  kind INTEGER NOT NULL DEFAULT 0,
  staked TEXT NOT NULL DEFAULT '0',
  market_cap TEXT NOT NULL DEFAULT '0',
  holders INTEGER NOT NULL DEFAULT 0,
  creator INTEGER,
  block INTEGER,
  time INTEGER,
  tx BLOB,
  label TEXT NOT NULL,
  UNIQUE (source, key)
);

CREATE TABLE IF NOT EXISTS atom (
  term INTEGER PRIMARY KEY,
  source INTEGER NOT NULL,
  kind TEXT NOT NULL,
  resolution TEXT,
  cid TEXT,
  wallet TEXT,
  is_text INTEGER NOT NULL,
  data BLOB NOT NULL
);
CREATE INDEX IF NOT EXISTS atom_cid ON atom (cid) WHERE cid IS NOT NULL;

CREATE TABLE IF NOT EXISTS triple (
  term INTEGER PRIMARY KEY,
  source INTEGER NOT NULL,
  subject INTEGER NOT NULL,
  predicate INTEGER NOT NULL,
  object INTEGER NOT NULL,
  counter INTEGER NOT NULL UNIQUE
);
CREATE INDEX IF NOT EXISTS triple_subject ON triple (subject);
CREATE INDEX IF NOT EXISTS triple_predicate ON triple (predicate);
CREATE INDEX IF NOT EXISTS triple_object ON triple (object);

CREATE TABLE IF NOT EXISTS vault (
  id INTEGER PRIMARY KEY,
  source INTEGER NOT NULL,
  term INTEGER NOT NULL,
  curve INTEGER NOT NULL,
  key TEXT NOT NULL,     -- "<term key>:<curve>", which ends the IRIs of the vault and its positions
  seen INTEGER NOT NULL,
  assets TEXT DEFAULT '0',
  shares TEXT NOT NULL DEFAULT '0',
  price TEXT NOT NULL DEFAULT '0',
  market_cap TEXT NOT NULL DEFAULT '0',
  ghost TEXT DEFAULT '0',
  ghost_holder INTEGER,
  inexact INTEGER NOT NULL DEFAULT 0,
  UNIQUE (term, curve)
);
CREATE INDEX IF NOT EXISTS vault_other_curve ON vault (source, curve, seen) WHERE ${OTHER_CURVES};

CREATE TABLE IF NOT EXISTS position (
  source INTEGER NOT NULL,
  account INTEGER NOT NULL,
  vault INTEGER NOT NULL,
  shares TEXT NOT NULL,
  PRIMARY KEY (source, account, vault)
) WITHOUT ROWID;

-- Deposits and redemptions, each with the balance it left, so that any past state can be read back.
CREATE TABLE IF NOT EXISTS trade (
  source INTEGER NOT NULL,
  block INTEGER NOT NULL,
  log INTEGER NOT NULL,
  kind INTEGER NOT NULL,
  vault INTEGER NOT NULL,
  holder INTEGER NOT NULL,
  sender INTEGER,    -- NULL when it is the holder
  receiver INTEGER,  -- NULL when it is the holder
  assets TEXT NOT NULL,
  shares TEXT NOT NULL,
  fee TEXT NOT NULL,
  balance TEXT NOT NULL,
  ghost_before TEXT, -- only where the holder of the ghost shares redeemed some
  time INTEGER,
  tx BLOB NOT NULL,
  PRIMARY KEY (source, block, log)
) WITHOUT ROWID;

-- Every change of a vault's totals. In 1.0 one log can change several vaults: n tells them apart.
CREATE TABLE IF NOT EXISTS price (
  source INTEGER NOT NULL,
  block INTEGER NOT NULL,
  log INTEGER NOT NULL,
  n INTEGER NOT NULL,
  vault INTEGER NOT NULL,
  price TEXT NOT NULL,
  assets TEXT NOT NULL,
  shares TEXT NOT NULL,
  inexact INTEGER NOT NULL,
  time INTEGER,
  tx BLOB NOT NULL,
  PRIMARY KEY (source, block, log, n)
) WITHOUT ROWID;

-- The blocks of each UTC day with activity. The day's totals are summed from them when they are read.
CREATE TABLE IF NOT EXISTS day (
  source INTEGER NOT NULL,
  day INTEGER NOT NULL, -- days since 1970
  first INTEGER NOT NULL,
  last INTEGER NOT NULL,
  PRIMARY KEY (source, day)
) WITHOUT ROWID;

-- Events that change fees, and under the last log index of a block, what the contracts answered there.
CREATE TABLE IF NOT EXISTS fee_change (
  source INTEGER NOT NULL,
  block INTEGER NOT NULL,
  log INTEGER NOT NULL,
  figures TEXT NOT NULL, -- JSON
  PRIMARY KEY (source, block, log)
) WITHOUT ROWID;

-- The last block that a source had when it was of format 1, until its context URIs up to there have been read.
CREATE TABLE IF NOT EXISTS unread_context (source INTEGER PRIMARY KEY, block INTEGER NOT NULL);
`

/** Only reads need these. Building them once after a bulk load is far faster than keeping them up during it. */
export const READ_INDEXES: Readonly<Record<string, string>> = {
  term_label: 'term (label)',
  term_creator: 'term (creator)',
  term_block: 'term (source, block, kind)',
  term_stake: 'term (CAST(staked AS REAL))',
  term_time: 'term (time)',
  atom_data: `atom (${dataKeys(dataTerm('')).join(', ')})`,
  position_vault: 'position (vault)',
  trade_vault: 'trade (vault)',
  trade_holder: 'trade (holder, vault)',
  trade_sender: 'trade (sender) WHERE sender IS NOT NULL',
  trade_receiver: 'trade (receiver) WHERE receiver IS NOT NULL',
  trade_time: 'trade (source, time)',
  trade_redemption: `trade (source, kind) WHERE kind = ${TradeKind.redemption}`,
  price_time: 'price (source, time)',
  // The last: `status` takes it for the sign that all are there.
  price_vault: 'price (vault)',
}

export function createReadIndexes(connection: Connection, afterEach?: () => void): void {
  for (const [name, on] of Object.entries(READ_INDEXES)) {
    connection.exec(`CREATE INDEX IF NOT EXISTS ${name} ON ${on}`)
    afterEach?.()
  }
}

/** Sources share the accounts. This deletes those that none names. */
export function pruneAccounts(connection: Connection): void {
  const uses = [
    'creator FROM term',
    'ghost_holder FROM vault',
    'account FROM position',
    'holder FROM trade',
    'sender FROM trade',
    'receiver FROM trade',
  ]
  connection.exec(
    `DELETE FROM account WHERE id IN (SELECT id FROM account EXCEPT SELECT ${uses.join(' EXCEPT SELECT ')})`,
  )
}
