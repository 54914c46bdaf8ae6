/** Ids and addresses are lower-case hex text. A source from a subgraph has its schemas and portals at block 0. */
export const SCHEMA = `
CREATE TABLE IF NOT EXISTS attestation (
  id INTEGER PRIMARY KEY,
  source INTEGER NOT NULL,
  key TEXT NOT NULL,
  schema TEXT NOT NULL,
  portal TEXT,           -- NULL when a subgraph has dropped the portal
  attester TEXT NOT NULL,
  about TEXT NOT NULL,   -- the subject, as a bare IRI
  time INTEGER NOT NULL,
  expiry TEXT NOT NULL,  -- a uint64 in decimal; '0' is never
  version INTEGER NOT NULL,
  block INTEGER NOT NULL,
  tx BLOB NOT NULL,
  revoked_block INTEGER,
  revoked_time INTEGER,
  replaced_by TEXT,
  inner_schema TEXT,     -- with cid: what an off-chain attestation points at
  cid TEXT,
  subject BLOB NOT NULL,
  data BLOB NOT NULL,
  UNIQUE (key, source)
);
CREATE INDEX IF NOT EXISTS attestation_about ON attestation (about);
CREATE INDEX IF NOT EXISTS attestation_schema ON attestation (schema);
CREATE INDEX IF NOT EXISTS attestation_attester ON attestation (attester);
CREATE INDEX IF NOT EXISTS attestation_block ON attestation (block);
CREATE INDEX IF NOT EXISTS attestation_revoked ON attestation (revoked_block) WHERE revoked_block IS NOT NULL;
CREATE INDEX IF NOT EXISTS attestation_inner_schema ON attestation (inner_schema) WHERE inner_schema IS NOT NULL;
CREATE INDEX IF NOT EXISTS attestation_cid ON attestation (cid) WHERE cid IS NOT NULL;

-- A row for each block that changed a schema or a portal. The newest one holds.
CREATE TABLE IF NOT EXISTS verax_schema (
  source INTEGER NOT NULL,
  key TEXT NOT NULL,
  block INTEGER NOT NULL,
  time INTEGER,
  name TEXT NOT NULL,
  description TEXT NOT NULL,
  context TEXT NOT NULL,
  text TEXT NOT NULL,
  PRIMARY KEY (source, key, block)
);
CREATE TABLE IF NOT EXISTS verax_portal (
  source INTEGER NOT NULL,
  key TEXT NOT NULL,
  block INTEGER NOT NULL,
  time INTEGER,
  name TEXT NOT NULL,
  description TEXT NOT NULL,
  owner TEXT,            -- NULL, like the next two, when the registry had deleted the record before it was read
  owner_name TEXT,
  revocable INTEGER,
  revoked INTEGER NOT NULL,
  PRIMARY KEY (source, key, block)
);

-- The attestations that schemas name as their context. They are kept whether or not the filter lets them through.
CREATE TABLE IF NOT EXISTS verax_context (
  source INTEGER NOT NULL,
  key TEXT NOT NULL,
  schema TEXT NOT NULL,
  data BLOB NOT NULL,
  block INTEGER NOT NULL,
  revoked_block INTEGER,
  PRIMARY KEY (source, key)
);

-- What each schema's own context meant when its attestations were last mapped.
CREATE TABLE IF NOT EXISTS verax_meaning (
  source INTEGER NOT NULL,
  schema TEXT NOT NULL,
  json TEXT NOT NULL,
  PRIMARY KEY (source, schema)
);
`

export const SCHEMAS = 'verax_schema'
export const PORTALS = 'verax_portal'

/** SQL that is true where `r` is the newest row of its schema or portal, now or up to `block`. */
export function isNewest(table: typeof SCHEMAS | typeof PORTALS, block?: number): string {
  const upTo = block === undefined ? '' : `AND x.block <= ${block}`
  return `r.block = (SELECT max(x.block) FROM ${table} x WHERE x.source = r.source AND x.key = r.key ${upTo})`
}
