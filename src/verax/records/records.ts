/** An attestation as the registry has it. Bytes, ids and addresses are lower-case hex with `0x`. */
export interface Attestation {
  key: string
  schema: string
  portal: string | null
  attester: string
  subject: string
  data: string
  time: number
  /** Unix seconds in decimal, any uint64. `0` is never. */
  expiry: string
  version: number
  revokedTime: number | null
  replacedBy: string | null
}

/** The same with its place in the chain. */
export interface PlacedAttestation extends Attestation {
  block: number
  tx: string
  revokedBlock: number | null
}

export interface SchemaRecord {
  key: string
  name: string
  description: string
  context: string
  text: string
}

export interface PortalRecord {
  key: string
  name: string
  description: string
  owner: string | null
  ownerName: string | null
  revocable: number | null
  revoked: number
}

export interface Place {
  block: number
  time: number | undefined
}

export const NO_ID = `0x${'0'.repeat(64)}`

export function bytesOf(hex: string): Buffer {
  return Buffer.from(hex.slice(2), 'hex')
}

export function hexOf(bytes: Buffer): string {
  return `0x${bytes.toString('hex')}`
}

const hex = (column: string): string => `'0x' || lower(hex(${column})) AS ${column}`

/** SQL that reads rows as `PlacedAttestation`s. */
export const SELECT_ATTESTATION = `SELECT id, key, schema, portal, attester, ${hex('subject')}, ${hex('data')}, time, expiry,
  version, revoked_time AS revokedTime, replaced_by AS replacedBy, block, ${hex('tx')}, revoked_block AS revokedBlock
  FROM attestation`

/** The names of the fields of `expected` that `stored` has otherwise. */
export function differingFields<Row extends object>(stored: Row, expected: Row): (keyof Row & string)[] {
  return (Object.keys(expected) as (keyof Row & string)[]).filter((field) => stored[field] !== expected[field])
}
