import { isIri, literalParts, XSD_STRING } from '../rdf/terms.js'
import { PREFIXES, xsd } from '../rdf/vocabulary.js'
import type { Source } from '../store/sources.js'
import { type Field, indexed, iriField } from '../store/table.js'
import { prefixOf } from './iris.js'

// Fields for the columns that refer to another row. Each takes the SQL of such a column.

export const ACCOUNT_ID = '(SELECT id FROM account WHERE address = ?)'

export function addressOf(column: string): string {
  return `(SELECT address FROM account WHERE id = ${column})`
}

export function accountField(column: string, where = `${column} = ${ACCOUNT_ID}`): Field {
  const parameters = where.split('?').length - 1
  return iriField('ethereum:', addressOf(column), where, (address) => Array(parameters).fill(address))
}

export function termId(source: Source): string {
  return `(SELECT id FROM term WHERE source = ${source.id} AND key = ?)`
}

export function termField(source: Source, column: string): Field {
  const key = `(SELECT key FROM term WHERE id = ${column})`
  return indexed(iriField(prefixOf(source.iri, 'term'), key, `${column} = ${termId(source)}`))
}

/** SQL for a vault's id, given the parameters from `parseVault`. */
export function vaultId(source: Source): string {
  return `(SELECT id FROM vault WHERE term = ${termId(source)} AND curve = ?)`
}

export function vaultKey(column: string): string {
  return `(SELECT key FROM vault WHERE id = ${column})`
}

export function parseVault(key: string): [term: string, curve: number] | undefined {
  const match = /^([^:]+):(0|[1-9]\d*)$/.exec(key)
  return match ? [match[1]!, Number(match[2])] : undefined
}

export function vaultField(source: Source, column: string): Field {
  return indexed(
    iriField(prefixOf(source.iri, 'vault'), vaultKey(column), `${column} = ${vaultId(source)}`, parseVault),
  )
}

/** An atom's exact bytes: a string when they are UTF-8, else `xsd:hexBinary`. */
export const ATOM_DATA: Field = {
  term: `iif(r.is_text, json_quote(CAST(r.data AS TEXT)), '"' || hex(r.data) || '"^^${xsd('hexBinary')}')`,
  where: 'r.is_text = ? AND r.data = ?',
  key(term) {
    if (isIri(term)) return undefined
    const { value, datatype } = literalParts(term)
    if (datatype === XSD_STRING) return [1, Buffer.from(value)]
    const binary = datatype === `${PREFIXES.xsd}hexBinary` && /^([0-9A-F]{2})*$/.test(value)
    return binary ? [0, Buffer.from(value, 'hex')] : undefined
  },
}
