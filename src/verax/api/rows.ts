import { StakegraphError } from '../../errors.js'
import { NO_ID, type PlacedAttestation, type PortalRecord, type SchemaRecord } from '../records/records.js'
import type { Row } from './subgraph.js'

const SHAPES = {
  id: /^0x[\da-f]{64}$/i,
  address: /^0x[\da-f]{40}$/i,
  bytes: /^0x[\da-f]*$/i,
  uint64: /^(0|[1-9]\d{0,19})$/,
  // A block, a version or a time in seconds, which stays before the year 10000.
  count: /^\d{1,11}$/,
  boolean: /^(true|false)$/,
}

function valueAt(row: Row, path: string): unknown {
  return path.split('.').reduce<unknown>((value, key) => (value as Row | undefined)?.[key], row)
}

/** Ids and addresses become parts of IRIs, so nothing that a server sends is taken on trust. */
function cell(row: Row, path: string, shape: keyof typeof SHAPES): string {
  const value = String(valueAt(row, path))
  if (SHAPES[shape].test(value) && (shape !== 'bytes' || value.length % 2 === 0)) return value.toLowerCase()
  throw new StakegraphError('input', `The subgraph's record has no valid ${path}`)
}

function textCell(row: Row, name: string): string {
  const value = row[name]
  return typeof value === 'string' ? value.toWellFormed() : ''
}

export function attestationOf(row: Row): PlacedAttestation {
  const count = (path: string): number => Number(cell(row, path, 'count'))
  const revoked = cell(row, 'revoked', 'boolean') === 'true'
  const replacedBy = cell(row, 'replacedBy', 'id')
  return {
    key: cell(row, 'id', 'id'),
    schema: cell(row, 'schema.id', 'id'),
    portal: row.portal ? cell(row, 'portal.id', 'address') : null,
    attester: cell(row, 'attester', 'address'),
    subject: cell(row, 'encodedSubject', 'bytes'),
    data: cell(row, 'attestationData', 'bytes'),
    time: count('attestedDate'),
    expiry: cell(row, 'expirationDate', 'uint64'),
    version: count('version'),
    revokedTime: revoked ? count('revocationDate') : null,
    replacedBy: replacedBy === NO_ID ? null : replacedBy,
    block: count('auditInformation.creation.blockNumber'),
    tx: cell(row, 'auditInformation.creation.transactionHash', 'id'),
    revokedBlock: revoked ? count('auditInformation.lastModification.blockNumber') : null,
  }
}

export function schemaOf(row: Row): SchemaRecord {
  return {
    key: cell(row, 'id', 'id'),
    name: textCell(row, 'name'),
    description: textCell(row, 'description'),
    context: textCell(row, 'context'),
    text: textCell(row, 'schema'),
  }
}

export function portalOf(row: Row): PortalRecord {
  return {
    key: cell(row, 'id', 'address'),
    name: textCell(row, 'name'),
    description: textCell(row, 'description'),
    owner: cell(row, 'ownerAddress', 'address'),
    ownerName: textCell(row, 'ownerName'),
    revocable: Number(cell(row, 'isRevocable', 'boolean') === 'true'),
    revoked: 0,
  }
}
