import { isIri, type Term } from '../../rdf/terms.js'
import { type Encoding, iriEncoding, TERM } from '../../store/encoding.js'
import type { Source } from '../../store/sources.js'
import { type Field, indexed, keyedField } from '../../store/table.js'
import { dataKeys, dataTerm } from '../records/schema.js'
import { prefixOf } from './iris.js'

// Fields for the columns that refer to another row. Each takes the SQL of such a column.

export const ACCOUNT_ID = accountId('?')

/** How many rows a table has, from its last id. */
export function sizeOf(table: 'account' | 'term' | 'vault'): string {
  return `(SELECT max(id) FROM ${table})`
}

/** Positions, deposits and price changes have no id to tell their number. Mainnet has about six of each for a vault. */
export const MANY = `6 * ${sizeOf('vault')}`

function accountId(address: string): string {
  return `(SELECT id FROM account WHERE address = ${address})`
}

export function addressOf(column: string): string {
  return `(SELECT address FROM account WHERE id = ${column})`
}

/** IRIs that end in an account's address. */
export function accountEncoding(prefix = 'ethereum:'): Encoding {
  return iriEncoding(prefix, {
    text: ([id]) => addressOf(id!),
    keys: (rest) => [accountId(rest)],
    size: sizeOf('account'),
  })
}

/** `match` gives SQL that picks the source's rows with an account's id. */
export function accountField(column: string, match: (id: string) => string): Field {
  const where = match(ACCOUNT_ID)
  const parameters = where.split('?').length - 1
  const field = keyedField(accountEncoding(), [column], where, (address) => Array(parameters).fill(address))
  return indexed({ ...field, match: ([id]) => match(id!) })
}

export function termId(source: Source, key = '?'): string {
  return `(SELECT id FROM term WHERE source = ${source.id} AND key = ${key})`
}

export function termField(source: Source, column: string): Field {
  const encoding = iriEncoding(prefixOf(source.iri, 'term'), {
    text: ([id]) => `(SELECT key FROM term WHERE id = ${id})`,
    keys: (rest) => [termId(source, rest)],
    size: sizeOf('term'),
  })
  return indexed(keyedField(encoding, [column], `${column} = ${termId(source)}`))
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
  const termOf = (key: string): string => termId(source, `substr(${key}, 1, instr(${key}, ':') - 1)`)
  const encoding = iriEncoding(prefixOf(source.iri, 'vault'), {
    text: ([id]) => vaultKey(id!),
    keys: (rest) => [`(SELECT id FROM vault, (SELECT ${rest} AS rest) WHERE term = ${termOf('rest')} AND key = rest)`],
    size: sizeOf('vault'),
  })
  return indexed(keyedField(encoding, [column], `${column} = ${vaultId(source)}`, parseVault))
}

/** The field of a row's own id. The row has the end of its IRI in `rest`, which spares a look-up. */
export function ownField(field: Field, rest: string, where: string): Field {
  return { ...field, term: iriEncoding(field.encoding.prefix!).term([rest]), where }
}

const DATA = dataTerm('r.')

function hasData(term: string): string {
  const given = [...dataKeys(term), term]
  return [...dataKeys(DATA), DATA].map((own, i) => `${own} = ${given[i]}`).join(' AND ')
}

/** An atom's exact bytes: a string when they are UTF-8, else `xsd:hexBinary`. */
export function dataField(source: Source): Field {
  const match = ([term]: readonly string[]): string => `${hasData(term!)} AND r.source = ${source.id}`
  const key = (term: Term): string[] | undefined => (isIri(term) ? undefined : [term, term, term])
  return indexed({ encoding: TERM, keys: [DATA], term: DATA, where: match(['?']), match, key })
}
