/** Marks the file as ours: "STKG". */
export const APPLICATION_ID = 0x53544b47

/** The tables that every protocol shares. A protocol's own tables are in its folder. */
export const SCHEMA = `
-- The registry. Everything in the store belongs to one of these.
CREATE TABLE IF NOT EXISTS dataset (
  id INTEGER PRIMARY KEY,
  name TEXT NOT NULL UNIQUE,
  kind TEXT NOT NULL,
  key TEXT NOT NULL, -- what its kind knows it by
  UNIQUE (kind, key)
);

CREATE TABLE IF NOT EXISTS dataset_graph (
  dataset INTEGER NOT NULL,
  role TEXT NOT NULL,  -- 'owns', 'writes' beside others, 'copies' the owner's records, or 'contradicts' an import
  graph TEXT NOT NULL, -- a bare IRI, or the start of several, ending in ':'; for 'contradicts', the import's key
  PRIMARY KEY (dataset, role, graph)
) WITHOUT ROWID;

CREATE TABLE IF NOT EXISTS source (
  id INTEGER PRIMARY KEY,
  iri TEXT NOT NULL UNIQUE,
  protocol TEXT NOT NULL,
  chain_id INTEGER NOT NULL,
  contract TEXT NOT NULL,
  settings TEXT NOT NULL, -- JSON: how to sync it again
  block INTEGER,          -- the cursor: every log up to (block, log) is applied
  log INTEGER,
  hash TEXT,              -- of that block, when it is known
  time INTEGER,
  state TEXT NOT NULL     -- JSON: what the protocol's reducer remembers between logs
);

-- Recent blocks with logs. After a reorg a source goes back to the newest that is still on the chain.
CREATE TABLE IF NOT EXISTS checkpoint (
  source INTEGER NOT NULL,
  block INTEGER NOT NULL,
  hash TEXT NOT NULL,
  time INTEGER,
  state TEXT NOT NULL,
  PRIMARY KEY (source, block)
) WITHOUT ROWID;

-- What a sync last saw of a source's node or API.
CREATE TABLE IF NOT EXISTS contact (source INTEGER PRIMARY KEY, head INTEGER, checked_at INTEGER, failing_since INTEGER);

-- Subjects, predicates and graphs of statements, in N-Triples form.
CREATE TABLE IF NOT EXISTS node (id INTEGER PRIMARY KEY, term TEXT NOT NULL UNIQUE);

-- Document-shaped data: JSON-LD, direct edges, imports.
CREATE TABLE IF NOT EXISTS statement (
  s INTEGER NOT NULL,
  p INTEGER NOT NULL,
  hash INTEGER NOT NULL,  -- of o, so that no index holds a long literal
  g INTEGER NOT NULL,
  owner INTEGER NOT NULL, -- the node whose statements are replaced together
  source INTEGER,         -- with block: since when it is stated
  block INTEGER,
  until INTEGER,          -- the block from which it no longer is
  claim INTEGER,          -- for a direct edge, the row of the term that claims it
  o TEXT NOT NULL
);
CREATE INDEX IF NOT EXISTS statement_subject ON statement (s, p, hash, g);
CREATE INDEX IF NOT EXISTS statement_predicate ON statement (p, hash, g);
CREATE INDEX IF NOT EXISTS statement_graph ON statement (g, s);
CREATE INDEX IF NOT EXISTS statement_owner ON statement (owner, g);
CREATE INDEX IF NOT EXISTS statement_ended ON statement (until) WHERE until IS NOT NULL;

-- The words of each resource's names and other text. It keeps no text, and search/words.ts has split the words.
CREATE VIRTUAL TABLE IF NOT EXISTS search USING fts5 (
  name, other, content = '', contentless_delete = 1, prefix = '1 2', tokenize = "ascii tokenchars '+#'"
);

CREATE TABLE IF NOT EXISTS mapping (name TEXT PRIMARY KEY, json TEXT NOT NULL);

-- Imported files. Importing the same file into the same graph again replaces what it stated.
CREATE TABLE IF NOT EXISTS import (
  iri TEXT PRIMARY KEY, -- the owner of its statements
  path TEXT NOT NULL,
  graph TEXT NOT NULL,  -- as the user named it, or ''
  quads INTEGER NOT NULL DEFAULT 0
);

-- Imported CSV files and their rows, kept so that a mapping can be applied later.
CREATE TABLE IF NOT EXISTS sheet (owner TEXT PRIMARY KEY, columns TEXT NOT NULL, rows INTEGER NOT NULL, spare TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS sheet_row (id INTEGER PRIMARY KEY, owner TEXT NOT NULL, subject TEXT NOT NULL, cells TEXT NOT NULL);
CREATE INDEX IF NOT EXISTS sheet_row_owner ON sheet_row (owner);

CREATE TABLE IF NOT EXISTS import_origin (iri TEXT PRIMARY KEY, folder TEXT, beside TEXT, digest TEXT);

-- Each dataset's newest envelope for each atom, provider and type. Only the newest of all is stated.
CREATE TABLE IF NOT EXISTS enrichment (
  dataset INTEGER NOT NULL,
  subject TEXT NOT NULL, -- also the owner of its statements
  atom TEXT NOT NULL,
  graph TEXT NOT NULL,
  time INTEGER,
  envelope TEXT NOT NULL,
  quads INTEGER NOT NULL,
  UNIQUE (subject, dataset)
);
CREATE INDEX IF NOT EXISTS enrichment_dataset ON enrichment (dataset);

-- Saved rankings. The summary is JSON.
CREATE TABLE IF NOT EXISTS ranking (dataset INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE, summary TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS ranking_score (
  ranking INTEGER NOT NULL,
  place INTEGER NOT NULL,
  node TEXT NOT NULL, -- a bare IRI
  score REAL NOT NULL,
  written TEXT NOT NULL, -- the score as RDF spells it
  PRIMARY KEY (ranking, node)
) WITHOUT ROWID;
CREATE UNIQUE INDEX IF NOT EXISTS ranking_place ON ranking_score (ranking, place);

-- IPFS content that a record refers to. Without content it is still wanted.
CREATE TABLE IF NOT EXISTS document (
  cid TEXT PRIMARY KEY,
  attempts INTEGER NOT NULL DEFAULT 0,
  tried_at INTEGER,
  error TEXT,
  verified INTEGER NOT NULL DEFAULT 0,
  content BLOB
);
CREATE INDEX IF NOT EXISTS document_wanted ON document (attempts, tried_at) WHERE verified = 0;

-- What one sync tells the next about fetching documents. It holds no secret.
CREATE TABLE IF NOT EXISTS document_setting (name TEXT PRIMARY KEY, json TEXT NOT NULL);

CREATE TABLE IF NOT EXISTS diagnostic (
  subject TEXT NOT NULL,
  source INTEGER,
  block INTEGER,
  code TEXT NOT NULL,
  message TEXT NOT NULL,
  raw TEXT
);
CREATE INDEX IF NOT EXISTS diagnostic_subject ON diagnostic (subject);

-- What recent commits touched, so that a running engine reloads only that.
CREATE TABLE IF NOT EXISTS revision (
  id INTEGER PRIMARY KEY,
  subjects TEXT -- one per line; NULL when there were too many to list
);
`
