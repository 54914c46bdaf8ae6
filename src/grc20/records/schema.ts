/** Ids are TEXT, as they read in IRIs. A space's state is kept here, hidden parts included, and stated from it. */
export const SCHEMA = `
CREATE TABLE IF NOT EXISTS grc20_space (
  id INTEGER PRIMARY KEY,
  key TEXT NOT NULL UNIQUE,
  api TEXT -- NULL when it is built from edits; '' when its API's URL may hold a key, and so was not saved
);

-- Every edit as it came, in the order in which it was applied.
CREATE TABLE IF NOT EXISTS grc20_edit (
  space INTEGER NOT NULL,
  id TEXT NOT NULL,     -- '' for a bare list of ops
  digest TEXT NOT NULL, -- of its ops, whatever their encoding
  content BLOB NOT NULL,
  UNIQUE (space, id, digest)
);

-- Those of them that were applied with the option strict, and must be again when their space is replayed.
CREATE TABLE IF NOT EXISTS grc20_strict_edit (
  space INTEGER NOT NULL,
  id TEXT NOT NULL,
  digest TEXT NOT NULL,
  PRIMARY KEY (space, id, digest)
) WITHOUT ROWID;

-- The 2025 format declares a property's data type once, for all spaces.
CREATE TABLE IF NOT EXISTS grc20_property (id TEXT PRIMARY KEY, type TEXT NOT NULL) WITHOUT ROWID;

CREATE TABLE IF NOT EXISTS grc20_entity (
  space INTEGER NOT NULL,
  id TEXT NOT NULL,
  deleted INTEGER NOT NULL,
  PRIMARY KEY (space, id)
) WITHOUT ROWID;

CREATE TABLE IF NOT EXISTS grc20_value (
  space INTEGER NOT NULL,
  entity TEXT NOT NULL,
  property TEXT NOT NULL,
  language TEXT NOT NULL,
  type TEXT NOT NULL,
  unit TEXT,
  value TEXT NOT NULL,
  UNIQUE (space, entity, property, language)
);
CREATE INDEX IF NOT EXISTS grc20_value_property ON grc20_value (property, type);

CREATE TABLE IF NOT EXISTS grc20_relation (
  space INTEGER NOT NULL,
  id TEXT NOT NULL,
  deleted INTEGER NOT NULL,
  type TEXT NOT NULL,
  "from" TEXT NOT NULL,
  "to" TEXT NOT NULL,
  entity TEXT NOT NULL,
  position TEXT,
  fromSpace TEXT,
  fromVersion TEXT,
  toSpace TEXT,
  toVersion TEXT,
  verified INTEGER,
  UNIQUE (space, id)
);
CREATE INDEX IF NOT EXISTS grc20_relation_from ON grc20_relation (space, "from");
CREATE INDEX IF NOT EXISTS grc20_relation_entity ON grc20_relation (space, entity);
CREATE INDEX IF NOT EXISTS grc20_relation_type ON grc20_relation (type, "to");

CREATE TABLE IF NOT EXISTS grc20_ref (
  space INTEGER NOT NULL,
  id TEXT NOT NULL,
  entity TEXT NOT NULL,
  property TEXT NOT NULL,
  language TEXT NOT NULL,
  pin TEXT NOT NULL,
  PRIMARY KEY (space, id),
  UNIQUE (space, entity, property, language, pin)
) WITHOUT ROWID;
`
